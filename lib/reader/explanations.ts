// Says in plain words what is wrong, from the bytes around the place where expat gave up.
import { isUtf8 } from 'node:buffer';
import { codePointName, quote, shorten } from '../sax/printable';
import { isWhitespace, NOT_A_CHARACTER } from '../sax/syntax';
import { STRAY_TEXT } from './error-codes';
import type { ExpatCode } from './error-codes';

export interface Scene {
  before: string;
  after: string;
  afterBytes: Buffer;
  /** The bytes from the start of the entity to just past the error, if that is not far. */
  opening: Buffer | null;
  openElement: string | null;
  undeclaredEntity: string;
}

const SIGNATURES: [RegExp, string][] = [
  [/^1f8b/, 'gzip-compressed data; decompress it first'],
  [/^504b(03|05|07)/, 'a zip archive; extract the XML first'],
  [/^255044462d/, 'a PDF file'],
  [/^4c6f(a7|$)/, 'in EBCDIC, which is not supported'],
  [/^(20|09|0a|0d)*(7b|5b)/, 'JSON, not XML'],
];

function explainFormat({ opening }: Scene): string | undefined {
  const hex = opening?.toString('hex') ?? '';
  const format = SIGNATURES.find(([signature]) => signature.test(hex));
  return format && `the input looks like ${format[1]}`;
}

function explainCharacter({ afterBytes, after }: Scene): string | undefined {
  if (afterBytes.length === 0) return undefined;
  if (![1, 2, 3, 4].some((length) => isUtf8(afterBytes.subarray(0, length)))) {
    return (
      `the byte 0x${afterBytes[0].toString(16).toUpperCase()} is not UTF-8; if the document has ` +
      'another encoding, declare it, or name it with the `encoding` option'
    );
  }
  const [character] = after;
  if (!NOT_A_CHARACTER.test(character)) return undefined;
  return `the character ${codePointName(character.charCodeAt(0))} is not allowed in XML`;
}

/** Expat may refuse a character by its first byte, before the rest has arrived. */
function isCutCharacter({ afterBytes }: Scene): boolean {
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

function explainToken(scene: Scene): string | undefined {
  const { before, after, openElement } = scene;
  const mistake = TOKEN_MISTAKES.find(([left, right]) => left.test(before) && right.test(after));
  if (mistake) return mistake[2];
  if (openElement === null && /(^|<[^!<>][^<>]*>)[^<]*$/.test(before)) return STRAY_TEXT;
  const [character] = after;
  return character && !isCutCharacter(scene)
    ? `${quote(character)} is not allowed here`
    : undefined;
}

function explainEnd({ openElement, opening }: Scene): string {
  if (openElement !== null) return `the input ends while <${shorten(openElement)}> is still open`;
  if (opening?.length === 0) return 'the input is empty';
  if (opening && isWhitespace(opening.toString())) return 'the input is empty but for whitespace';
  return 'the input ends too early';
}

function nameAt(text: string): string {
  return shorten(/^[^\s=/>]*/.exec(text)?.[0] ?? '');
}

export function explainUndeclared(entity: string): string {
  return `&${shorten(entity)}; is not declared; define it with the \`entities\` option, such as \`entities: 'html'\``;
}

export function explain(code: ExpatCode, scene: Scene): string | undefined {
  const { before, after, openElement, opening } = scene;
  switch (code) {
    case 'INVALID_TOKEN':
      if (isCutCharacter(scene)) return explainToken(scene);
      return explainFormat(scene) ?? explainCharacter(scene) ?? explainToken(scene);
    case 'SYNTAX':
      return explainFormat(scene) ?? (/<|^$/.test(before + after[0]) ? undefined : STRAY_TEXT);
    case 'PARTIAL_CHAR':
      return explainCharacter(scene) ?? 'the input ends inside a UTF-8 sequence';
    case 'NO_ELEMENTS':
    case 'UNCLOSED_TOKEN':
    case 'UNCLOSED_CDATA_SECTION':
      return explainEnd(scene);
    case 'ASYNC_ENTITY':
      return 'an element must end in the entity in which it starts';
    case 'TAG_MISMATCH': {
      const found = before.endsWith('</') ? `</${nameAt(after)}>` : 'an end tag';
      if (openElement === null) return `${found} has no start tag`;
      return `found ${found} while <${shorten(openElement)}> is still open`;
    }
    case 'DUPLICATE_ATTRIBUTE':
      return /^[<&]/.test(after) ? undefined : `${quote(nameAt(after))} is given twice`;
    case 'JUNK_AFTER_DOC_ELEMENT':
      return 'a document has one root element, and no text after it; `fragment` allows more';
    case 'UNDEFINED_ENTITY':
      return scene.undeclaredEntity ? explainUndeclared(scene.undeclaredEntity) : undefined;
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
