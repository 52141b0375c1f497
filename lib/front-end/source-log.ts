/** A piece of the input. Its `text` has a character for each byte, and is made when first needed. */
interface LoggedChunk {
  start: number;
  bytes: Buffer;
  text: string | null;
}

/**
 * The decoded input of one entity, as UTF-8, for as long as its source text may be asked for. The
 * engine's own copy will not do, because it lasts for one batch, and has XML 1.1's line ends changed.
 */
export class SourceLog {
  /** A byte index from which the input is kept even after the engine has moved on. */
  keepFrom = Infinity;
  /** The byte index at which the input so far ends. */
  end = 0;
  private chunks: LoggedChunk[] = [];

  /** Adds input, and drops what lies before `windowStart`, where the earliest event to come can begin. */
  append(bytes: Buffer, windowStart: number): void {
    const obsolete = this.indexOfChunkAt(Math.min(windowStart, this.keepFrom));
    if (obsolete > 0) this.chunks = this.chunks.slice(obsolete);
    if (bytes.length === 0) return;
    this.chunks.push({ start: this.end, bytes, text: null });
    this.end += bytes.length;
  }

  /** Drops all, and takes the next input to begin at a byte index. */
  restartAt(byteIndex: number): void {
    [this.chunks, this.end, this.keepFrom] = [[], byteIndex, Infinity];
  }

  /** Returns a log that holds some of this one's input for good. */
  excerpt(from: number, to: number): SourceLog {
    const log = new SourceLog();
    log.chunks = this.chunks.slice(this.indexOfChunkAt(from), this.indexOfChunkAt(to) + 1);
    log.end = to;
    return log;
  }

  /** Returns -1 for a byte that is not held. */
  byteAt(index: number): number {
    const chunk = this.chunks.at(this.indexOfChunkAt(index));
    return chunk?.bytes[index - chunk.start] ?? -1;
  }

  bytesBetween(from: number, to: number): Buffer {
    const first = this.chunks.at(this.indexOfChunkAt(from));
    if (first && from >= first.start && to <= first.start + first.bytes.length) {
      return first.bytes.subarray(from - first.start, to - first.start);
    }
    const parts = this.chunks
      .slice(this.indexOfChunkAt(from), this.indexOfChunkAt(to - 1) + 1)
      .map(({ start, bytes }) => bytes.subarray(Math.max(from - start, 0), to - start));
    return Buffer.concat(parts);
  }

  textBetween(from: number, to: number): string {
    return this.bytesBetween(from, to).toString();
  }

  /** Returns the bytes as a string with a character for each, which is much cheaper than decoding. */
  byteTextBetween(from: number, to: number): string {
    const chunk = this.chunks.at(this.indexOfChunkAt(from));
    if (!chunk || to > chunk.start + chunk.bytes.length) {
      return this.bytesBetween(from, to).toString('latin1');
    }
    return (chunk.text ??= chunk.bytes.toString('latin1')).slice(
      from - chunk.start,
      to - chunk.start,
    );
  }

  private indexOfChunkAt(byteIndex: number): number {
    let low = 0;
    for (let high = this.chunks.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (this.chunks[middle].start <= byteIndex) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
