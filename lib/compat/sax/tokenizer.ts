import { INDENTS, Trait } from '../../engine/batch';
import { DEFAULT_LIMITS } from '../../reader/limits';
import type { Limits } from '../../reader/limits';
import { Budget } from '../common/budget';
import { Cursor } from '../common/cursor';
import type { Reading } from '../common/cursor';
import { withCause } from '../common/errors';
import { expandPlainly } from '../common/references';
import { Tokenizer } from '../common/tokenizer';
import { readCdata, readDeclaration, readInstruction, readInternalSubset } from './markup';
import { isNameStart, skipSpaces, SPACES } from './reading';
import { needsParsing, readReference } from './references';
import { shared } from './shared';
import { readEndTag, readStartTag } from './tags';
import { Mode, PARTS, Tree } from './tree';
import type { Host } from './types';

const LINE_FEED = /\n/g;
const TEXT = /[^<&]*/y;

/** A program that raises one of sax's bounds means to raise ours. */
function limitsFor({ opt }: Host): Limits {
  const depth = Math.max(DEFAULT_LIMITS.depth, (opt.maxTagDepth || 0) + 1);
  const tokenBytes = Math.max(DEFAULT_LIMITS.tokenBytes, shared.exports.MAX_BUFFER_LENGTH);
  const isDefault = depth === DEFAULT_LIMITS.depth && tokenBytes === DEFAULT_LIMITS.tokenBytes;
  return isDefault ? DEFAULT_LIMITS : { ...DEFAULT_LIMITS, depth, tokenBytes };
}

/** Reads one document as sax does. */
export class SaxTokenizer extends Tokenizer {
  readonly tree: Tree;
  /** No part can be over MAX_BUFFER_LENGTH before so much has been written. */
  private nextCheck = shared.exports.MAX_BUFFER_LENGTH;

  constructor(parser: Host) {
    super(new Cursor(LINE_FEED, 0), new Budget(limitsFor(parser)));
    this.tree = new Tree(parser, this.input, this.budget, (message) => this.fail(message));
  }

  override write(chunk: string): void {
    super.write(chunk);
    if (this.budget.input >= this.nextCheck && this.excess === null) this.checkParts();
  }

  end(): void {
    const { tree } = this;
    if (this.excess === null) {
      if (tree.isInRoot) tree.failIfStrict('Unclosed root tag');
      if (this.isInToken || tree.mode > Mode.Text) this.fail('Unexpected end');
    }
    tree.endText();
  }

  flush(): void {
    for (const part of ['textNode', 'cdata', 'script'] as const) this.flushPart(part);
  }

  fail(reason: string): void {
    const { parser } = this.tree;
    this.tree.endText();
    const { line, column } = this.input;
    const place = `\nLine: ${line}\nColumn: ${column}\nChar: ${this.lastUnit}`;
    const error = new Error(parser.opt.position === false ? reason : reason + place);
    parser.error = withCause(error, reason, line + 1, column);
    parser.onerror?.(error);
  }

  plainEntity(name: string): string | undefined {
    const text = this.tree.parser.ENTITIES[name];
    return text && !needsParsing(this.tree, text) ? text : undefined;
  }

  protected *readToken(): Reading {
    const { tree } = this;
    if (tree.mode === Mode.Script) return yield* this.readScript();
    if (tree.mode < Mode.Text) return this.readStart();
    const isAtMarkup = tree.mode === Mode.Text ? this.readText() : readInternalSubset(tree);
    if (yield* isAtMarkup) yield* this.readMarkup();
  }

  /** Unless strict, all that follows the root is text. */
  protected get takesPlainTokens(): boolean {
    const { tree } = this;
    return tree.mode === Mode.Text && (tree.strict || !tree.closedRoot) && tree.doctype === '';
  }

  protected takeText(from: number, to: number, traits: number, indent: number): boolean {
    const { tree } = this;
    if (!tree.isInRoot && indent === 0) return false;
    const isIndent = indent !== 0 && !(traits & Trait.HasSpaces);
    const source = isIndent ? INDENTS[indent] : this.input.text.slice(from, to);
    const text = traits & Trait.HasReferences ? expandPlainly(source, this) : source;
    if (text === null) return false;
    tree.textNode = tree.textNode === '' ? text : tree.textNode + text;
    return true;
  }

  protected takeComment(from: number, to: number): boolean {
    const text = this.input.text.slice(from + '<!--'.length, to - '-->'.length);
    this.enterMarkup(from, to - 1);
    this.tree.reportComment(text);
    this.input.at = to;
    return true;
  }

  protected takeCdata(from: number, to: number): boolean {
    const start = from + '<![CDATA['.length;
    const text = this.input.text.slice(start, to - ']]>'.length);
    this.enterMarkup(from, start);
    this.tree.next().onopencdata?.();
    this.input.at = to;
    this.tree.endCdata(text);
    return true;
  }

  protected attributeValue(source: string, traits: number): string | null {
    return traits & Trait.HasReferences ? expandPlainly(source, this) : source;
  }

  protected takeTagStart(from: number, name: string): void {
    this.enterMarkup(from, from + name.length + 2);
    this.tree.beginTag(name);
  }

  protected enterMarkup(from: number, at: number): void {
    this.tree.startTagPosition = this.input.base + from + 1;
    this.input.at = at;
  }

  /** A byte-order mark and the whitespace after it are no text. */
  private readStart(): void {
    const { tree, input } = this;
    if (tree.mode === Mode.BeforeMark && input.peek() === '\uFEFF') input.next();
    tree.mode = Mode.BeforeFirstTag;
    input.run(SPACES);
    const unit = input.peek();
    if (unit !== undefined) tree.mode = Mode.Text;
    if (unit === undefined || unit === '<') return;
    input.next();
    tree.failIfStrict('Non-whitespace before first tag.');
    tree.textNode = unit;
  }

  /** Returns true after a "<". */
  private *readText(): Reading<boolean> {
    const { tree, input } = this;
    const outside = tree.strict ? SPACES : tree.closedRoot ? /[^&]*/y : TEXT;
    const run = input.run(tree.isInRoot ? TEXT : outside);
    tree.textNode += run;
    if (run !== '') return false;
    const unit = input.next() as string;
    if (unit === '<') return true;
    if (!tree.isInRoot) tree.failIfStrict('Text data outside of root node.');
    if (unit === '&') yield* readReference(tree, 'textNode');
    else tree.textNode += unit;
    return false;
  }

  /** After the "<". */
  private *readMarkup(): Reading {
    const { tree, input } = this;
    const start = (tree.startTagPosition = input.position);
    const unit = yield* skipSpaces(tree);
    if (isNameStart(unit)) return yield* readStartTag(tree, unit);
    if (unit === '/') return yield* readEndTag(tree);
    if (unit === '?') return yield* readInstruction(tree);
    if (unit !== '!') {
      tree.failIfStrict('Unencoded <');
      const spaces = tree.opt.position === false ? 0 : Math.max(input.position - start - 1, 0);
      tree.textNode += `<${' '.repeat(spaces)}${unit}`;
    } else if (yield* readDeclaration(tree)) {
      this.liftTokenLimit();
      yield* readCdata(tree);
    }
  }

  private *readScript(): Reading {
    const { tree, input } = this;
    const run = input.run(/[^<]*/y);
    tree.script += run;
    if (run !== '') return;
    input.next();
    const unit = input.next() ?? (yield* input.awaitNext());
    if (unit !== '/') return void (tree.script += `<${unit}`);
    tree.mode = Mode.Text;
    yield* readEndTag(tree);
  }

  /** After a write, text that has grown long is reported, and any other long part is an error. */
  private checkParts(): void {
    const { MAX_BUFFER_LENGTH } = shared.exports;
    let longest = 0;
    for (const part of PARTS) {
      const { length } = this.tree[part];
      longest = Math.max(longest, length);
      if (length <= Math.max(MAX_BUFFER_LENGTH, 10)) continue;
      if (part === 'textNode' || part === 'cdata' || part === 'script') this.flushPart(part);
      else this.fail(`Max buffer length exceeded: ${part}`);
    }
    this.nextCheck = this.budget.input + MAX_BUFFER_LENGTH - longest;
  }

  private flushPart(part: 'textNode' | 'cdata' | 'script'): void {
    const { tree } = this;
    if (part === 'textNode') return tree.endText();
    const text = tree.take(part);
    if (text !== '') tree.next()[`on${part}`]?.(text);
  }
}
