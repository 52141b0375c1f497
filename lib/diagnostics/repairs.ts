// The words for what `recover` has done.
import { codePointName, quote, shorten } from '../messages/printable';

/** Describes a repair, given the bytes that are at fault. */
type Wording = (subject: Buffer) => string;

const text = (subject: Buffer): string => shorten(subject.toString(), 40);
const byte = ([value]: Buffer): string => `the byte 0x${value.toString(16).toUpperCase()}`;

function describeCharacter(subject: Buffer): string {
  if (subject[0] === 0x26) return text(subject);
  return `the character ${codePointName(subject.toString().charCodeAt(0))}`;
}

function describeReplaced(subject: Buffer): string {
  if (subject[0] === 0xed) return 'the input here is not valid in its encoding';
  return subject[0] >= 0x80
    ? `${byte(subject)} is not UTF-8`
    : `${describeCharacter(subject)} is not allowed in XML`;
}

/** The order is that of native/batch/repair.h. */
export const REPAIRS = {
  LateDeclaration: () => 'the XML declaration must come first; it is read all the same',
  IgnoredDeclaration: () => 'this XML declaration is malformed or misplaced, and is ignored',
  BadDoctype: () => 'the DOCTYPE is malformed; only its name and its declarations are read',
  SkippedDeclaration: (subject) =>
    `${subject[1] === 0x21 ? `the declaration ${quote(text(subject).replace(/^(\S*)\s+(\S*).*/s, '$1 $2'))}` : 'this part of the DTD'} is malformed, and is skipped`,
  UnclosedDoctype: () => 'the DOCTYPE lacks its "]>", and ends here',
  BareAmpersand: () => 'a bare "&" is kept as text',
  BareLessThan: () => 'a "<" that starts no tag is kept as text',
  CdataEndInText: () => '"]]>" is kept as text',
  DashesInComment: () => '"--" is kept in the comment',
  HtmlEntity: (name) => `&${text(name)}; is not declared, and is read as in HTML`,
  UnknownEntity: (name) => `&${text(name)}; is not declared, and is kept as written`,
  UnusableEntity: (name) => `&${text(name)}; cannot be expanded here, and is kept as written`,
  SloppyReference: (subject) => `${text(subject)} is read as a character reference`,
  ControlCharacter: (subject) => `${describeCharacter(subject)} is not allowed in XML, and is kept`,
  ReplacedCharacter: (subject) => `${describeReplaced(subject)}, and becomes U+FFFD`,
  SurrogatePair: (subject) => `${text(subject)} is read as one character`,
  WindowsByte: (subject) => `${byte(subject)} is not UTF-8, and is read as in windows-1252`,
  BadName: (name) => `${quote(text(name))} is not allowed as a name, and is kept as written`,
  DuplicateAttribute: (name) =>
    `an attribute is given twice at ${quote(text(name))}; the first holds`,
  UnquotedValue: (name) =>
    `the value of ${quote(text(name))} has no quotes, and ends at a space or ">"`,
  MissingValue: (name) => `${quote(text(name))} has no value, and gets an empty one`,
  MissingSpace: () => 'the space between two attributes is missing, and both are read',
  JunkInTag: (subject) => `${quote(text(subject))} has no meaning in this tag, and is ignored`,
  UnboundPrefix: (name) =>
    `a prefix in <${text(name)}> has no xmlns declaration; its name is in no namespace`,
  BadBinding: (name) => `a namespace declaration in <${text(name)}> is not allowed, and is ignored`,
  MissingEndTag: (name) => `<${text(name)}> has no end tag, and ends here`,
  StrayEndTag: (name) => `</${text(name)}> has no start tag, and is ignored`,
  EmptyEndTag: () => '"</>" ends the open element',
  OutsideRoot: () => 'this is outside the root element, and is reported as in a fragment',
  UnknownMarkup: (subject) =>
    `${quote(text(subject))} is not allowed here, and is read as a comment`,
  CutMarkup: () => 'the input ends inside this markup, which is ended',
  CutTag: (subject) => `the input ends inside ${quote(text(subject))}, which is left out`,
  CutElements: (name) =>
    `the input ends while <${text(name)}> is still open; the open elements are ended`,
  MoreInToken: () => 'this markup has more faults, which are mended without a warning for each',
} satisfies Record<string, Wording>;

export const WORDINGS: Wording[] = Object.values(REPAIRS);
