import { INDENTS, ScanFlag } from '../../engine/batch';
import { isWhitespace, isSpace } from '../../xml/syntax';
import type { TokenSteps } from '../common/cursor';
import { expandPlainly } from '../common/references';
import { Tokenizer } from '../common/tokenizer';
import type { DocumentState } from './document-state';
import { readCdata, readComment, readDoctype, readInstruction, readKeyword } from './markup';
import { isNameStart, Stops } from './reader';
import { readReference } from './references';
import { CDATA_END_IN_TEXT, readEndTag, readStartTag } from './tags';

const IN_TEXT = new Stops('<&]>');

const enum Start {
  BeforeMark,
  InWhitespace,
  Passed,
}

/** Reads one document as saxes does. */
export class SaxesTokenizer extends Tokenizer {
  private start: Start;
  /** How many "]" the text so far ends in. */
  private brackets = 0;
  /** A CR or half a pair that ended the last chunk. */
  private held = '';

  constructor(readonly state: DocumentState) {
    super(state.reader.input, state.checker);
    this.start = state.isFragment ? Start.Passed : Start.BeforeMark;
  }

  override write(chunk: string): void {
    const text = this.held + chunk;
    const last = text === '' ? 0 : text.charCodeAt(text.length - 1);
    this.held = last === 0xd || last >> 10 === 0x36 ? text.slice(-1) : '';
    super.write(this.held === '' ? text : text.slice(0, -1));
  }

  end(): void {
    const { state, held } = this;
    this.held = '';
    if (held !== '') super.write(held);
    if (this.limitMessage !== null) return;
    if (!state.sawRoot) state.fail('document must contain a root element.');
    for (let tag; (tag = state.tags.pop());) state.fail(`unclosed tag: ${tag.name}`);
    if (this.isInToken || this.start === Start.InWhitespace) state.fail('unexpected end.');
    state.endText();
  }

  plainEntity(name: string): string | undefined {
    return name === '' ? undefined : this.state.parser.ENTITIES[name];
  }

  protected fail(message: string): void {
    this.state.fail(message);
  }

  protected *readToken(): TokenSteps {
    const { state } = this;
    if (this.start !== Start.Passed) return this.readStart();
    const stop = this.readText();
    if (stop === '&') state.addText(yield* readReference(state));
    if (stop === '<') yield* this.readMarkup();
    if (stop !== null) state.mayDeclare = false;
  }

  protected get takesPlainTokens(): boolean {
    return this.start === Start.Passed && this.brackets === 0;
  }

  protected takeText(from: number, to: number, scanFlags: number, indent: number): boolean {
    const { state } = this;
    if (indent !== 0) {
      state.addText(INDENTS[indent]);
      return true;
    }
    if (state.tags.length === 0 && !state.isFragment) return false;
    const source = this.textAt(from, to, scanFlags);
    const text =
      source !== null && scanFlags & ScanFlag.HasReferences ? expandPlainly(source, this) : source;
    if (text !== null) state.addText(text);
    return text !== null;
  }

  protected takeComment(from: number, to: number, scanFlags: number): boolean {
    const text = this.textAt(from + '<!--'.length, to - '-->'.length, scanFlags);
    if (text === null) return false;
    this.enterMarkup(from, to - 1);
    this.state.listeners.comment?.call(this.state.parser, text);
    this.input.at = to;
    return true;
  }

  protected takeCdata(from: number, to: number, scanFlags: number): boolean {
    const start = from + '<![CDATA['.length;
    const text = this.textAt(start, to - ']]>'.length, scanFlags);
    if (text === null) return false;
    this.enterMarkup(from, start);
    this.state.checkPlace();
    this.input.at = to;
    this.state.listeners.cdata?.call(this.state.parser, text);
    return true;
  }

  protected attributeValue(source: string, scanFlags: number): string | null {
    if (scanFlags & ScanFlag.IsUnusual) return null;
    const value = scanFlags & ScanFlag.HasSpaces ? source.replace(/\r\n|[\t\n\r]/g, ' ') : source;
    return scanFlags & ScanFlag.HasReferences ? expandPlainly(value, this) : value;
  }

  protected takeTagStart(from: number, name: string): void {
    const end = from + 1 + name.length;
    const isCrLf = this.input.text.charCodeAt(end) === 0xd && this.input.text[end + 1] === '\n';
    this.enterMarkup(from, isCrLf ? end + 2 : end + 1);
    this.state.beginTag(name);
  }

  /** saxes reports text at the "<". */
  protected enterMarkup(from: number, at: number): void {
    this.state.mayDeclare = false;
    this.input.at = from + 1;
    this.state.endText();
    this.input.at = at;
  }

  private textAt(from: number, to: number, scanFlags: number): string | null {
    if (scanFlags & ScanFlag.IsUnusual) return null;
    const source = this.input.text.slice(from, to);
    return scanFlags & ScanFlag.HasSpaces ? source.replace(/\r\n?/g, '\n') : source;
  }

  /** A byte-order mark and the whitespace after it are no text. */
  private readStart(): void {
    const { input, state } = this;
    if (this.start === Start.BeforeMark && input.peek() === '\uFEFF') input.next();
    this.start = Start.InWhitespace;
    for (let character; (character = state.reader.next()) !== undefined;) {
      if (character !== '<') state.mayDeclare = false;
      if (isSpace(character)) continue;
      state.reader.unread(character);
      this.start = Start.Passed;
      return;
    }
  }

  /** Returns the "<" or "&" that it has read. It leaves a "<" to the scan if it can. */
  private readText(): string | null {
    const { input, state } = this;
    const from = input.at;
    const isInside = state.tags.length > 0;
    let isStray = false;
    let character: string | undefined;
    do {
      const run = input.run(IN_TEXT.run);
      state.addText(run);
      isStray ||= !isInside && !isWhitespace(run);
      if (run !== '') this.brackets = 0;
      if (input.at > from && !isStray && input.peek() === '<') return null;
      if ((character = state.reader.next()) === undefined) break;

      if (character === '>' && this.brackets >= 2 && isInside) {
        state.fail(CDATA_END_IN_TEXT);
      }
      this.brackets = character === ']' ? this.brackets + 1 : 0;
      isStray ||= !isInside && character !== '<' && !isSpace(character);
      if (character === '<') state.endText();
      else if (character !== '&') state.addText(character);
    } while (character !== '<' && character !== '&');
    if (isStray) state.checkPlace();
    return character ?? null;
  }

  /** Reads from after the "<". */
  private *readMarkup(): TokenSteps {
    const { state } = this;
    const character = state.reader.next() ?? (yield* state.reader.awaitNext());
    if (character === '?') return yield* readInstruction(state);
    if (character === '/') return yield* readEndTag(state);
    if (isNameStart(character)) return yield* readStartTag(state, character);
    if (character !== '!') return state.fail('disallowed character in tag name');

    const keyword = yield* readKeyword(state);
    if (keyword === '--') return yield* readComment(state);
    if (keyword === 'DOCTYPE') return yield* readDoctype(state);
    this.liftTokenLimit();
    yield* readCdata(state);
  }
}
