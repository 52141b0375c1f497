import type { SourceLog } from '../front-end/source-log';

/** Keeps the input from one event to a later one, for `details` and `raw`. Such stretches may nest. */
export class SourceKeeper {
  private readonly keptBefore: number;
  private countedTo: number;

  constructor(
    private readonly source: SourceLog,
    private readonly from: number,
  ) {
    this.countedTo = from;
    this.keptBefore = source.keepFrom;
    source.keepFrom = Math.min(source.keepFrom, from);
  }

  /** Returns the text up to a byte index, and lets it go. Other entities stand in it as references. */
  end(to: number): string {
    this.release();
    return this.source.textBetween(this.from, to);
  }

  release(): void {
    this.source.keepFrom = this.keptBefore;
  }

  /** Returns by how many bytes the kept input has grown since the last call. */
  count(): number {
    const from = this.countedTo;
    return (this.countedTo = this.source.end) - from;
  }
}
