import type { Position } from '../sax/locator';

/** References can make a run's source endlessly longer than its text. */
const LONGEST_SOURCE = 64 << 20;

/** A run of text that comes in parts, over several batches. Joining them copies nothing. */
export class LongText {
  isOpen = true;
  text = '';
  /** The source, with a character for each byte, or null if it is too long to keep. */
  source: string | null = '';
  sourceLength = 0;
  readonly start: Position;

  constructor(start: Position) {
    this.start = { ...start };
  }

  add(text: string, source: string): void {
    this.text += text;
    this.sourceLength += source.length;
    this.source = this.sourceLength > LONGEST_SOURCE ? null : this.source + source;
  }
}
