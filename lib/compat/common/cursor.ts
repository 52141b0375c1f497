/** Reads a token, and yields whenever it has to wait for the next chunk. */
export type TokenSteps<Result = void> = Generator<void, Result, void>;

interface Outer {
  text: string;
  at: number;
  end: number;
  nextBreak: number;
}

/** A place in the chunk that is being read. Lines are counted only when asked for, or at its end. */
export class Cursor {
  text = '';
  at = 0;
  /** How far `next` and `run` may go. */
  end = 0;
  /** The position of the chunk's start in the document. */
  base = 0;

  /** The chunks that inserted text has interrupted. */
  private readonly outers: Outer[] = [];
  private counted = 0;
  /**
   * The end of the first line break after `counted`. It is out of date unless it is greater than
   * that.
   */
  private nextBreak = 0;
  private lineStart = 0;
  private columnShift = 0;

  /**
   * `lineBreaks` is a global pattern for a line end, and for a surrogate pair that takes one
   * column.
   */
  constructor(
    private lineBreaks: RegExp,
    private lines: number,
  ) {}

  get position(): number {
    return this.base + this.at;
  }

  set position(position: number) {
    this.lineStart += position - this.position;
    this.base = position - this.at;
  }

  get line(): number {
    this.countTo(this.at);
    return this.lines;
  }

  set line(line: number) {
    this.countTo(this.at);
    this.lines = line;
  }

  /** The column in UTF-16 units. */
  get columnIndex(): number {
    this.countTo(this.at);
    return this.position - this.lineStart;
  }

  get column(): number {
    return this.columnIndex + this.columnShift;
  }

  set column(column: number) {
    this.columnShift = column - this.columnIndex;
  }

  /** How many inserted texts are being read. */
  get depth(): number {
    return this.outers.length;
  }

  /** Drops what is left of the last chunk. */
  load(text: string): void {
    if (this.outers.length > 0) this.outers.length = 0;
    this.turnTo(text);
  }

  dropRest(): void {
    if (this.outers.length > 0) this.outers.length = 0;
    this.text = this.text.slice(0, (this.end = this.at));
  }

  /** The text is read next, as if it stood here. */
  insert(text: string): void {
    this.countTo(this.at);
    this.outers.push({ text: this.text, at: this.at, end: this.end, nextBreak: this.nextBreak });
    this.turnTo(text);
  }

  hasInput(): boolean {
    return this.peek() !== undefined || this.at < this.text.length;
  }

  peek(): string | undefined {
    while (this.at >= this.end) if (!this.leaveInserted()) return undefined;
    return this.text[this.at];
  }

  next(): string | undefined {
    const unit = this.peek();
    if (unit !== undefined) this.at++;
    return unit;
  }

  /** Waits for the next chunk and returns its first unit. Call it when `next` has returned nothing. */
  *awaitNext(): TokenSteps<string> {
    while (this.peek() === undefined) yield;
    return this.text[this.at++];
  }

  /** Reads as much as a sticky pattern of the form `[…]*` matches. */
  run(pattern: RegExp): string {
    let run = '';
    do {
      const from = (pattern.lastIndex = this.at);
      if (pattern.test(this.text)) this.at = Math.max(from, Math.min(pattern.lastIndex, this.end));
      run += this.text.slice(from, this.at);
    } while (this.at >= this.end && this.leaveInserted());
    return run;
  }

  changeLineBreaks(lineBreaks: RegExp): void {
    this.countTo(this.at);
    this.lineBreaks = lineBreaks;
    this.nextBreak = this.counted = this.at;
  }

  /**
   * Saves counting a stretch that has been read. Its only line ends are its line feeds, and without
   * any of those it has no marks at all.
   */
  passLines(from: number, to: number, lineFeeds: number): void {
    this.countTo(from);
    if (this.counted > from) return;
    if (lineFeeds === 0) return void (this.counted = to);
    this.counted = this.text.lastIndexOf('\n', to - 1) + 1;
    this.lines += lineFeeds;
    this.lineStart = this.base + this.counted;
    this.columnShift = 0;
  }

  private turnTo(text: string): void {
    this.countTo(this.at);
    this.base += this.at;
    this.text = text;
    this.end = text.length;
    this.at = this.counted = this.nextBreak = 0;
  }

  private leaveInserted(): boolean {
    const outer = this.outers.pop();
    if (outer === undefined) return false;
    this.turnTo('');
    Object.assign(this, outer);
    this.base -= this.counted = outer.at;
    return true;
  }

  private countTo(to: number): void {
    const { lineBreaks, text } = this;
    while (this.counted < to) {
      if (this.nextBreak <= this.counted) {
        lineBreaks.lastIndex = this.counted;
        this.nextBreak = lineBreaks.test(text) ? lineBreaks.lastIndex : text.length + 1;
      }
      if (this.nextBreak > to) return;
      this.counted = this.nextBreak;
      if (text.charCodeAt(this.counted - 1) >= 0xdc00) {
        this.columnShift--;
      } else {
        this.lines++;
        this.lineStart = this.base + this.counted;
        this.columnShift = 0;
      }
    }
  }
}
