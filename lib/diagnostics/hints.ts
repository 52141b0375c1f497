// Names the options that would have read a document, and only those.
import { isAscii, isUtf8 } from 'node:buffer';
import { Phase } from '../engine/binding';
import type { ExpatCode } from '../sax/error-codes';
import type { Explanation, OPTION_NAMES } from '../sax/exceptions';
import {
  isBadByte,
  isCutCharacter,
  isOpenQuote,
  isSchemaAsDtd,
  isStrayText,
  startsDocument,
  type ErrorFacts,
} from './explanations';

type Hint = (names: typeof OPTION_NAMES) => string;

export const HINTS = {
  recover: ({ recover }) => `${recover} would read it`,
  recoverIfElement: ({ recover }) => `${recover} would read it if an element follows`,
  xml11: ({ xml11 }) => `XML 1.1 allows that, which ${xml11} reads`,
  declareEncoding: ({ encoding }) =>
    `if the document has another encoding, declare it, or name it with ${encoding}`,
  nameEncoding: ({ encoding }) => `if the document has another encoding, name it with ${encoding}`,
  overrideEncoding: ({ encoding }) => `correct it, or override it with ${encoding}`,
  entities: ({ entities }) => `define it with ${entities}`,
  entitiesOrDtd: ({ entities, dtd }) => `define it with ${entities}, or give its DTD with ${dtd}`,
  externalEntities: ({ externalEntities }) =>
    `for input that you trust, ${externalEntities} reads it`,
  multipleDocuments: ({ multipleDocuments }) =>
    `${multipleDocuments} reads one document after another`,
  fragment: ({ fragment }) => `${fragment} allows that`,
  schema: ({ schema }) => `use ${schema} for it`,
} satisfies Record<string, Hint>;

export function withHints(cause: string | undefined, hints: Hint[]): Explanation {
  return (names) =>
    [cause, ...hints.map((hint) => names.hasHints && hint(names))].filter(Boolean).join('; ');
}

/** The errors that stay fatal under `recover`. */
const BEYOND_REPAIR: ExpatCode[] = [
  'RECURSIVE_ENTITY_REF',
  'ENTITY_DECLARED_IN_PE',
  'EXTERNAL_ENTITY_HANDLING',
  'INCOMPLETE_PE',
  'TEXT_DECL',
];
/** The errors that stand at a reference, and are about that reference and not its text. */
const ABOUT_REFERENCE: ExpatCode[] = [
  'UNDEFINED_ENTITY',
  'BINARY_ENTITY_REF',
  'ATTRIBUTE_EXTERNAL_ENTITY_REF',
  'PARAM_ENTITY_REF',
  'JUNK_AFTER_DOC_ELEMENT',
];

const UNUSABLE_ENTITY: ExpatCode[] = ['BINARY_ENTITY_REF', 'ATTRIBUTE_EXTERNAL_ENTITY_REF'];

function isUndeclaredParameterEntity(code: ExpatCode, { phase, after }: ErrorFacts): boolean {
  return code === 'UNDEFINED_ENTITY' && phase === Phase.Doctype && after.startsWith('%');
}

function wouldBeXml11(code: ExpatCode, { after, declaresXml11, options }: ErrorFacts): boolean {
  if (!declaresXml11 || options.xml11) return false;
  if (code === 'BAD_CHAR_REF') {
    return /^&#(x0*(1?[1-9a-f]|10)|0*([1-9]|[12]\d|3[01]));/i.test(after);
  }
  return code === 'UNDECLARING_PREFIX' || /^[\x85\u2028]/.test(after);
}

/** Whether the bytes before the error show that the document is UTF-8 after all. */
function hasMultiByteCharacters({ beforeBytes }: ErrorFacts): boolean {
  const whole = beforeBytes.subarray(beforeBytes.findIndex((byte) => (byte & 0xc0) !== 0x80));
  return !isAscii(whole) && isUtf8(whole);
}

/** Expat puts such an error at the start of the reference, or of the tag that holds it. */
function isInReplacementText(
  code: ExpatCode,
  { before, after, hasDoctype, phase }: ErrorFacts,
): boolean {
  if (!hasDoctype || ABOUT_REFERENCE.includes(code) || phase === Phase.Epilog) return false;
  const unfinished = before.replace(/<[^"'<>]*(("[^"<]*"|'[^'<]*')[^"'<>]*)*>|&[^\s;&<]*;/g, '');
  if (/<[^<>]*$|=\s*["'][^<]*$|&[^\s;]*$/.test(unfinished) && phase !== Phase.Doctype) return false;
  if (phase === Phase.Doctype) return after.startsWith('%') && /[>;[]\s*$/.test(before);
  return after.startsWith('<') ? code === 'INVALID_TOKEN' : /^&[^#]/.test(after);
}

function recoverHint(code: ExpatCode, facts: ErrorFacts): Hint | undefined {
  const { phase, options } = facts;
  if (options.recover || facts.isInExternalDtd || BEYOND_REPAIR.includes(code)) return undefined;
  if (isInReplacementText(code, facts)) return undefined;
  if (phase === Phase.Content || phase === Phase.Epilog) return HINTS.recover;
  // A declaration whose syntax is right goes to expat, which does not forgive these references.
  if (isUndeclaredParameterEntity(code, facts)) return undefined;
  if (phase === Phase.Doctype && UNUSABLE_ENTITY.includes(code)) return undefined;
  // `recover` cannot read input that has no element.
  if (isOpenQuote(code, facts)) return HINTS.recoverIfElement;
  if (code === 'NO_ELEMENTS' || code === 'UNCLOSED_TOKEN' || code === 'PARTIAL_CHAR') {
    return undefined;
  }
  return isStrayText(code, facts) ? HINTS.recoverIfElement : HINTS.recover;
}

export function hintsFor(code: ExpatCode, facts: ErrorFacts): Hint[] {
  const { options, hasDoctype, after } = facts;
  if (isSchemaAsDtd(facts)) return [HINTS.schema];
  const isSecondRoot = code === 'JUNK_AFTER_DOC_ELEMENT' && /^<[^!?]/.test(after);
  const isAnother = facts.phase === Phase.Epilog && (isSecondRoot || startsDocument(after));
  const fitsFragment =
    !hasDoctype && !options.multipleDocuments && (isSecondRoot || isStrayText(code, facts));
  const isWrongByte =
    code === 'PARTIAL_CHAR' ||
    (code === 'INVALID_TOKEN' && isBadByte(facts) && !isCutCharacter(facts));
  const hints = [
    wouldBeXml11(code, facts) && HINTS.xml11,
    isWrongByte && !hasMultiByteCharacters(facts) && HINTS.declareEncoding,
    code === 'UNDEFINED_ENTITY' && !isUndeclaredParameterEntity(code, facts) && HINTS.entities,
    isAnother && HINTS.multipleDocuments,
    fitsFragment && !isWrongByte && HINTS.fragment,
    recoverHint(code, facts),
  ];
  return hints.filter((hint) => typeof hint === 'function');
}
