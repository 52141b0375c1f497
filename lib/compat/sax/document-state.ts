// The state of one document, and the events that its tokens make.
import { setOwn } from '../../sax/attributes';
import type { Cursor } from '../common/cursor';
import type { LimitChecker } from '../common/limit-checker';
import { foldCase } from './fold-case';
import { closeScope, declarePrefix, openScope } from './namespaces';
import type { AttributeLocations, Host, QualifiedTag, SAXLocation, Tag } from './types';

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
  markLength = 0;
  tokenStart: SAXLocation | null = null;
  attributePlaces: AttributeLocations | null = null;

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
  readonly opt: Host['opt'];
  readonly hasLocations: boolean;
  /** Whether the program has used something that only sax 2 has. Where the versions disagree, it then gets sax 2. */
  readonly isVersion2: boolean;
  /** With xmlns, the attributes whose events wait for the end of the tag. */
  private waiting: Parameters<typeof openScope>[1] = [];
  /** How many elements of each name are open. Kept from the first end tag that does not match. */
  private openCounts: Map<string, number> | null = null;

  constructor(
    readonly parser: Host,
    readonly input: Cursor,
    readonly checker: LimitChecker,
    /** Reports an error, also when not strict. */
    readonly fail: (message: string, tags?: object) => void,
  ) {
    this.strict = parser.strict;
    this.opt = parser.opt;
    const { isVersion2, keepCase, locations, multipleDocuments, maxBufferLength } = this.opt;
    this.isVersion2 =
      (isVersion2 ?? keepCase ?? locations ?? multipleDocuments ?? maxBufferLength) !== undefined;
    this.hasLocations = Boolean(this.opt.locations) && this.opt.position !== false;
  }

  /** With the option `locations`, returns the place so many characters back, which must be in the same line. */
  location(back: number): SAXLocation | undefined {
    if (!this.hasLocations) return undefined;
    const { position, line, column } = this.input;
    return { position: position - back, line, column: column - back };
  }

  /** Takes an attribute's value as it is written, before any reference has been replaced. */
  withSpaces(source: string): string {
    return this.isVersion2 && this.strict ? source.replace(/[\t\n]/g, ' ') : source;
  }

  /** Is called at a DOCTYPE or a start tag, either of which may begin the next of multiple documents. */
  mayBeginDocument(): void {
    if (!this.closedRoot || !this.opt.multipleDocuments) return;
    this.sawRoot = this.closedRoot = this.sawDoctype = false;
    this.entityCount = 0;
  }

  get isInRoot(): boolean {
    return this.sawRoot && !this.closedRoot;
  }

  failIfStrict(message: string, tags?: { openTag?: string; closeTag: string }): void {
    if (this.strict) this.fail(message, tags);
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
    if (this.closedRoot) {
      this.mayBeginDocument();
      if (this.closedRoot && this.isVersion2) this.failIfStrict('More than one root tag');
    }
    let tag: Tag | QualifiedTag;
    if (this.opt.xmlns) tag = { name, attributes: {}, ns: this.bindings } as QualifiedTag;
    else if (parser.onopentagstart) tag = { name, attributes: {} } as Tag;
    // Adding the property later would be slow.
    else tag = { name, attributes: {}, isSelfClosing: false };
    if (this.tokenStart) tag.start = this.tokenStart;
    this.tag = tag;
    this.next().onopentagstart?.(tag);
  }

  /** Adds an attribute, unless the tag has one of that name already. */
  addAttribute(written: string, value: string, mayRepeat: boolean): void {
    const tag = this.tag as Tag;
    const name = this.fold(written);
    if ((mayRepeat || !this.strict) && Object.hasOwn(tag.attributes, name)) {
      return void (this.isVersion2 && this.failIfStrict(`Duplicate attribute: ${name}`));
    }
    if (!this.opt.xmlns) return this.reportAttribute(name, value);
    if (name.startsWith('xmlns')) declarePrefix(this, name, value);
    setOwn(tag.attributes, name, value);
    this.waiting.push([name, value, this.attributePlaces]);
  }

  reportAttribute(name: string, value: string): void {
    setOwn((this.tag as Tag).attributes, name, value);
    this.parser.onattribute?.(
      this.hasLocations ? { name, value, ...this.attributePlaces } : { name, value },
    );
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
    const level =
      depth >= 0 && (tags[depth].name === name || this.keyOf(tags[depth].name) === this.keyOf(name))
        ? depth
        : this.findOpen(name);
    if (level < 0) {
      this.failIfStrict(`Unmatched closing tag: ${written}`, { closeTag: written });
      this.textNode += `</${written}>`;
      return;
    }
    while (tags.length > level) {
      const tag = (this.tag = tags.pop() as Tag);
      if (this.openCounts !== null) this.countOpen(tag.name, -1);
      if (tags.length > level) {
        Object.defineProperty(tag, 'isImplicitlyClosed', {
          value: true,
          enumerable: this.isVersion2,
        });
      }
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
    const key = this.keyOf(name);
    if (!this.openCounts?.has(key)) {
      if (tags.length > 0) {
        this.failIfStrict('Unexpected close tag', {
          closeTag: name,
          openTag: tags[tags.length - 1].name,
        });
      }
      return -1;
    }
    let level = tags.length - 1;
    for (; level >= 0 && this.keyOf(tags[level].name) !== key; level--) {
      this.failIfStrict('Unexpected close tag', { closeTag: name, openTag: tags[level].name });
    }
    return level;
  }

  /** With `keepCase`, an end tag still closes a start tag in another case. */
  private keyOf(name: string): string {
    return this.opt.keepCase && !this.strict ? foldCase(name, true) : name;
  }

  private countOpen(written: string, change: number): void {
    const name = this.keyOf(written);
    const counts = (this.openCounts ??= new Map<string, number>());
    const count = (counts.get(name) ?? 0) + change;
    if (count > 0) counts.set(name, count);
    else counts.delete(name);
  }

  private fold(name: string): string {
    return this.strict || this.opt.keepCase ? name : foldCase(name, Boolean(this.opt.lowercase));
  }

  private tidy(text: string): string {
    const trimmed = this.opt.trim ? text.trim() : text;
    return this.opt.normalize ? trimmed.replace(/\s+/g, ' ') : trimmed;
  }
}
