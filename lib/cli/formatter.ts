// The front end of `expat-sax format`. It writes each token as it stood in the source, and changes
// only the whitespace between them. A token is spelled anew if it has an entity to expand, and after
// the first repair of --recover.
import { compilePaths, type ElementName, type PathState } from '../objects/paths';
import type { AttributesImpl, AttributesNSImpl, NSName } from '../sax/attributes';
import { SAXParseException } from '../sax/exceptions';
import type { EventLocator, FrontEnd, ParseContext } from '../sax/front-end';
import { report, type ContentHandler, type Handlers, type LexicalHandler } from '../sax/handlers';
import type { Renamer } from '../sax/prefixes';
import { codePointName, quote } from '../sax/printable';
import type { SourceLog } from '../sax/source-log';
import { isName, isNameToken, isWhitespace, xmlnsAttribute } from '../sax/syntax';
import type { Wait } from '../sax/waiting';
import { Indenter } from '../saxutils/indenter';
import { EVERY_INVALID } from '../saxutils/markup';
import { escapeMarkup } from '../saxutils/value-reader';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';
const ENTITY_REFERENCE = /&(?!(?:lt|gt|amp|quot|apos);)[^#\s&;]+;/;
const ATTRIBUTE = /([^ \t\r\n=]+)([ \t\r\n]*=[ \t\r\n]*)(["'])(.*?)\3/gs;
// eslint-disable-next-line no-control-regex
const RESTRICTED_IN_XML11 = /[\x01-\x08\x0B-\x1F\x7F-\x9F\u2028]/g;

export class Formatter implements FrontEnd, Partial<ContentHandler>, LexicalHandler {
  readonly needsSource = true;
  readonly keepsReferences = true;
  readonly keepsTextPieces = true;
  readonly needsNamespaces: boolean;

  private readonly isFragment: boolean;
  private readonly indenter: Indenter;
  private wait: Wait = undefined;
  private parse!: ParseContext;
  private locator!: EventLocator;
  private errorHandler!: Handlers['error'];
  /** The state of the paths of --keep, for the document and each open element. */
  private readonly states: PathState[];
  private readonly openNames: string[] = [];
  private declarations: [name: string, uri: string][] = [];
  /** The latest start tag, until the next event shows whether the element is empty. */
  private startTag: { text: string; isKept: boolean } | null = null;
  private place: 'start' | 'prolog' | 'doctype' | 'content' | 'cdata' | 'epilog' = 'start';
  /** Where the DOCTYPE can begin at the earliest. Its events do not cover all of its source. */
  private prologEnd = 0;
  private doctypeName = '';
  private isCdataInEntity = false;
  private isRepaired = false;
  private hasDoctype = false;
  private isXml11 = false;

  constructor(
    keep: string[],
    private readonly renamer: Renamer | null,
    private readonly options: { fragment?: boolean; recover?: boolean },
    write: (xml: string) => Wait,
  ) {
    const isFragment = (this.isFragment = options.fragment === true);
    const paths = compilePaths(keep);
    this.states = [paths.start];
    this.needsNamespaces = paths.needsNamespaces || renamer !== null;
    this.indenter = new Indenter(
      '  ',
      (text) => void (this.wait = write(text) ?? this.wait),
      isFragment,
    );
  }

  join(next: Handlers, parse: ParseContext): Handlers {
    const { locator } = (this.parse = parse);
    this.locator = locator;
    this.errorHandler = next.error;
    this.place = this.isFragment ? 'content' : 'start';
    this.hasDoctype = this.isXml11 = false;
    this.keepProlog(locator.begin());
    const error: Handlers['error'] = {
      ...next.error,
      warning: (warning) => (
        (this.isRepaired ||= this.options.recover === true),
        report(next.error, 'warning', warning)
      ),
    };
    return { ...next, content: this, lexical: this, prolog: this, error };
  }

  xmlDeclaration(version: string | null): Wait {
    if (this.locator.isInExternalEntity) return;
    const text = this.source().replace(/(encoding\s*=\s*["'])(?!utf-8["'])[^"']*/i, '$1UTF-8');
    this.isXml11 = version === '1.1';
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

  startPrefixMapping(prefix: string | null, uri: string | null): void {
    this.declarations.push([xmlnsAttribute(prefix), uri ?? '']);
  }

  startElementNS(name: NSName, qname: string, attrs: AttributesNSImpl): Wait {
    return this.start(this.renamer?.element(name) ?? { name, qname }, qname, attrs);
  }

  startElement(name: string, attrs: AttributesImpl): Wait {
    return this.start(name, name, attrs);
  }

  endElement(): Wait {
    const { startTag, indenter, openNames } = this;
    const name = openNames.pop() as string;
    this.states.pop();
    this.startTag = null;
    if (startTag) {
      indenter.element(
        startTag.text.endsWith('/>') ? startTag.text : `${startTag.text.slice(0, -1)}/>`,
      );
    } else indenter.end(this.asWritten('<') ?? `</${name}>`);
    if (openNames.length === 0 && !this.isFragment) this.place = 'epilog';
    return this.release();
  }

  endElementNS(): Wait {
    return this.endElement();
  }

  characters(text: string): Wait {
    if (this.parse.schemaInfo?.hasDefaultText) return;
    this.settle();
    if (this.place === 'cdata') {
      this.indenter.attach(
        this.isCdataInEntity || this.isRepaired ? this.allowed(text) : this.source(),
      );
    } else {
      if (!isWhitespace(text)) this.checkInRoot('text');
      const source = this.isRepaired ? null : this.source();
      const isPlain = source !== null && !ENTITY_REFERENCE.test(source);
      this.indenter.text(isPlain ? source : this.escaped(text, ''));
    }
    return this.release();
  }

  ignorableWhitespace(text: string): Wait {
    return this.characters(text);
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
      this.allowed(text).replace(/-(?=-|$)/g, () => this.changed('"-" in a comment', '- '));
    if (this.place !== 'doctype') {
      return this.markup(this.asWritten('<') ?? `<!--${separated()}-->`);
    }
  }

  processingInstruction(target: string, data: string): Wait {
    const spelled = (): string => `<?${this.nameFor(target)} ${this.allowed(data)}?>`;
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

  private start(name: ElementName, qname: string, attrs: AttributesImpl<unknown>): Wait {
    this.settle();
    if (this.place === 'epilog') this.checkInRoot('an element');
    this.place = 'content';
    this.keepProlog(Infinity);
    const state = this.states[this.states.length - 1].enter(name);
    this.states.push(state);
    const declarations = this.declarations.splice(0);
    const source = this.asWritten('<');
    const written = source === null ? this.nameFor(qname) : qname;
    this.openNames.push(written);
    const text =
      source === null
        ? this.spellTag(written, declarations, attrs)
        : this.expandInTag(source, declarations, attrs);
    const preserves =
      attrs.findQName('xml:space') >= 0 && attrs.getValueByQName('xml:space') === 'preserve';
    this.startTag = { text, isKept: state.isMatch || preserves };
    return this.release();
  }

  /** A value stays as it was written if it has no entity, or one that is not known. */
  private expandInTag(
    tag: string,
    declarations: [string, string][],
    attrs: AttributesImpl<unknown>,
  ): string {
    if (!ENTITY_REFERENCE.test(tag)) return tag;
    const values = { ...Object.fromEntries(declarations), ...attrs.toObject() };
    return tag.replace(
      ATTRIBUTE,
      (whole, name: string, equals: string, mark: '"' | "'", source: string) =>
        !ENTITY_REFERENCE.test(source) || ENTITY_REFERENCE.test(values[name])
          ? whole
          : `${name}${equals}${mark}${this.escaped(values[name], mark)}${mark}`,
    );
  }

  private spellTag(
    name: string,
    declarations: [string, string][],
    attrs: AttributesImpl<unknown>,
  ): string {
    // The defaults are written only if the DOCTYPE that has them is not.
    const ofSchema = this.parse.schemaInfo?.defaultedAttributes ?? 0;
    const count =
      attrs.getLength() - ofSchema - (this.hasDoctype ? this.locator.defaultedAttributes : 0);
    const specified = attrs
      .getQNames()
      .slice(0, count)
      .map((key, i): [string, string] => [key, attrs.valueAt(2 * i)]);
    const taken = new Set([...declarations, ...specified].map(([key]) => key));
    let tag = `<${name}`;
    for (const [key, value] of [...declarations, ...specified]) {
      let written = this.nameFor(key);
      while (written !== key && taken.has(written)) written += '_';
      taken.add(written);
      tag += ` ${written}="${this.escaped(value, '"')}"`;
    }
    return `${tag}>`;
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

  private escaped(text: string, mark: '' | '"' | "'"): string {
    if (!this.isXml11) return escapeMarkup(this.allowed(text), mark);
    return escapeMarkup(this.allowed(text, /[\uFFFE\uFFFF]/g), mark).replace(
      RESTRICTED_IN_XML11,
      (control) => `&#${control.charCodeAt(0)};`,
    );
  }

  private allowed(text: string, invalid = EVERY_INVALID): string {
    return text.replace(invalid, (character) =>
      this.changed(codePointName(character.charCodeAt(0)), '\uFFFD'),
    );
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
