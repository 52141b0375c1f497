// Edits a document that is not in UTF-8. Encoding its text again could give other bytes, because some
// encodings have two codes for one character, so the original bytes are copied instead.
//
// Every change begins and ends next to a delimiter of XML. In all the encodings that we can write, a
// delimiter is one code unit, and that unit is never a part of another character. So the n-th delimiter
// of the decoded text is the n-th of the original.
import { encodingKey } from '../input/detect-encoding';
import { codePointName } from '../sax/printable';
import { encoderFor, type Encoder } from '../saxutils/encoder';
import { refuse } from '../saxutils/markup';

const IS_DELIMITER = new Uint8Array(256);
for (const delimiter of '<>"\'/= \t\r\n') IS_DELIMITER[delimiter.charCodeAt(0)] = 1;

const NOT_ASCII = /[^ -~\s]|[%\\~\xA0\uFEFF\u1680-\u3000]/gu;

export class OriginalBytes {
  private arrived: Buffer[] = [];
  private bytes = Buffer.alloc(0);
  private output: Buffer[] = [];
  private encoding = '';
  private unitBytes = 1;
  private isLittleEndian = false;
  private knownEncoder: Encoder | null = null;

  add(bytes: Uint8Array): void {
    this.arrived.push(Buffer.from(bytes));
  }

  useEncoding(encoding: string): void {
    if (this.encoding !== '') return;
    const [, bits, order = 'be'] = /^utf(16|32)(le|be)?$/.exec(encodingKey(encoding)) ?? [];
    // With its byte order in its name, the encoder adds no byte-order mark.
    this.encoding = bits ? `utf-${bits}${order}` : encoding;
    this.unitBytes = bits ? Number(bits) / 8 : 1;
    this.isLittleEndian = order === 'le';
  }

  checkName(name: string, encoding: string): void {
    this.useEncoding(encoding);
    const missing = [...name].find((character) => !this.encoder.has(character));
    if (missing) {
      refuse(
        `the encoding lacks ${codePointName(missing.codePointAt(0) as number)}, which is in a name`,
      );
    }
  }

  /** Copies the bytes that decode to `kept`, and puts `text` in place of those that decode to `dropped`. */
  replace(kept: Buffer, dropped: Buffer, text: string): void {
    const { encoder } = this;
    this.output.push(this.advance(kept));
    this.advance(dropped);
    const encodable = text.replace(NOT_ASCII, (character) =>
      encoder.has(character) ? character : `&#${character.codePointAt(0)};`,
    );
    this.output.push(encoder.encode(Buffer.from(encodable)));
  }

  /** Copies the bytes that decode to `decoded`, up to its last delimiter. Returns how much of it that is. */
  copy(decoded: Buffer, isLast: boolean): number {
    if (isLast) {
      this.output.push(this.bytes, ...this.arrived.splice(0));
      return decoded.length;
    }
    const length = decoded.findLastIndex((byte) => IS_DELIMITER[byte] === 1) + 1;
    this.output.push(this.advance(decoded.subarray(0, length)));
    return length;
  }

  take(): Buffer {
    return Buffer.concat(this.output.splice(0));
  }

  /** This throws for an encoding with shift states, in which delimiters cannot be counted. */
  private get encoder(): Encoder {
    return (this.knownEncoder ??= encoderFor(this.encoding));
  }

  private advance(decoded: Buffer): Buffer {
    if (decoded.length === 0) return decoded;
    if (this.arrived.length > 0) {
      this.bytes = Buffer.concat([this.bytes, ...this.arrived.splice(0)]);
    }
    const { bytes, unitBytes } = this;
    let count = 0;
    for (let i = 0; i < decoded.length; i++) count += IS_DELIMITER[decoded[i]];
    let at = 0;
    for (; count > 0 && at < bytes.length; at += unitBytes) if (this.isDelimiterAt(at)) count--;
    // Text that does not end with a delimiter ends just before the next.
    if (!IS_DELIMITER[decoded[decoded.length - 1]]) {
      while (at < bytes.length && !this.isDelimiterAt(at)) at += unitBytes;
    }
    this.bytes = bytes.subarray(at);
    return bytes.subarray(0, at);
  }

  private isDelimiterAt(at: number): boolean {
    const { bytes, unitBytes } = this;
    if (unitBytes === 1) return IS_DELIMITER[bytes[at]] === 1;
    if (at + unitBytes > bytes.length) return false;
    const unit = this.isLittleEndian
      ? bytes.readUIntLE(at, unitBytes)
      : bytes.readUIntBE(at, unitBytes);
    return unit < 0x80 && IS_DELIMITER[unit] === 1;
  }
}
