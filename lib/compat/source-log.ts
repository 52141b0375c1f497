import { isAscii } from 'node:buffer';

interface Entry {
  bytes: Buffer;
  byteStart: number;
  unitStart: number;
}

function countUnits(bytes: Buffer, from: number, to: number): number {
  if (isAscii(bytes.subarray(from, to))) return to - from;
  let units = 0;
  for (let at = from; at < to; at++) {
    if ((bytes[at] & 0xc0) !== 0x80) units += bytes[at] >= 0xf0 ? 2 : 1;
  }
  return units;
}

/** The recent input. sax and saxes report raw text, and count in UTF-16 where we count in bytes. */
export class SourceLog {
  byteLength = 0;
  private unitLength = 0;
  private entries: Entry[] = [];
  /** The last answer of `unitsBefore`, so that questions in document order take linear time. */
  private cursor: { entry: Entry; byte: number; unit: number } | null = null;

  /** Returns the chunk as UTF-8, in a buffer that is ours. `text` is the same, if at hand. */
  append(chunk: string | Uint8Array, text: string | null): Buffer {
    const bytes = Buffer.from(chunk);
    if (bytes.length === 0) return bytes;
    this.entries.push({ bytes, byteStart: this.byteLength, unitStart: this.unitLength });
    this.byteLength += bytes.length;
    this.unitLength += text?.length ?? countUnits(bytes, 0, bytes.length);
    return bytes;
  }

  forgetBefore(byteIndex: number): void {
    this.entries.splice(0, this.indexAt(byteIndex));
  }

  slice(from: number, to: number): Buffer {
    const parts = this.entries
      .slice(this.indexAt(from), this.indexAt(to) + 1)
      .map(({ bytes, byteStart }) =>
        bytes.subarray(Math.max(from - byteStart, 0), Math.max(to - byteStart, 0)),
      );
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }

  lastTagBefore(byteIndex: number): number {
    for (let index = this.indexAt(byteIndex); index >= 0 && index < this.entries.length; index--) {
      const { bytes, byteStart } = this.entries[index];
      const at = byteIndex > byteStart ? bytes.lastIndexOf(0x3c, byteIndex - byteStart - 1) : -1;
      if (at >= 0) return byteStart + at;
    }
    return byteIndex;
  }

  unitsBefore(byteIndex: number): number {
    if (byteIndex >= this.byteLength) return this.unitLength;
    const entry = this.entries[this.indexAt(byteIndex)];
    const byte = Math.max(byteIndex - entry.byteStart, 0);
    const from = this.cursor?.entry === entry ? this.cursor : { byte: 0, unit: entry.unitStart };
    const unit =
      byte >= from.byte
        ? from.unit + countUnits(entry.bytes, from.byte, byte)
        : from.unit - countUnits(entry.bytes, byte, from.byte);
    this.cursor = { entry, byte, unit };
    return unit;
  }

  /** Of the entry that holds a byte, or of the nearest one. */
  private indexAt(byteIndex: number): number {
    let [low, high] = [0, this.entries.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.entries[middle].byteStart <= byteIndex) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
