import { INDENTS, ScanFlag } from '../../engine/batch';
import { DEFAULT_LIMITS, type Limits } from '../../sax/limits';
import { Cursor, type TokenSteps } from '../common/cursor';
import { withCause } from '../common/errors';
import { LimitChecker } from '../common/limit-checker';
import { expandPlainly } from '../common/references';
import { Tokenizer } from '../common/tokenizer';
import { Mode, PARTS, DocumentState } from './document-state';
import { readCdata, readDeclaration, readInstruction, readInternalSubset } from './markup';
import { isNameStart, skipSpaces, SPACES } from './reading';
import { needsParsing, readReference } from './references';
import { shared } from './shared';
import { readEndTag, readStartTag } from './tags';
import type { Host } from './types';

const LINE_FEED = /\n/g;
const TEXT = /[^<&]*/y;

function longestPartIn({ opt }: Host): number {
  return opt.maxBufferLength ?? shared.exports.MAX_BUFFER_LENGTH;
}

/** A program that raises one of sax's bounds means to raise ours. */
function limitsFor(parser: Host): Limits {
  const { opt } = parser;
  const depth = Math.max(DEFAULT_LIMITS.depth, (opt.maxTagDepth || 0) + 1);
  const tokenBytes = Math.max(DEFAULT_LIMITS.tokenBytes, longestPartIn(parser));
  const isDefault = depth === DEFAULT_LIMITS.depth && tokenBytes === DEFAULT_LIMITS.tokenBytes;
  return isDefault ? DEFAULT_LIMITS : { ...DEFAULT_LIMITS, depth, tokenBytes };
}

/** Reads one document as sax does. */
export class SaxTokenizer extends Tokenizer {
  readonly state: DocumentState;
  /** No part can be over MAX_BUFFER_LENGTH before so much has been written. */
  private nextCheck: number;
  private isAfterReturn = false;

  constructor(parser: Host) {
    super(new Cursor(LINE_FEED, 0), new LimitChecker(limitsFor(parser)));
    this.state = new DocumentState(parser, this.input, this.checker, (message, tags) =>
      this.fail(message, tags),
    );
    this.nextCheck = longestPartIn(parser);
  }

  override write(chunk: string): void {
    if (
      this.state.isVersion2 &&
      this.state.strict &&
      (this.isAfterReturn || chunk.includes('\r'))
    ) {
      this.writeWithLineFeeds(chunk);
    } else super.write(chunk);
    if (this.checker.input >= this.nextCheck && this.limitMessage === null) this.checkParts();
  }

  end(): void {
    const { state } = this;
    if (this.limitMessage === null) {
      if (state.isInRoot) state.failIfStrict('Unclosed root tag');
      if (state.isVersion2 && state.mode < Mode.Text) state.failIfStrict('Empty document');
      if (this.isInToken || state.mode > Mode.Text) this.fail('Unexpected end');
    }
    state.endText();
  }

  flush(): void {
    for (const part of ['textNode', 'cdata', 'script'] as const) this.flushPart(part);
  }

  fail(reason: string, tags?: object): void {
    const { parser } = this.state;
    this.state.endText();
    const { line, column, position } = this.input;
    const place = `\nLine: ${line}\nColumn: ${column}\nChar: ${this.lastUnit}`;
    const error = new Error(parser.opt.position === false ? reason : reason + place);
    parser.error = withCause(error, reason, line + 1, column, {
      position,
      char: this.lastUnit,
      ...tags,
    });
    parser.onerror?.(error);
  }

  plainEntity(name: string): string | undefined {
    const text = this.state.parser.ENTITIES[name];
    return text && !needsParsing(this.state, text) ? text : undefined;
  }

  protected *readToken(): TokenSteps {
    const { state } = this;
    if (state.mode === Mode.Script) return yield* this.readScript();
    if (state.mode < Mode.Text) return this.readStart();
    const isAtMarkup = state.mode === Mode.Text ? this.readText() : readInternalSubset(state);
    if (yield* isAtMarkup) yield* this.readMarkup();
  }

  /** Unless strict, all that follows the root is text. A scanned token does not tell the locations of its parts. */
  protected get takesPlainTokens(): boolean {
    const { state } = this;
    return (
      state.mode === Mode.Text &&
      (!state.closedRoot || (state.strict && !state.opt.multipleDocuments)) &&
      state.doctype === '' &&
      !state.hasLocations
    );
  }

  protected takeText(from: number, to: number, scanFlags: number, indent: number): boolean {
    const { state } = this;
    if (!state.isInRoot && indent === 0) return false;
    const isIndent = indent !== 0 && !(scanFlags & ScanFlag.HasSpaces);
    const source = isIndent ? INDENTS[indent] : this.input.text.slice(from, to);
    const text = scanFlags & ScanFlag.HasReferences ? expandPlainly(source, this) : source;
    if (text === null) return false;
    state.textNode = state.textNode === '' ? text : state.textNode + text;
    return true;
  }

  protected takeComment(from: number, to: number): boolean {
    const text = this.input.text.slice(from + '<!--'.length, to - '-->'.length);
    this.enterMarkup(from, to - 1);
    this.state.reportComment(text);
    this.input.at = to;
    return true;
  }

  protected takeCdata(from: number, to: number): boolean {
    if (this.state.isVersion2 && !this.state.isInRoot) return false;
    const start = from + '<![CDATA['.length;
    const text = this.input.text.slice(start, to - ']]>'.length);
    this.enterMarkup(from, start);
    this.state.next().onopencdata?.();
    this.input.at = to;
    this.state.endCdata(text);
    return true;
  }

  protected attributeValue(written: string, scanFlags: number): string | null {
    const source = scanFlags & ScanFlag.HasSpaces ? this.state.withSpaces(written) : written;
    return scanFlags & ScanFlag.HasReferences ? expandPlainly(source, this) : source;
  }

  protected takeTagStart(from: number, name: string): void {
    this.enterMarkup(from, from + name.length + 2);
    this.state.beginTag(name);
  }

  protected enterMarkup(from: number, at: number): void {
    this.state.startTagPosition = this.input.base + from + 1;
    this.input.at = at;
  }

  /** A strict sax 2 makes a line feed of each line end. Only `locations` needs the position to be right in between. */
  private writeWithLineFeeds(chunk: string): void {
    for (const piece of this.state.hasLocations ? chunk.split(/(?<=\r)/) : [chunk]) {
      const rest = this.isAfterReturn && piece[0] === '\n' ? piece.slice(1) : piece;
      const text = rest.replace(/\r\n?/g, '\n');
      if (piece !== '') this.isAfterReturn = piece.endsWith('\r');
      this.input.position += piece.length - rest.length;
      super.write(text);
      this.input.position += rest.length - text.length;
    }
  }

  /** A byte-order mark and the whitespace after it are no text. */
  private readStart(): void {
    const { state, input } = this;
    if (state.mode === Mode.BeforeMark && input.peek() === '\uFEFF') {
      state.markLength = input.next()?.length ?? 0;
    }
    state.mode = Mode.BeforeFirstTag;
    input.run(SPACES);
    const unit = input.peek();
    if (unit !== undefined) state.mode = Mode.Text;
    if (unit === undefined || unit === '<') return;
    input.next();
    state.failIfStrict('Non-whitespace before first tag.');
    state.textNode = unit;
  }

  /** Returns true after a "<". */
  private *readText(): TokenSteps<boolean> {
    const { state, input } = this;
    const outside = state.strict
      ? SPACES
      : state.closedRoot && !state.opt.multipleDocuments
        ? /[^&]*/y
        : TEXT;
    const run = input.run(state.isInRoot ? TEXT : outside);
    state.textNode += run;
    if (run !== '') return false;
    const unit = input.next() as string;
    if (unit === '<') return true;
    if (!state.isInRoot) state.failIfStrict('Text data outside of root node.');
    if (unit === '&') yield* readReference(state, 'textNode');
    else state.textNode += unit;
    return false;
  }

  /** Reads from after the "<". */
  private *readMarkup(): TokenSteps {
    const { state, input } = this;
    const start = (state.startTagPosition = input.position);
    state.tokenStart = state.location(1) ?? null;
    const unit = yield* skipSpaces(state);
    if (isNameStart(unit)) return yield* readStartTag(state, unit);
    if (unit === '/') return yield* readEndTag(state);
    if (unit === '?') return yield* readInstruction(state);
    if (unit !== '!') {
      state.failIfStrict('Unencoded <');
      const spaces = state.opt.position === false ? 0 : Math.max(input.position - start - 1, 0);
      state.textNode += `<${' '.repeat(spaces)}${unit}`;
    } else if (yield* readDeclaration(state)) {
      this.liftTokenLimit();
      yield* readCdata(state);
    }
  }

  private *readScript(): TokenSteps {
    const { state, input } = this;
    const run = input.run(/[^<]*/y);
    state.script += run;
    if (run !== '') return;
    input.next();
    const unit = input.next() ?? (yield* input.awaitNext());
    if (unit !== '/') return void (state.script += `<${unit}`);
    state.mode = Mode.Text;
    yield* readEndTag(state);
  }

  /** After a write, text that has grown long is reported, and any other long part is an error. */
  private checkParts(): void {
    const most = longestPartIn(this.state.parser);
    let longest = 0;
    for (const part of PARTS) {
      const { length } = this.state[part];
      longest = Math.max(longest, length);
      if (length <= Math.max(most, 10)) continue;
      if (part === 'textNode' || part === 'cdata' || part === 'script') this.flushPart(part);
      else this.fail(`Max buffer length exceeded: ${part}`);
    }
    this.nextCheck = this.checker.input + most - longest;
  }

  private flushPart(part: 'textNode' | 'cdata' | 'script'): void {
    const { state } = this;
    if (part === 'textNode') return state.endText();
    const text = state.take(part);
    if (text !== '') state.next()[`on${part}`]?.(text);
  }
}
