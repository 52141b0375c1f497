// The front end of `expat-sax format`. It writes each token as it stood in the source, and changes
// only the whitespace between them. A token is spelled anew if it has an entity to expand, and after
// the first repair of --recover.
import { compilePaths, PathTracker } from '../matching/paths';
import type { Renamer } from '../matching/renamer';
import { SAXParseException } from '../sax/exceptions';
import {
  indexOfAttribute,
  type Chain,
  type ElementHandler,
  type EventLocator,
} from '../front-end/front-end';
import type { FrontEnd, Needs, ParseContext, TagAttributes, TextRun } from '../front-end/front-end';
import { report, type Handlers, type LexicalHandler } from '../sax/handlers';
import type { Name } from '../xml/name';
import { codePointName, quote } from '../messages/printable';
import type { SourceLog } from '../front-end/source-log';
import { isName, isNameToken, isWhitespace, xmlnsAttribute } from '../xml/syntax';
import type { Wait } from '../sax/waiting';
import { AttributeScanner } from '../writing/attribute-scanner';
import { Indenter } from '../writing/indenter';
import { Spelling } from '../writing/spelling';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';
const ENTITY_REFERENCE = /&(?!(?:lt|gt|amp|quot|apos);)[^#\s&;]+;/;

export class Formatter implements FrontEnd, Needs, ElementHandler, LexicalHandler {
  readonly needsSource = true;
  readonly keepsReferences = true;
  readonly keepsTextPieces = true;
  readonly needsNamespaces: boolean;
  readonly prefixes: Needs['prefixes'];

  private readonly indenter: Indenter;
  private wait: Wait = undefined;
  private parse!: ParseContext;
  private locator!: EventLocator;
  private errorHandler!: Handlers['error'];
  private spelling!: Spelling;
  private readonly kept: PathTracker;
  private readonly openNames: string[] = [];
  /** The latest start tag, until the next event shows whether the element is empty. */
  private startTag: { text: string; isKept: boolean } | null = null;
  private place: 'start' | 'prolog' | 'doctype' | 'content' | 'cdata' | 'epilog' = 'start';
  /** Where the DOCTYPE can begin at the earliest. Its events do not cover all of its source. */
  private prologEnd = 0;
  private doctypeName = '';
  private isCdataInEntity = false;
  private isRepaired = false;
  private hasDoctype = false;

  constructor(
    keep: string[],
    private readonly renamer: Renamer | null,
    private readonly isFragment: boolean,
    write: (xml: string) => Wait,
  ) {
    const paths = compilePaths(keep);
    this.kept = new PathTracker(paths, renamer);
    this.prefixes = renamer?.prefixes;
    this.needsNamespaces = paths.needsNamespaces || renamer !== null;
    this.indenter = new Indenter(
      '  ',
      (text) => void (this.wait = write(text) ?? this.wait),
      isFragment,
    );
  }

  join(next: Chain, parse: ParseContext): Partial<Chain> {
    const { locator } = (this.parse = parse);
    this.locator = locator;
    this.errorHandler = next.error;
    this.place = this.isFragment ? 'content' : 'start';
    this.hasDoctype = false;
    this.useVersion(null);
    this.keepProlog(locator.begin());
    const content = {
      processingInstruction: this.processingInstruction.bind(this),
      endDocument: this.endDocument.bind(this),
    };
    return { elements: this, content, lexical: this, notices: this };
  }

  repaired(): void {
    this.isRepaired = true;
  }

  xmlDeclaration(version: string | null): Wait {
    if (this.locator.isInExternalEntity) return;
    const text = this.source().replace(/(encoding\s*=\s*["'])(?!utf-8["'])[^"']*/i, '$1UTF-8');
    this.useVersion(version);
    this.keepProlog(this.locator.end());
    if (this.place === 'start' || this.isFragment) this.begin(text);
    return this.release();
  }

  startDTD(name: string): void {
    this.settle();
    this.place = 'doctype';
    this.doctypeName = name;
  }

  endDTD(): Wait {
    this.place = 'prolog';
    this.hasDoctype = !this.isRepaired;
    if (this.hasDoctype) {
      this.indenter.markup(
        (this.locator.source as SourceLog).textBetween(this.prologEnd, this.locator.end()).trim(),
      );
    } else if (isName(this.doctypeName)) {
      this.indenter.markup(`<!DOCTYPE ${this.doctypeName}>`);
    }
    return this.release();
  }

  end(): Wait {
    const { startTag, indenter, openNames } = this;
    const name = openNames.pop() as string;
    this.kept.leave();
    this.startTag = null;
    if (startTag) {
      indenter.element(
        startTag.text.endsWith('/>') ? startTag.text : `${startTag.text.slice(0, -1)}/>`,
      );
    } else indenter.end(this.asWritten('<') ?? `</${name}>`);
    if (openNames.length === 0 && !this.isFragment) this.place = 'epilog';
    return this.release();
  }

  text({ value: text }: TextRun): Wait {
    if (this.parse.schemaInfo?.hasDefaultText) return;
    this.settle();
    if (this.place === 'cdata') {
      this.indenter.attach(
        this.isCdataInEntity || this.isRepaired ? this.spelling.allowed(text) : this.source(),
      );
    } else {
      if (!isWhitespace(text)) this.checkInRoot('text');
      const source = this.isRepaired ? null : this.source();
      const isPlain = source !== null && !ENTITY_REFERENCE.test(source);
      this.indenter.text(isPlain ? source : this.spelling.escape(text));
    }
    return this.release();
  }

  skippedEntity(name: string): Wait {
    if (name.startsWith('%')) return;
    this.settle();
    this.checkInRoot('a reference');
    this.indenter.text(this.isRepaired && !this.hasDoctype ? `&amp;${name};` : `&${name};`);
    return this.release();
  }

  comment(text: string): Wait {
    const separated = (): string =>
      this.spelling
        .allowed(text)
        .replace(/-(?=-|$)/g, () => this.changed('"-" in a comment', '- '));
    if (this.place !== 'doctype') {
      return this.markup(this.asWritten('<') ?? `<!--${separated()}-->`);
    }
  }

  processingInstruction(target: string, data: string): Wait {
    const spelled = (): string => `<?${this.nameFor(target)} ${this.spelling.allowed(data)}?>`;
    if (this.place !== 'doctype') return this.markup(this.asWritten('<') ?? spelled());
  }

  startCDATA(): Wait {
    this.settle();
    this.checkInRoot('a CDATA section');
    this.place = 'cdata';
    this.isCdataInEntity = this.source()[0] === '&';
    this.indenter.text('<![CDATA[');
  }

  endCDATA(): Wait {
    this.place = 'content';
    this.indenter.attach(']]>');
    return this.release();
  }

  endDocument(): Wait {
    this.indenter.endDocument();
    return this.release();
  }

  start(name: Name, attributes: TagAttributes): Wait {
    this.settle();
    if (this.place === 'epilog') this.checkInRoot('an element');
    this.place = 'content';
    this.keepProlog(Infinity);
    const { isMatch } = this.kept.enter(name, attributes);
    const source = this.asWritten('<');
    const written = source === null ? this.nameFor(name.qname) : name.qname;
    this.openNames.push(written);
    const text =
      source === null ? this.spellTag(written, attributes) : this.expandInTag(source, attributes);
    const space = indexOfAttribute(attributes, 'xml:space');
    this.startTag = {
      text,
      isKept: isMatch || (space >= 0 && attributes.valueAt(space) === 'preserve'),
    };
    return this.release();
  }

  /** A value stays as it was written if it has no entity, or one that is not known. */
  private expandInTag(tag: string, attributes: TagAttributes): string {
    if (!ENTITY_REFERENCE.test(tag)) return tag;
    const values = this.valuesOf(attributes, attributes.count);
    let [expanded, copied] = ['', 0];
    for (const scanner = new AttributeScanner(tag); scanner.next();) {
      const { valueFrom, to, quote: mark } = scanner;
      const value = values.get(scanner.name) ?? '';
      if (!ENTITY_REFERENCE.test(tag.slice(valueFrom, to)) || ENTITY_REFERENCE.test(value)) {
        continue;
      }
      expanded += tag.slice(copied, valueFrom + 1) + this.spelling.escape(value, mark);
      copied = to - 1;
    }
    return expanded + tag.slice(copied);
  }

  private spellTag(name: string, attributes: TagAttributes): string {
    // The defaults of the DTD are written only if the DOCTYPE that has them is not.
    const left = this.hasDoctype
      ? attributes.defaulted
      : (this.parse.schemaInfo?.defaultedAttributes ?? 0);
    const values = this.valuesOf(attributes, attributes.count - left);
    const taken = new Set(values.keys());
    let tag = `<${name}`;
    for (const [key, value] of values) {
      let written = this.nameFor(key);
      while (written !== key && taken.has(written)) written += '_';
      taken.add(written);
      tag += ` ${written}="${this.spelling.escape(value, '"')}"`;
    }
    return `${tag}>`;
  }

  /** Returns the declarations and the first so many attributes. */
  private valuesOf(attributes: TagAttributes, count: number): Map<string, string> {
    const declarations = this.parse.namespaces ? attributes.declarations : null;
    const values = new Map(declarations?.map(({ prefix, uri }) => [xmlnsAttribute(prefix), uri]));
    for (let i = 0; i < count; i++) values.set(attributes.nameAt(i).qname, attributes.valueAt(i));
    return values;
  }

  private markup(text: string): Wait {
    this.settle();
    if (this.place === 'prolog' && !this.locator.isInExternalEntity) {
      this.keepProlog(this.locator.end());
    }
    this.indenter.markup(text);
    return this.release();
  }

  /** Writes what had to wait for this event: the declaration, or the parent's start tag. */
  private settle(): void {
    if (this.place === 'start') this.begin(DECLARATION);
    if (this.startTag) this.indenter.start(this.startTag.text, this.startTag.isKept);
    this.startTag = null;
  }

  private begin(declaration: string): void {
    const source = this.locator.source as SourceLog;
    const start = source.byteTextBetween(this.locator.begin(), source.end);
    this.indenter.lineEnd = /\r?\n/.exec(start)?.[0] ?? '\n';
    this.indenter.markup(declaration);
    if (!this.isFragment) this.place = 'prolog';
  }

  private keepProlog(from: number): void {
    if (this.locator.isInExternalEntity) return;
    (this.locator.source as SourceLog).keepFrom = this.prologEnd = this.isFragment
      ? Infinity
      : from;
  }

  private release(): Wait {
    this.indenter.release();
    const { wait } = this;
    this.wait = undefined;
    return wait;
  }

  private source(): string {
    return this.locator.getSourceText();
  }

  /** Returns the event's source if that can be written, which it cannot if it is a reference. */
  private asWritten(first: string): string | null {
    const source = this.isRepaired ? '' : this.source();
    return source[0] === first ? source : null;
  }

  private checkInRoot(what: string): void {
    if (this.place === 'content') return;
    const explanation = `${what} stands outside the root; --fragment allows that`;
    throw new SAXParseException('cannot write a document', null, this.locator, { explanation });
  }

  private useVersion(version: string | null): void {
    const replaceInvalid = (character: string): string =>
      this.changed(codePointName(character.charCodeAt(0)), '\uFFFD');
    this.spelling = new Spelling({ isXml11: version === '1.1', replaceInvalid });
  }

  private nameFor(name: string): string {
    if (isName(name)) return name;
    const mended = Array.from(name, (character) => (isNameToken(character) ? character : '_')).join(
      '',
    );
    return this.changed(`the name ${quote(name)}`, isName(mended) ? mended : `_${mended}`);
  }

  /** Warns that something cannot be written, and returns what takes its place. */
  private changed(subject: string, replacement: string): string {
    const explanation = `${subject} is written as ${quote(replacement)}`;
    void report(
      this.errorHandler,
      'warning',
      new SAXParseException('not allowed in XML', null, this.locator, { explanation }),
    );
    return replacement;
  }
}
