import type { EventLocator } from '../sax/front-end';
import type { SourceLog } from '../sax/source-log';

/** Keeps the input from one event to a later one, for `details` and `raw`. Such stretches may nest. */
export class SourceKeeper {
  private readonly open: { source: SourceLog; from: number; keptBefore: number }[] = [];
  private countedTo = 0;

  constructor(private readonly locator: EventLocator) {}

  begin(from: number): void {
    const source = this.locator.source as SourceLog;
    if (this.open.length === 0) this.countedTo = from;
    this.open.push({ source, from, keptBefore: source.keepFrom });
    source.keepFrom = Math.min(source.keepFrom, from);
  }

  /** Returns the text since the latest `begin`. Other entities stand in it as references. */
  end(to: number): string {
    const [{ source, from, keptBefore }] = this.open.splice(-1);
    source.keepFrom = keptBefore;
    return source.textBetween(from, to);
  }

  /** Returns by how many bytes the kept input has grown since the last call. */
  count(): number {
    const source = this.open.at(0)?.source;
    if (!source) return 0;
    const from = this.countedTo;
    return (this.countedTo = source.end) - from;
  }
}
