// The state of one document, and the events that its tokens make.
import { setOwn } from '../../sax/attributes';
import type { Cursor } from '../common/cursor';
import type { LimitChecker } from '../common/limit-checker';
import { foldCase } from './fold-case';
import { closeScope, declarePrefix, openScope } from './namespaces';
import type { Host, QualifiedTag, SAXOptions, Tag } from './types';

export const enum Mode {
  BeforeMark,
  BeforeFirstTag,
  Text,
  InternalSubset,
  Script,
}

/** What has been read of a token. The names and their order are those of sax's messages. */
export const PARTS = [
  'comment', 'sgmlDecl', 'textNode', 'tagName', 'doctype', 'procInstName', 'procInstBody',
  'entity', 'attribName', 'attribValue', 'cdata', 'script',
] as const; // prettier-ignore

export type Part = (typeof PARTS)[number];

export class DocumentState implements Record<Part, string> {
  mode = Mode.BeforeMark;
  tag: Tag | QualifiedTag | null = null;
  tags: (Tag | QualifiedTag)[] = [];
  sawRoot = false;
  closedRoot = false;
  sawDoctype = false;
  startTagPosition = 0;
  entityCount = 0;

  textNode = '';
  tagName = '';
  attribName = '';
  attribValue = '';
  entity = '';
  comment = '';
  cdata = '';
  script = '';
  doctype = '';
  sgmlDecl = '';
  procInstName = '';
  procInstBody = '';

  readonly strict: boolean;
  readonly opt: SAXOptions;
  /** With xmlns, the attributes whose events wait for the end of the tag. */
  private waiting: [name: string, value: string][] = [];
  /** How many elements of each name are open. Kept from the first end tag that does not match. */
  private openCounts: Map<string, number> | null = null;

  constructor(
    readonly parser: Host,
    readonly input: Cursor,
    readonly checker: LimitChecker,
    /** Reports an error, also when not strict. */
    readonly fail: (message: string) => void,
  ) {
    this.strict = parser.strict;
    this.opt = parser.opt;
  }

  get isInRoot(): boolean {
    return this.sawRoot && !this.closedRoot;
  }

  failIfStrict(message: string): void {
    if (this.strict) this.fail(message);
  }

  /** Throws an error that no listener can resume from. */
  abort(message: string): never {
    this.fail(message);
    throw (this.parser.error ??= new Error(message));
  }

  /** The parser, for an event. Text is reported only once something follows it. */
  next(): Host {
    if (this.textNode !== '') this.endText();
    return this.parser;
  }

  endText(): void {
    const text = this.tidy(this.textNode);
    this.textNode = '';
    if (text !== '') this.parser.ontext?.(text);
  }

  /** Returns the part, which starts afresh. */
  take(part: Part): string {
    const text = this[part];
    this[part] = '';
    return text;
  }

  reportComment(source: string): void {
    const text = this.tidy(source);
    if (text !== '') this.next().oncomment?.(text);
  }

  endCdata(text: string): void {
    if (text !== '') this.next().oncdata?.(text);
    this.next().onclosecdata?.();
  }

  beginTag(written: string): void {
    this.checker.checkDepth(this.tags.length + 1);
    const name = (this.tagName = this.fold(written));
    const { parser } = this;
    let tag: Tag | QualifiedTag;
    if (this.opt.xmlns) tag = { name, attributes: {}, ns: this.bindings } as QualifiedTag;
    else if (parser.onopentagstart) tag = { name, attributes: {} } as Tag;
    // Adding the property later would be slow.
    else tag = { name, attributes: {}, isSelfClosing: false };
    this.tag = tag;
    this.next().onopentagstart?.(tag);
  }

  /** Adds an attribute, unless the tag has one of that name already. */
  addAttribute(written: string, value: string, mayRepeat: boolean): void {
    const tag = this.tag as Tag;
    const name = this.fold(written);
    if ((mayRepeat || !this.strict) && Object.hasOwn(tag.attributes, name)) return;
    if (!this.opt.xmlns) return this.reportAttribute(name, value);
    if (name.startsWith('xmlns')) declarePrefix(this, name, value);
    setOwn(tag.attributes, name, value);
    this.waiting.push([name, value]);
  }

  reportAttribute(name: string, value: string): void {
    setOwn((this.tag as Tag).attributes, name, value);
    this.parser.onattribute?.({ name, value });
  }

  openTag(isSelfClosing: boolean): void {
    const { opt, tags, tagName, waiting } = this;
    const tag = this.tag as Tag;
    if (opt.xmlns) {
      if (waiting.length > 0) this.waiting = [];
      openScope(this, waiting);
    }
    tag.isSelfClosing = isSelfClosing;
    this.sawRoot = true;
    if (opt.maxTagDepth && tags.length >= opt.maxTagDepth) this.abort('Max tag depth exceeded');
    tags.push(tag);
    if (this.openCounts !== null) this.countOpen(tag.name, 1);
    this.next().onopentag?.(tag);

    if (isSelfClosing) return this.closeTag(tagName);
    if (!this.parser.noscript && tagName.length === 6 && tagName.toLowerCase() === 'script') {
      this.mode = Mode.Script;
    }
    this.tag = null;
    this.tagName = '';
  }

  closeTag(written: string): void {
    if (this.script !== '' && !this.endScript(written)) return;
    const { tags } = this;
    const name = this.fold(written);
    const depth = tags.length - 1;
    const level = depth >= 0 && tags[depth].name === name ? depth : this.findOpen(name);
    if (level < 0) {
      this.failIfStrict(`Unmatched closing tag: ${written}`);
      this.textNode += `</${written}>`;
      return;
    }
    while (tags.length > level) {
      const tag = (this.tag = tags.pop() as Tag);
      if (this.openCounts !== null) this.countOpen(tag.name, -1);
      this.tagName = tag.name;
      this.next().onclosetag?.(tag.name);
      if (this.opt.xmlns) closeScope(this, tag as unknown as QualifiedTag);
    }
    if (level === 0) this.closedRoot = true;
    this.tagName = '';
  }

  /** The namespace bindings around the current tag. */
  get bindings(): Record<string, string> {
    const { tags } = this;
    const parent = tags.length > 0 ? (tags[tags.length - 1] as QualifiedTag) : this.parser;
    return parent.ns as Record<string, string>;
  }

  /** Returns false if the end tag is only more of the script. */
  private endScript(name: string): boolean {
    if (name === 'script') {
      const script = this.take('script');
      this.next().onscript?.(script);
      return true;
    }
    this.script += `</${name}>`;
    this.tagName = '';
    this.mode = Mode.Script;
    return false;
  }

  /** Returns its level, or -1. Each element that stands in the way is an error. */
  private findOpen(name: string): number {
    const { tags } = this;
    if (this.openCounts === null) for (const tag of tags) this.countOpen(tag.name, 1);
    if (!this.openCounts?.has(name)) {
      if (tags.length > 0) this.failIfStrict('Unexpected close tag');
      return -1;
    }
    let level = tags.length - 1;
    for (; level >= 0 && tags[level].name !== name; level--) {
      this.failIfStrict('Unexpected close tag');
    }
    return level;
  }

  private countOpen(name: string, change: number): void {
    const counts = (this.openCounts ??= new Map<string, number>());
    const count = (counts.get(name) ?? 0) + change;
    if (count > 0) counts.set(name, count);
    else counts.delete(name);
  }

  private fold(name: string): string {
    return this.strict ? name : foldCase(name, Boolean(this.opt.lowercase));
  }

  private tidy(text: string): string {
    const trimmed = this.opt.trim ? text.trim() : text;
    return this.opt.normalize ? trimmed.replace(/\s+/g, ' ') : trimmed;
  }
}
