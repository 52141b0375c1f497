// Edits a document that is not in UTF-8. Encoding its text again could give other bytes, because some
// encodings have two codes for one character, so the original bytes are copied instead.
//
// Every change begins and ends next to a delimiter of XML. In all the encodings that we can write, a
// delimiter is one code unit, and that unit is never a part of another character. So the n-th delimiter
// of the decoded text is the n-th of the original. Where all characters have one size, it is quicker to
// count those.
import { encodingKey } from '../input/detect-encoding';
import type { SourceLog } from '../front-end/source-log';
import { encoderFor, type Encoder } from '../writing/encoder';

const IS_DELIMITER = new Uint8Array(256);
for (const delimiter of '<>"\'/= \t\r\n') IS_DELIMITER[delimiter.charCodeAt(0)] = 1;

const SINGLE_BYTE = /^(?:iso8859\d+|latin\d+|(?:windows|cp)125\d|koi8[ru]|(?:us)?ascii)$/;
const PLAIN = /^[\w \t\r\n<>&#;="'/?![\]-]*$/;

export class OriginalBytes {
  /** The input that has not been passed, as strings with a character for each byte. Those join fastest. */
  private readonly arrived: string[] = [];
  private bytes = '';
  private at = 0;
  private searchedTo = 0;
  private output = '';
  private encoding = '';
  private unitBytes = 1;
  private hasFixedSizes = false;
  private knownEncoder: Encoder | null = null;

  /** This throws for an encoding with shift states, in which delimiters cannot be counted. */
  get encoder(): Encoder {
    return (this.knownEncoder ??= encoderFor(this.encoding));
  }

  add(bytes: Uint8Array): void {
    this.arrived.push(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1'));
  }

  useEncoding(encoding: string): void {
    const key = encodingKey(encoding);
    const [, bits, order = 'be'] = /^utf(16|32)(le|be)?$/.exec(key) ?? [];
    // With its byte order in its name, the encoder adds no byte-order mark.
    this.encoding = bits ? `utf-${bits}${order}` : encoding;
    this.unitBytes = bits ? Number(bits) / 8 : 1;
    this.hasFixedSizes = bits !== undefined || SINGLE_BYTE.test(key);
    this.fill(Infinity);
    const marks = [bits ? this.encode('\uFEFF') : '', '\xEF\xBB\xBF'];
    this.output = this.pass(marks.find((mark) => mark && this.bytes.startsWith(mark))?.length ?? 0);
  }

  /** Copies what the source has from `kept` to `from`, and puts `text` in place of the rest up to `to`. */
  replace(source: SourceLog, kept: number, from: number, to: number, text: string): void {
    const encoded = this.encode(text);
    this.output += this.advance(source.byteTextBetween(kept, from)) + encoded;
    this.advance(source.byteTextBetween(from, to));
  }

  /** Copies what the source has from `from` up to its last delimiter before `to`, and returns that place. */
  copy(source: SourceLog, from: number, to: number, isLast: boolean): number {
    if (isLast) {
      this.output += this.pass(Infinity);
      return to;
    }
    // Searching a long word again for each slice of input would be quadratic.
    const searchFrom = Math.min(Math.max(from, this.searchedTo), to);
    const last = source
      .bytesBetween(searchFrom, to)
      .findLastIndex((byte) => IS_DELIMITER[byte] === 1);
    this.searchedTo = Math.max(to, this.searchedTo);
    if (last < 0) return from;
    this.output += this.advance(source.byteTextBetween(from, searchFrom + last + 1));
    return searchFrom + last + 1;
  }

  take(): Buffer {
    const { output } = this;
    this.output = '';
    return Buffer.from(output, 'latin1');
  }

  private encode(text: string): string {
    const { encoder } = this;
    if (this.encoding === 'utf-16le') return Buffer.from(text, 'utf16le').toString('latin1');
    if (this.unitBytes === 1 && PLAIN.test(text)) return text;
    return encoder.encode(Buffer.from(text)).toString('latin1');
  }

  /** Passes the bytes that decode to some UTF-8, and returns them. */
  private advance(decoded: string): string {
    if (decoded === '') return '';
    return this.pass(
      this.hasFixedSizes ? this.sizeByCharacters(decoded) : this.sizeByDelimiters(decoded),
    );
  }

  private sizeByCharacters(decoded: string): number {
    let units = decoded.length;
    for (let i = decoded.search(/[\x80-\xFF]/); i >= 0 && i < decoded.length; i++) {
      const byte = decoded.charCodeAt(i);
      if (byte >> 6 === 2) units--;
      else if (byte >= 0xf0 && this.unitBytes === 2) units++;
    }
    return units * this.unitBytes;
  }

  private sizeByDelimiters(decoded: string): number {
    this.fill(Infinity);
    const { bytes } = this;
    let count = 0;
    for (let i = 0; i < decoded.length; i++) count += IS_DELIMITER[decoded.charCodeAt(i)];
    let { at } = this;
    for (; count > 0 && at < bytes.length; at++) count -= IS_DELIMITER[bytes.charCodeAt(at)];
    // Text that does not end with a delimiter ends just before the next.
    if (!IS_DELIMITER[decoded.charCodeAt(decoded.length - 1)]) {
      while (at < bytes.length && !IS_DELIMITER[bytes.charCodeAt(at)]) at++;
    }
    return at - this.at;
  }

  private pass(size: number): string {
    this.fill(size);
    const from = this.at;
    return this.bytes.slice(from, (this.at = Math.min(from + size, this.bytes.length)));
  }

  private fill(size: number): void {
    if (this.at + size <= this.bytes.length || this.arrived.length === 0) return;
    this.bytes = [this.bytes.slice(this.at), ...this.arrived.splice(0)].join('');
    this.at = 0;
  }
}
