// Reads the input of the sax layer or the saxes layer.
//
// Those peers accept what expat refuses, and report errors at their own places, so the reader cannot
// serve. Instead, the engine scans each slice for plain tokens, which mean the same to every parser, and
// `replay` turns those into events. At any other token, the layer's own `readToken` reads a character at
// a time by the rules of its peer. That is a generator, which yields when a chunk ends inside the token.
//
// So a tokenizer is either between tokens (`task` is null) or inside one. What must hold:
// - A scanned token is used only if it begins exactly where the input stands. The scanner cannot know
//   where an odd token ends, so its entries inside one are skipped.
// - A listener may close this parser or run another, so the batch is read anew after each event.
import { Event, FieldWord, Head, ScanFlag, Word } from '../../engine/batch';
import { Engine } from '../../engine/engine';
import { learnLayout } from '../../v8/objects';
import type { Cursor, TokenSteps } from './cursor';
import { LimitExceeded, type LimitChecker } from './limit-checker';

/** The longest slice that native/scanner/scanner.h takes. */
const SLICE = 16 * 1024;
/** A shorter slice is not worth the call to the engine. */
const SHORTEST_SLICE = 4;
const PAST_ANY_BATCH = 2 ** 30;

/** The calls through which a plain tag reaches either layer's document state. */
export interface TagHandler {
  /** The tag that has been begun last. */
  readonly tag: { attributes: object } | null;
  addAttribute(name: string, value: string, mayRepeat: boolean): void;
  openTag(isEmpty: boolean): void;
  closeTag(name: string): void;
}

export abstract class Tokenizer {
  abstract readonly state: TagHandler;
  /** Whether listeners may be running, so that a write must be queued. */
  isBusy = false;
  /** The limit that has ended the document. */
  limitMessage: string | null = null;

  /** The token that the last chunk has cut. */
  private task: TokenSteps | null = null;
  private tokenStart = 0;
  private engine: Engine | null = null;
  /** Where the scanned slice begins in the chunk, its next entry, and when to scan again. */
  private offset = 0;
  private entry = 0;
  private nextScan = 0;

  constructor(
    readonly input: Cursor,
    readonly checker: LimitChecker,
  ) {}

  /** Reads one token, or some text. It must take at least a character, or change the state. */
  protected abstract readToken(): TokenSteps;
  /** Whether a plain token would mean what it says, here. */
  protected abstract get takesPlainTokens(): boolean;
  protected abstract fail(message: string): void;

  // These take a plain token, at offsets into the chunk. One that returns false or null leaves the token to
  // `readToken`, and must not have made an event.
  /** An indent is an index into INDENTS. */
  protected abstract takeText(from: number, to: number, scanFlags: number, indent: number): boolean;
  protected abstract takeComment(from: number, to: number, scanFlags: number): boolean;
  protected abstract takeCdata(from: number, to: number, scanFlags: number): boolean;
  protected abstract attributeValue(source: string, scanFlags: number): string | null;
  protected abstract takeTagStart(from: number, name: string): void;
  /**
   * Ends the text before markup that begins at `from`. The peer has read up to `at` at its first
   * event.
   */
  protected abstract enterMarkup(from: number, at: number): void;

  get isInToken(): boolean {
    return this.task !== null;
  }

  /** The character that was read last, while a chunk is being read. */
  get lastUnit(): string {
    return this.input.text.charAt(this.input.at - 1);
  }

  write(chunk: string): void {
    if (this.limitMessage !== null) return this.fail(this.limitMessage);
    this.isBusy = true;
    this.checker.input += chunk.length;
    this.input.load(chunk);
    this.nextScan = 0;
    try {
      this.read();
    } catch (error) {
      this.task = null;
      if (!(error instanceof LimitExceeded)) throw error;
      this.fail((this.limitMessage = error.message));
    } finally {
      this.isBusy = false;
      this.leaveSlice();
      this.input.load('');
      this.engine?.release();
      this.engine = null;
    }
  }

  /** Drops the chunk after the current token, because a listener has closed the parser. */
  stop(): void {
    this.input.dropRest();
    this.entry = PAST_ANY_BATCH;
  }

  /**
   * Exempts the current token from limits.tokenBytes. A CDATA section is text, and may have any
   * length.
   */
  liftTokenLimit(): void {
    this.tokenStart = Infinity;
  }

  private read(): void {
    const { input, checker } = this;
    while (input.hasInput()) {
      if (this.task === null) {
        if (input.depth === 0 && this.takesPlainTokens && this.takeScanned()) continue;
        this.tokenStart = input.position;
        this.task = this.readToken();
      }
      if (input.depth === 0) {
        const last = this.tokenStart + checker.limits.tokenBytes - input.base;
        input.end = last < input.text.length ? last : input.text.length;
        if (input.end <= input.at) checker.refuse('tokenBytes');
      }
      if (this.task.next().done) this.task = null;
    }
  }

  /** Returns whether it has moved on. */
  private takeScanned(): boolean {
    const { input } = this;
    const start = input.at;
    if (start >= this.nextScan && input.text.length - start >= SHORTEST_SLICE) this.scan();
    if (this.engine !== null) this.replay(this.engine);
    return input.at > start;
  }

  /** Takes over the scanner's count of lines, once the input has passed the scanned slice. */
  private leaveSlice(): void {
    const { engine, input, offset } = this;
    if (engine === null || input.depth > 0) return;
    const { byteIndex: reached, line: lineFeeds } = engine.end;
    if (input.at >= offset + reached && lineFeeds >= 0) {
      input.passLines(offset, offset + reached, lineFeeds);
    }
  }

  private scan(): void {
    this.leaveSlice();
    const { text, at } = this.input;
    const engine = (this.engine ??= Engine.borrow());
    engine.scan(text.slice(at, at + SLICE));
    const { names, countedBy } = engine.nameTable;
    while (countedBy.length < names.length) countedBy.push(0);
    this.offset = at;
    this.entry = 0;
    // The next scan begins at least half a slice later, or the same text could be scanned many
    // times.
    const isLast = at + SLICE >= text.length;
    this.nextScan = at + (isLast ? SLICE : Math.max(engine.end.byteIndex, SLICE / 2));
  }

  /** Takes entries for as long as each begins where the input stands. */
  private replay(engine: Engine): void {
    const { input, offset } = this;
    while (this.entry < engine.wordCount) {
      const { entry } = this;
      const { words } = engine; // The words move when a listener runs another parser.
      const from = offset + words[entry + Word.From];
      if (from > input.at) return;
      const head = words[entry];
      this.entry += Word.FirstField + FieldWord.Count * (head >> Head.CountShift);
      if (from < input.at) continue;

      const to = offset + words[entry + Word.To];
      const value = words[entry + Word.Value];
      const kind: Event = head & ScanFlag.KindMask;
      if (kind === Event.Characters) {
        if (!this.takeText(from, to, head, value)) return;
        input.at = to;
        continue;
      }
      if (kind === Event.StartElement) {
        if (!this.takeStartTag(engine, entry, from, to)) return;
      } else if (kind === Event.EndElement) {
        this.enterMarkup(from, to);
        this.state.closeTag(engine.nameTable.names[value]);
      } else if (kind === Event.Comment) {
        if (!this.takeComment(from, to, head)) return;
      } else if (!this.takeCdata(from, to, head)) {
        return;
      }
      if (!this.takesPlainTokens) return;
    }
  }

  private takeStartTag(engine: Engine, entry: number, from: number, to: number): boolean {
    const { input, offset } = this;
    const { text } = input;
    const head = engine.words[entry];
    const count = head >> Head.CountShift;
    let field = entry + Word.FirstField;
    const needsWork = head & (ScanFlag.HasReferences | ScanFlag.HasSpaces | ScanFlag.IsUnusual);
    const values = needsWork ? this.valuesOf(engine, field, count, head) : null;
    if (needsWork && values === null) return false;

    this.takeTagStart(from, this.nameAt(engine, entry + Word.Value));
    for (let i = 0; i < count; i++, field += FieldWord.Count) {
      const { words } = engine;
      const end = offset + words[field + FieldWord.To];
      const value = values ? values[i] : text.slice(offset + words[field + FieldWord.From], end);
      input.at = end + 1;
      this.state.addAttribute(this.nameAt(engine, field), value, false);
    }
    input.at = to;
    if (this.state.tag !== null) learnLayout(this.state.tag.attributes, count);
    this.state.openTag((head & ScanFlag.IsEmpty) !== 0);
    return true;
  }

  private valuesOf(
    { words }: Engine,
    field: number,
    count: number,
    scanFlags: number,
  ): string[] | null {
    const { input, offset } = this;
    const values: string[] = [];
    for (; values.length < count; field += FieldWord.Count) {
      const from = offset + words[field + FieldWord.From];
      const value = this.attributeValue(
        input.text.slice(from, offset + words[field + FieldWord.To]),
        scanFlags,
      );
      if (value === null) return null;
      values.push(value);
    }
    return values;
  }

  private nameAt({ words, nameTable }: Engine, word: number): string {
    const index = words[word];
    const name = nameTable.names[index];
    if (nameTable.countedBy[index] !== this.checker.document) {
      nameTable.countedBy[index] = this.checker.document;
      this.checker.countName(name);
    }
    return name;
  }
}
