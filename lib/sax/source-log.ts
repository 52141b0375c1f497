/**
 * The decoded input of one entity, as UTF-8, for as long as its source text may be asked for. The
 * engine's own copy will not do, because it lasts for one batch, and has XML 1.1's line ends changed.
 */
export class SourceLog {
  /** A byte index from which the input is kept even after the engine has moved on. */
  keepFrom = Infinity;
  private chunks: { start: number; bytes: Buffer }[] = [];
  private end = 0;

  /**
   * Adds input, and drops what lies before `windowStart`, where the earliest event to come can
   * begin.
   */
  append(bytes: Buffer, windowStart: number): void {
    const obsolete = this.indexOfChunkAt(Math.min(windowStart, this.keepFrom));
    if (obsolete > 0) this.chunks = this.chunks.slice(obsolete);
    if (bytes.length === 0) return;
    this.chunks.push({ start: this.end, bytes });
    this.end += bytes.length;
  }

  textBetween(from: number, to: number): string {
    const parts = this.chunks
      .slice(this.indexOfChunkAt(from), this.indexOfChunkAt(to) + 1)
      .map(({ start, bytes }) => bytes.subarray(Math.max(from - start, 0), to - start));
    return (parts.length === 1 ? parts[0] : Buffer.concat(parts)).toString();
  }

  private indexOfChunkAt(byteIndex: number): number {
    let [low, high] = [0, this.chunks.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.chunks[middle].start <= byteIndex) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
