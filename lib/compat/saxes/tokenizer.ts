import { INDENTS, Trait } from '../../engine/batch';
import { isWhitespace } from '../../sax/syntax';
import type { Reading } from '../common/cursor';
import { expandPlainly } from '../common/references';
import { isSpace } from '../common/syntax';
import { Tokenizer } from '../common/tokenizer';
import { readCdata, readComment, readDoctype, readInstruction, readKeyword } from './markup';
import { isNameStart, Stops } from './reader';
import { readReference } from './references';
import { CDATA_END_IN_TEXT, readEndTag, readStartTag } from './tags';
import type { Tree } from './tree';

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

  constructor(readonly tree: Tree) {
    super(tree.reader.input, tree.budget);
    this.start = tree.isFragment ? Start.Passed : Start.BeforeMark;
  }

  override write(chunk: string): void {
    const text = this.held + chunk;
    const last = text === '' ? 0 : text.charCodeAt(text.length - 1);
    this.held = last === 0xd || last >> 10 === 0x36 ? text.slice(-1) : '';
    super.write(this.held === '' ? text : text.slice(0, -1));
  }

  end(): void {
    const { tree, held } = this;
    this.held = '';
    if (held !== '') super.write(held);
    if (this.excess !== null) return;
    if (!tree.sawRoot) tree.fail('document must contain a root element.');
    for (let tag; (tag = tree.tags.pop());) tree.fail(`unclosed tag: ${tag.name}`);
    if (this.isInToken || this.start === Start.InWhitespace) tree.fail('unexpected end.');
    tree.endText();
  }

  plainEntity(name: string): string | undefined {
    return name === '' ? undefined : this.tree.parser.ENTITIES[name];
  }

  protected fail(message: string): void {
    this.tree.fail(message);
  }

  protected *readToken(): Reading {
    const { tree } = this;
    if (this.start !== Start.Passed) return this.readStart();
    const stop = this.readText();
    if (stop === '&') tree.addText(yield* readReference(tree));
    if (stop === '<') yield* this.readMarkup();
    if (stop !== null) tree.mayDeclare = false;
  }

  protected get takesPlainTokens(): boolean {
    return this.start === Start.Passed && this.brackets === 0;
  }

  protected takeText(from: number, to: number, traits: number, indent: number): boolean {
    const { tree } = this;
    if (indent !== 0) {
      tree.addText(INDENTS[indent]);
      return true;
    }
    if (tree.tags.length === 0 && !tree.isFragment) return false;
    const source = this.textAt(from, to, traits);
    const text =
      source !== null && traits & Trait.HasReferences ? expandPlainly(source, this) : source;
    if (text !== null) tree.addText(text);
    return text !== null;
  }

  protected takeComment(from: number, to: number, traits: number): boolean {
    const text = this.textAt(from + '<!--'.length, to - '-->'.length, traits);
    if (text === null) return false;
    this.enterMarkup(from, to - 1);
    this.tree.listeners.comment?.call(this.tree.parser, text);
    this.input.at = to;
    return true;
  }

  protected takeCdata(from: number, to: number, traits: number): boolean {
    const start = from + '<![CDATA['.length;
    const text = this.textAt(start, to - ']]>'.length, traits);
    if (text === null) return false;
    this.enterMarkup(from, start);
    this.tree.checkPlace();
    this.input.at = to;
    this.tree.listeners.cdata?.call(this.tree.parser, text);
    return true;
  }

  protected attributeValue(source: string, traits: number): string | null {
    if (traits & Trait.IsUnusual) return null;
    const value = traits & Trait.HasSpaces ? source.replace(/\r\n|[\t\n\r]/g, ' ') : source;
    return traits & Trait.HasReferences ? expandPlainly(value, this) : value;
  }

  protected takeTagStart(from: number, name: string): void {
    const end = from + 1 + name.length;
    const isCrLf = this.input.text.charCodeAt(end) === 0xd && this.input.text[end + 1] === '\n';
    this.enterMarkup(from, isCrLf ? end + 2 : end + 1);
    this.tree.beginTag(name);
  }

  /** saxes reports text at the "<". */
  protected enterMarkup(from: number, at: number): void {
    this.tree.mayDeclare = false;
    this.input.at = from + 1;
    this.tree.endText();
    this.input.at = at;
  }

  private textAt(from: number, to: number, traits: number): string | null {
    if (traits & Trait.IsUnusual) return null;
    const source = this.input.text.slice(from, to);
    return traits & Trait.HasSpaces ? source.replace(/\r\n?/g, '\n') : source;
  }

  /** A byte-order mark and the whitespace after it are no text. */
  private readStart(): void {
    const { input, tree } = this;
    if (this.start === Start.BeforeMark && input.peek() === '\uFEFF') input.next();
    this.start = Start.InWhitespace;
    for (let character; (character = tree.reader.next()) !== undefined;) {
      if (character !== '<') tree.mayDeclare = false;
      if (isSpace(character)) continue;
      tree.reader.unread(character);
      this.start = Start.Passed;
      return;
    }
  }

  /** Returns the "<" or "&" that it has read. It leaves a "<" to the scan if it can. */
  private readText(): string | null {
    const { input, tree } = this;
    const from = input.at;
    const isInside = tree.tags.length > 0;
    let isStray = false;
    let character: string | undefined;
    do {
      const run = input.run(IN_TEXT.run);
      tree.addText(run);
      isStray ||= !isInside && !isWhitespace(run);
      if (run !== '') this.brackets = 0;
      if (input.at > from && !isStray && input.peek() === '<') return null;
      if ((character = tree.reader.next()) === undefined) break;

      if (character === '>' && this.brackets >= 2 && isInside) {
        tree.fail(CDATA_END_IN_TEXT);
      }
      this.brackets = character === ']' ? this.brackets + 1 : 0;
      isStray ||= !isInside && character !== '<' && !isSpace(character);
      if (character === '<') tree.endText();
      else if (character !== '&') tree.addText(character);
    } while (character !== '<' && character !== '&');
    if (isStray) tree.checkPlace();
    return character ?? null;
  }

  /** After the "<". */
  private *readMarkup(): Reading {
    const { tree } = this;
    const character = tree.reader.next() ?? (yield* tree.reader.awaitNext());
    if (character === '?') return yield* readInstruction(tree);
    if (character === '/') return yield* readEndTag(tree);
    if (isNameStart(character)) return yield* readStartTag(tree, character);
    if (character !== '!') return tree.fail('disallowed character in tag name');

    const keyword = yield* readKeyword(tree);
    if (keyword === '--') return yield* readComment(tree);
    if (keyword === 'DOCTYPE') return yield* readDoctype(tree);
    this.liftTokenLimit();
    yield* readCdata(tree);
  }
}
