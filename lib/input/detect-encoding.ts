// Finds a document's encoding from its first bytes, as Appendix F of XML 1.0 describes.
import { quote } from '../messages/printable';

export interface DecodingFailure {
  code: 'UNKNOWN_ENCODING' | 'INCORRECT_ENCODING' | 'INVALID_TOKEN' | 'XML_DECL';
  explanation: string;
  hint?: 'nameEncoding' | 'overrideEncoding';
  /** For a fault in the declaration: as in a Detection, and what `recover` goes by instead. */
  lead?: string;
  readAs?: string;
}

export interface Detection {
  encoding: string;
  markLength: number;
  /** The declaration, up to the name of its encoding: an error about that name stands after it. */
  lead: string;
  failure?: DecodingFailure;
}

const LONGEST_DECLARATION = 64 * 1024;
/** How far `recover` looks for a declaration that comes late. */
const LONGEST_PREAMBLE = 16 * 1024;
const USUAL_DECLARATIONS = ['UTF-8', 'utf-8'].map((name) =>
  Buffer.from(`<?xml version="1.0" encoding="${name}"?>`),
);
const DECLARED_ENCODING = /^(<\?xml\s[^>]*?\bencoding\s*=\s*["'])([A-Za-z][\w.-]*)["']/;

/** Normalizes an encoding's name: lower case, no punctuation, and Unicode's older names replaced. */
export function encodingKey(encoding: string): string {
  if (encoding === 'UTF-8' || encoding === 'utf-8') return 'utf8';
  const key = encoding.toLowerCase().replace(/[^a-z\d]/g, '');
  if (/^(utf8sig|cp65001|unicode11utf8)$/.test(key)) return 'utf8';
  return key.replace(/^((iso10646)?ucs2|unicode$)/, 'utf16').replace(/^(iso10646)?ucs4/, 'utf32');
}

/** A byte-order mark, or zero bytes beside the first character, tell a Unicode encoding. */
function sniff(head: Buffer): [encoding: string, markLength: number] | null {
  const first = head[0];
  const second = head[1];
  if (first === 0xef) return second === 0xbb && head[2] === 0xbf ? ['UTF-8', 3] : null;
  if (first === 0xfe && second === 0xff) return ['UTF-16BE', 2];
  const endsInZeros = head[2] === 0 && head[3] === 0;
  if (first === 0xff && second === 0xfe) return endsInZeros ? ['UTF-32LE', 4] : ['UTF-16LE', 2];
  if (first === 0 && second === 0) {
    return ['UTF-32BE', head[2] === 0xfe && head[3] === 0xff ? 4 : 0];
  }
  if (first === 0 && second !== undefined) return ['UTF-16BE', 0];
  return second === 0 ? [endsInZeros ? 'UTF-32LE' : 'UTF-16LE', 0] : null;
}

/** Buffer's own methods call into C++, which takes longer than this loop for so few bytes. */
function startsWith(head: Buffer, start: Buffer): boolean {
  if (head.length < start.length) return false;
  for (let i = 0; i < start.length; i++) if (head[i] !== start[i]) return false;
  return true;
}

/** Whether the text so far is, or may yet become, the start of an XML declaration. */
function mayStartDeclaration(text: string): boolean {
  return text.length < 6 ? '<?xml'.startsWith(text) : /^<\?xml\s/.test(text);
}

/** Returns where the first markup other than a comment is, and -1 if that may be still to come. */
function skipPreamble(head: Buffer, from: number): number {
  const bytes = head.subarray(0, LONGEST_PREAMBLE);
  let at = bytes.indexOf('<', from);
  while (at >= 0 && '<!--'.startsWith(bytes.toString('latin1', at, at + 4))) {
    const close = bytes.indexOf('-->', at + 4);
    at = close < 0 ? -1 : bytes.indexOf('<', close);
  }
  return at < 0 && bytes.length === LONGEST_PREAMBLE ? from : at;
}

/** Returns '' if there is none, and null if it has not ended yet. */
function readDeclaration(head: Buffer, from: number, isWide: boolean): string | null {
  if (!isWide && head.length > from + 1 && head[from + 1] !== 0x3f) return '';
  const close = head.indexOf(0x3e, from);
  const isComplete = close >= 0 && close < LONGEST_DECLARATION;
  const bytes = head.toString('latin1', from, isComplete ? close : from + 24);
  const text = isWide ? bytes.replaceAll('\0', '') : bytes;
  if (!mayStartDeclaration(text)) return '';
  return isComplete ? text : null;
}

/** Returns null if it takes more bytes to tell. `override` beats all but a byte-order mark. */
export function detectEncoding(
  head: Buffer,
  override: string | null,
  isLast: boolean,
  mayComeLate: boolean,
): Detection | null {
  const mayBeUnicodeSignature = head[0] === 0 || head[1] === 0 || head[0] >= 0xef;
  if (!isLast && head.length < (mayBeUnicodeSignature ? 4 : 2)) return null;
  const [sniffed, markLength] = sniff(head) ?? [null, 0];
  const agrees = (encoding: string): boolean =>
    encodingKey(sniffed ?? '').startsWith(encodingKey(encoding));

  if (override !== null) {
    const encoding = sniffed && (markLength > 0 || agrees(override)) ? sniffed : override;
    return { encoding, markLength, lead: '' };
  }

  const plain: Detection = { encoding: sniffed ?? 'UTF-8', markLength, lead: '' };
  if (USUAL_DECLARATIONS.some((usual) => startsWith(head, usual))) return plain;
  const isWide = sniffed !== null && sniffed !== 'UTF-8';
  const start = mayComeLate && !isWide ? skipPreamble(head, markLength) : markLength;
  if (start < 0) return isLast ? plain : null;
  const declaration = readDeclaration(head, start, isWide);
  if (declaration === null && head.length >= LONGEST_DECLARATION) {
    const explanation = `it does not end within ${LONGEST_DECLARATION} bytes`;
    return { ...plain, failure: { code: 'XML_DECL', explanation } };
  }
  if (declaration === null) return isLast ? plain : null;

  const match = DECLARED_ENCODING.exec(declaration);
  if (!match) return plain;
  const declared = match[2];
  const lead = head.toString('utf8', markLength, start) + match[1];
  if (!sniffed && !/^utf(16|32)/.test(encodingKey(declared))) {
    return { encoding: declared, markLength, lead };
  }
  if (sniffed && agrees(declared)) return plain;
  const actual = sniffed ?? 'UTF-8 or another encoding with single bytes for ASCII';
  const explanation = `the declaration says ${quote(declared)}, but the bytes are ${actual}`;
  const hint = 'overrideEncoding';
  return { ...plain, lead, failure: { code: 'INCORRECT_ENCODING', explanation, hint } };
}
