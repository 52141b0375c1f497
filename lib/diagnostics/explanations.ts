// Says in plain words what is wrong, from the bytes around the place where expat gave up.
import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { Phase } from '../engine/binding';
import { STRAY_TEXT, type ExpatCode } from '../sax/error-codes';
import { codePointName, quote, shorten } from '../messages/printable';
import { isWhitespace, NOT_A_CHARACTER } from '../xml/syntax';

export interface ErrorFacts {
  before: string;
  after: string;
  beforeBytes: Buffer;
  afterBytes: Buffer;
  /** The bytes from the start of the entity to just past the error, if that is not far. */
  opening: Buffer | null;
  openElement: string | null;
  /** The line of that element's start tag, if it is worth telling. */
  openedIn: string | null;
  undeclaredEntity: string;
  phase: Phase;
  hasDoctype: boolean;
  declaresXml11: boolean;
  isInExternalDtd: boolean;
  /** The encoding from which the bytes have been converted, or null. */
  encoding: string | null;
  options: { recover: boolean; multipleDocuments: boolean; xml11: boolean };
}

export function isBadByte(facts: ErrorFacts): boolean {
  const { afterBytes } = facts;
  return (
    afterBytes.length > 0 && ![1, 2, 3, 4].some((length) => isUtf8(afterBytes.subarray(0, length)))
  );
}

export function startsDocument(text: string): boolean {
  return /^(<\?xml\s|<!DOCTYPE|\uFEFF)/.test(text);
}

/** Expat has no code for it: depending on what follows, it is junk, a syntax error or a bad token. */
export function isStrayText(code: ExpatCode, { phase, before, after }: ErrorFacts): boolean {
  if (code === 'JUNK_AFTER_DOC_ELEMENT') return !/^[<\uFEFF]/.test(after);
  if (phase !== Phase.Prolog || (code !== 'SYNTAX' && code !== 'INVALID_TOKEN')) return false;
  const sinceMarkup = before.slice(before.lastIndexOf('>') + 1);
  return !sinceMarkup.includes('<') && (code === 'INVALID_TOKEN' || !after.startsWith('<'));
}

function explainDeclaration({ phase, before, after }: ErrorFacts): string | undefined {
  if (/^<!doctype/i.test(after) && !after.startsWith('<!DOCTYPE')) {
    return 'the input looks like an HTML page; in XML, DOCTYPE is written in capitals';
  }
  const open = /(<![A-Z]+\s+(?:%\s+)?[^\s<>[]*)[^<>[]*$/.exec(before)?.[1];
  if (!open || phase === Phase.Content) return undefined;
  const declaration = `the declaration ${quote(open.replace(/\s+/g, ' '))}`;
  if (/^[<\]]/.test(after)) return `${declaration} lacks its closing ">"`;
  return `${declaration} ${after.startsWith('>') ? 'ends before it is complete' : 'is malformed here'}`;
}

function explainCharacter(facts: ErrorFacts): string | undefined {
  const { afterBytes, after } = facts;
  if (afterBytes.length === 0) return undefined;
  if (isBadByte(facts)) {
    if (facts.encoding !== null) return `the bytes here are not valid ${facts.encoding}`;
    return `the byte 0x${afterBytes[0].toString(16).toUpperCase()} is not UTF-8`;
  }
  const [character] = after;
  if (!NOT_A_CHARACTER.test(character)) return undefined;
  return `the character ${codePointName(character.charCodeAt(0))} is not allowed in XML`;
}

/** Expat may refuse a character by its first byte, before the rest has arrived. */
export function isCutCharacter({ afterBytes }: ErrorFacts): boolean {
  return afterBytes.length > 0 && new TextDecoder().decode(afterBytes, { stream: true }) === '';
}

/** Patterns for the text before the error, each with one for the character at the error. */
const TOKEN_MISTAKES: [RegExp, RegExp, string][] = [
  [/&#[^\s;<>&"']*$/, /^/, 'a character reference must read like "&#233;" or "&#xE9;"'],
  [/&[^\s;<>&"']*$/, /^/, 'a bare "&" must be written as "&amp;"'],
  [/]]$/, /^>/, '"]]>" must be written as "]]&gt;" outside a CDATA section'],
  [/--$/, /^[^>]/, 'a comment must not contain "--"'],
  [/<!$/, /^[dD]/, 'a DOCTYPE must be in capitals, and come before the root element'],
  [/<$/, /^/, 'a "<" that starts no tag must be written as "&lt;"'],
  [/=\s*("[^"]*|'[^']*)$/, /^</, 'a "<" in an attribute value must be written as "&lt;"'],
  [/<[^>]*=\s*$/, /^/, 'an attribute value must stand in straight quotes'],
  [/<[^>]*=\s*("[^"]*"|'[^']*')$/, /^[^<]/, 'a space or ">" must follow an attribute value'],
  [/<[^>!?]*\s[^\s="'<>]+\s*$/, /^[\w>/]/, 'an attribute needs a value, as in name="value"'],
];

function explainToken(facts: ErrorFacts): string | undefined {
  const { before, after } = facts;
  const mistake = TOKEN_MISTAKES.find(([left, right]) => left.test(before) && right.test(after));
  if (mistake) return mistake[2];
  if (isStrayText('INVALID_TOKEN', facts)) return STRAY_TEXT;
  const [character] = after;
  return character && !isCutCharacter(facts)
    ? `${quote(character)} is not allowed here`
    : undefined;
}

export function isOpenQuote(code: ExpatCode, { after }: ErrorFacts): boolean {
  return code === 'UNCLOSED_TOKEN' && /^["']/.test(after);
}

function describeOpen({ openElement, openedIn }: ErrorFacts): string {
  return `<${shorten(openElement ?? '')}> is still open${openedIn ? `, since line ${openedIn}` : ''}`;
}

function explainEnd(facts: ErrorFacts): string {
  const { openElement, opening } = facts;
  if (openElement !== null) return `the input ends while ${describeOpen(facts)}`;
  if (opening?.length === 0) return 'the input is empty';
  if (opening && isWhitespace(opening.toString())) return 'the input is empty but for whitespace';
  return 'the input ends too early';
}

function nameAt(text: string): string {
  return shorten(/^[^\s=/>]*/.exec(text)?.[0] ?? '');
}

export function isSchemaAsDtd({ isInExternalDtd, before, after }: ErrorFacts): boolean {
  return isInExternalDtd && /<(\w+:)?schema\s/.test(before + after);
}

export function explain(code: ExpatCode, facts: ErrorFacts): string | undefined {
  const { before, after, openElement, opening } = facts;
  if (isSchemaAsDtd(facts)) return 'this looks like an XML Schema, not a DTD';
  switch (code) {
    case 'TEXT_DECL':
      return 'a DTD or an external entity must declare its encoding here, and no standalone or later version';
    case 'XML_DECL':
      return /version\s*=\s*["']$/.test(before)
        ? 'the version must be "1." and digits, such as "1.0"'
        : undefined;
    case 'INVALID_TOKEN':
      if (isCutCharacter(facts)) return explainToken(facts);
      return (
        explainCharacter(facts) ??
        (facts.phase === Phase.Content ? undefined : explainDeclaration(facts)) ??
        explainToken(facts)
      );
    case 'SYNTAX':
      return explainDeclaration(facts) ?? (isStrayText(code, facts) ? STRAY_TEXT : undefined);
    case 'PARTIAL_CHAR':
      return explainCharacter(facts) ?? 'the input ends inside a UTF-8 sequence';
    case 'NO_ELEMENTS':
    case 'UNCLOSED_TOKEN':
    case 'UNCLOSED_CDATA_SECTION':
      return isOpenQuote(code, facts) ? 'this quote is never closed' : explainEnd(facts);
    case 'ASYNC_ENTITY':
      return 'an element must end in the entity in which it starts';
    case 'TAG_MISMATCH': {
      const found = before.endsWith('</') ? `</${nameAt(after)}>` : 'an end tag';
      if (openElement === null) return `${found} has no start tag`;
      return `found ${found} while ${describeOpen(facts)}`;
    }
    case 'DUPLICATE_ATTRIBUTE':
      return /^[<&]/.test(after) ? undefined : `${quote(nameAt(after))} is given twice`;
    case 'JUNK_AFTER_DOC_ELEMENT':
      return startsDocument(after)
        ? 'another document begins here'
        : 'a document has one root element, and no text after it';
    case 'UNDEFINED_ENTITY':
      if (/^%[^;]+;/.test(after)) return `${shorten(after.split(';')[0])}; is not declared`;
      return facts.undeclaredEntity
        ? `&${shorten(facts.undeclaredEntity)}; is not declared`
        : undefined;
    case 'BAD_CHAR_REF':
      return `${shorten(after.slice(0, after.indexOf(';') + 1))} is not a character that XML allows`;
    case 'MISPLACED_XML_PI':
      return opening && isWhitespace(before)
        ? 'whitespace precedes the XML declaration, which must come first'
        : 'the XML declaration must come first, and only once';
    case 'UNBOUND_PREFIX':
      return `a prefix in ${after.startsWith('<') ? `${nameAt(after)}>` : 'a tag'} has no xmlns declaration`;
    default:
      return undefined;
  }
}
