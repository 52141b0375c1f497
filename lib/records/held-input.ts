// The input for as long as a record in it may have to be reported or read again. A byte index counts decoded
// UTF-8, as the engine does. An offset counts the input's own bytes.
import { encodingKey } from '../input/detect-encoding';
import type { Position } from '../sax/locator';

interface Piece {
  index: number;
  bytes: Buffer;
  offset: number;
  original: Buffer;
  /** In ISO-2022: whether it begins among characters of two bytes, which may look like delimiters. */
  isShifted: boolean;
}

// Records and faults begin and end at these. In every encoding, each is one code unit that is no part of another
// character, so the n-th of a piece's decoded bytes is the n-th of its original.
const IS_DELIMITER = new Uint8Array(256);
for (const delimiter of '<>&;') IS_DELIMITER[delimiter.charCodeAt(0)] = 1;

const ESCAPE = 0x1b;
const NO_BYTES = Buffer.alloc(0);

export class HeldInput {
  end = 0;
  endOffset = 0;
  /** Whether all of the input has come. */
  isComplete = false;
  /** It is null for UTF-8. */
  encoding: string | null = null;
  hasShiftStates = false;
  /** Whether NEL and U+2028 end a line. */
  isXml11 = false;
  private pieces: Piece[] = [];
  /** Positions that the engine has counted, in order. Others are counted from those. */
  private anchors: Position[] = [];
  private isConverted = false;
  private unitBytes = 1;
  private isBigEndian = false;
  /** The original bytes that have not been decoded yet. */
  private waiting: Buffer = NO_BYTES;
  private isShifted = false;
  /** How far the delimiters of a piece have been paired. */
  private cursor = { piece: null as Piece | null, decoded: 0, original: 0, isShifted: false };

  get start(): number {
    return this.pieces.length > 0 ? this.pieces[0].index : this.end;
  }

  /** `encoding` is the one that is converted, or null. `mark` is the byte-order mark of UTF-8, if one was dropped. */
  append(bytes: Buffer, given: Uint8Array | string, encoding: string | null, mark: number): void {
    if (encoding !== null && !this.isConverted) this.convertFrom(encoding);
    let original = bytes;
    if (this.isConverted || this.end === 0) {
      this.waiting = Buffer.concat([this.waiting, Buffer.from(given)]);
    }
    if (bytes.length === 0) return;
    if (this.isConverted) {
      const whole =
        this.waiting.length - (this.isComplete ? 0 : this.waiting.length % this.unitBytes);
      [original, this.waiting] = [this.waiting.subarray(0, whole), this.waiting.subarray(whole)];
    } else if (this.endOffset === 0 && mark > 0) {
      original = Buffer.concat([Buffer.from('\uFEFF'), bytes]);
    }
    const { end: index, endOffset: offset, isShifted } = this;
    this.pieces.push({ index, bytes, offset, original, isShifted });
    const escape = this.hasShiftStates ? original.lastIndexOf(ESCAPE) : -1;
    if (escape >= 0) this.isShifted = original[escape + 1] !== 0x28;
    this.end += bytes.length;
    this.endOffset += original.length;
  }

  /** Drops all, and takes the next input to stand at this position and offset. */
  moveTo(position: Position, offset: number): void {
    [this.pieces, this.anchors] = [[], [position]];
    [this.end, this.endOffset] = [position.byteIndex, offset];
  }

  /** Later positions are forgotten, as after a return to an earlier place. */
  addAnchor({ line, column, byteIndex }: Position): void {
    const { anchors } = this;
    while (anchors.length > 0 && anchors[anchors.length - 1].byteIndex >= byteIndex) anchors.pop();
    anchors.push({ line, column, byteIndex });
  }

  /** Lets go of the input before a byte index, but for what it takes to count positions and to mark the place. */
  release(index: number): void {
    if (this.pieces.length < 3 || this.pieces[2].index > index) return;
    if (index - this.anchorBefore(index).byteIndex > 1 << 20) this.positionAt(index);
    const anchor = this.anchorBefore(index);
    this.anchors = this.anchors.slice(this.anchors.indexOf(anchor));
    const first = this.numberOfPiece(Math.min(anchor.byteIndex, index - 1024));
    if (first > 0) this.pieces = this.pieces.slice(first);
  }

  /** Returns the bytes from an index on, up to `to` or the end of their piece. */
  pieceAt(from: number, to: number): Buffer {
    const piece = this.pieces.at(this.numberOfPiece(from));
    return piece?.bytes.subarray(from - piece.index, to - piece.index) ?? NO_BYTES;
  }

  byteAt(index: number): number {
    const piece = this.pieces[this.numberOfPiece(index)];
    return piece.bytes[index - piece.index];
  }

  bytesBetween(from: number, to: number): Buffer {
    const parts: Buffer[] = [];
    for (let at = from; at < Math.min(to, this.end); at += parts[parts.length - 1].length) {
      parts.push(this.pieceAt(at, to));
    }
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }

  /** The text has a character for each byte. */
  textBetween(from: number, to: number): string {
    return this.bytesBetween(from, to).toString('latin1');
  }

  /** Takes offsets. The result may be a view of the input. */
  originalBetween(from: number, to: number): Buffer {
    const parts: Buffer[] = [];
    for (let number = this.numberOfPiece(from, 'offset'); number < this.pieces.length; number++) {
      const { offset, original } = this.pieces[number];
      if (offset >= to) break;
      parts.push(original.subarray(Math.max(from - offset, 0), to - offset));
    }
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }

  offsetOf(index: number): number {
    if (!this.isConverted) return index + this.endOffset - this.end;
    if (index >= this.end) return this.endOffset;
    if (index > this.start && this.isDelimiterAt(index - 1)) return this.offsetAfter(index - 1);
    if (this.isDelimiterAt(index)) return this.offsetAfter(index) - this.unitBytes;
    let from = index;
    while (from > this.start && !this.isDelimiterAt(from - 1)) from--;
    const units = this.bytesBetween(from, index).toString().length;
    return (
      (from > this.start ? this.offsetAfter(from - 1) : this.pieces[0].offset) +
      units * this.unitBytes
    );
  }

  positionAt(byteIndex: number): Position {
    const anchor = this.anchorBefore(byteIndex);
    let { line, column } = anchor;
    let text = this.textBetween(anchor.byteIndex, byteIndex);
    if (this.isXml11 || text.includes('\r')) {
      text = text.replace(
        this.isXml11 ? /\r(?:\n|\xC2\x85)?|\xC2\x85|\xE2\x80\xA8/g : /\r\n?/g,
        '\n',
      );
    }
    let lineStart = 0;
    for (let end; (end = text.indexOf('\n', lineStart)) >= 0; lineStart = end + 1) {
      [line, column] = [line + 1, 0];
    }
    column += text.slice(lineStart).replace(/[\x80-\xBF]+/g, '').length;
    const position = { line, column, byteIndex };
    if (byteIndex > anchor.byteIndex) {
      this.anchors.splice(this.anchors.lastIndexOf(anchor) + 1, 0, position);
    }
    return position;
  }

  private anchorBefore(index: number): Position {
    return this.anchors.findLast(({ byteIndex }) => byteIndex <= index) ?? this.anchors[0];
  }

  private convertFrom(encoding: string): void {
    const key = encodingKey(encoding);
    const [, bits = '8', order] = /^utf(16|32)(le|be)?$/.exec(key) ?? [];
    this.isConverted = true;
    this.encoding = encoding;
    this.unitBytes = Number(bits) / 8;
    this.isBigEndian = order !== 'le';
    this.hasShiftStates = key.includes('2022');
  }

  private numberOfPiece(at: number, key: 'index' | 'offset' = 'index'): number {
    let low = 0;
    for (let high = this.pieces.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (this.pieces[middle][key] <= at) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private isDelimiterAt(index: number): boolean {
    return IS_DELIMITER[this.byteAt(index)] === 1;
  }

  /** Returns the offset behind the delimiter at a byte index. */
  private offsetAfter(index: number): number {
    const piece = this.pieces[this.numberOfPiece(index)];
    const { bytes, original } = piece;
    const { unitBytes } = this;
    const end = index - piece.index + 1;
    if (this.cursor.piece !== piece || this.cursor.decoded > end) {
      this.cursor = { piece, decoded: 0, original: 0, isShifted: piece.isShifted };
    }
    const { cursor } = this;
    let count = 0;
    for (; cursor.decoded < end; cursor.decoded++) count += IS_DELIMITER[bytes[cursor.decoded]];
    const low = this.isBigEndian ? unitBytes - 1 : 0;
    for (
      let at = cursor.original;
      count > 0 && at < original.length;
      cursor.original = at += unitBytes
    ) {
      const byte = original[at + low];
      if (byte === ESCAPE && this.hasShiftStates) cursor.isShifted = original[at + 1] !== 0x28;
      if (!IS_DELIMITER[byte] || cursor.isShifted) continue;
      let sum = 0;
      for (let i = 0; i < unitBytes; i++) sum += original[at + i];
      if (sum === byte) count--;
    }
    return piece.offset + cursor.original;
  }
}
