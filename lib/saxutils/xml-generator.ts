import { AttributesImpl, AttributesNSImpl } from '../sax/attributes';
import type { NSName } from '../sax/attributes';
import { ContentHandler } from '../sax/handlers';
import type { LexicalHandler } from '../sax/handlers';
import { PrefixBindings } from '../sax/prefix-bindings';
import { quote } from '../sax/printable';
import { isWhitespace, XMLNS_NAMESPACE, xmlnsAttribute } from '../sax/syntax';
import type { Table } from '../sax/table';
import { Markup, refuse } from './markup';
import type { Spelling } from './markup';
import { Output } from './output';
import type { Sink } from './output';
import { PrefixScope } from './prefix-scope';

/** A reader honours this under `parseAsync`, which gives the output's backpressure to the source. */
type Wait = unknown;

const enum Place {
  /** Before `startDocument`, or without it: any content may be written. */
  Fragment,
  Prolog,
  Doctype,
  AfterDoctype,
  AfterRootStart,
}

/**
 * A handler that writes its events as XML. An event that would make the output malformed throws a
 * SAXException, and nothing of it is written. To keep comments, CDATA sections and the DOCTYPE, set
 * the generator as the lexical handler too.
 *
 * @example
 * parse('in.xml', new XMLGenerator(process.stdout, 'utf-8'));
 */
export class XMLGenerator extends ContentHandler implements LexicalHandler {
  readonly #output: Output;
  readonly #markup: Markup;
  readonly #encoding: string;
  readonly #shortEmptyElements: boolean;

  #place = Place.Fragment;
  #hasWritten = false;
  #hasExternalDtd = false;
  /** What the last markup lacks, and gets once we know what follows: such as a start tag's ">". */
  #unfinished = '';
  /** Null outside a CDATA section; inside, its last two characters. */
  #cdataTail: string | null = null;
  readonly #open: Spelling[] = [];
  readonly #bindings = new PrefixBindings();
  #mappings: [prefix: string, uri: string][] = [];

  constructor(out: Sink | null = null, encoding = 'iso-8859-1', shortEmptyElements = false) {
    super();
    this.#output = new Output(out ?? process.stdout, encoding);
    this.#markup = new Markup(this.#output);
    this.#encoding = encoding;
    this.#shortEmptyElements = shortEmptyElements;
  }

  /** Writes out the buffer. That also happens whenever no element is open. */
  flush(): Wait {
    return this.#output.flush();
  }

  override startDocument(): Wait {
    if (this.#hasWritten) refuse('the XML declaration must come first');
    this.#place = Place.Prolog;
    return this.#write(`<?xml version="1.0" encoding="${this.#encoding}"?>\n`);
  }

  override endDocument(): Wait {
    const wait = this.flush();
    this.#checkOutsideCdata();
    const open = this.#open.at(-1)?.name ?? (this.#place === Place.Doctype ? '!DOCTYPE' : null);
    if (open !== null) refuse(`the document ends while <${open}> is open`);
    this.#place = Place.Fragment;
    this.#hasWritten = this.#hasExternalDtd = false;
    return wait;
  }

  override startPrefixMapping(prefix: string | null, uri: string | null): void {
    new PrefixScope(this.#bindings).declare(prefix ?? '', uri ?? '');
    this.#markup.spell(xmlnsAttribute(prefix));
    if (prefix) this.#markup.spell(prefix);
    this.#mappings.push([prefix ?? '', uri ?? '']);
  }

  override startElement(name: string, attrs: AttributesImpl | Table = {}): Wait {
    const element = this.#markup.spell(name);
    const list = attrs instanceof AttributesImpl ? attrs : new AttributesImpl(attrs);
    let tag = element.startTag;
    for (let at = 0; at < list.list.length; at += 2) {
      tag += this.#attribute(list.qnameAt(at), list.valueAt(at));
    }
    return this.#startTag(element, tag);
  }

  override startElementNS(
    name: NSName,
    qname: string | null,
    attrs: AttributesNSImpl | Iterable<readonly [NSName, string]> = [],
  ): Wait {
    const list = attrs instanceof AttributesNSImpl ? attrs : new AttributesNSImpl(attrs);
    const scope = new PrefixScope(this.#bindings);
    for (const [prefix, uri] of this.#mappings) scope.declare(prefix, uri);
    const plain: number[] = [];
    for (let at = 0; at < list.list.length; at += 2) {
      const [uri, localName] = list.nameAt(at);
      if (localName === 'xmlns' && (!uri || uri === XMLNS_NAMESPACE)) {
        scope.declare('', list.valueAt(at));
      } else if (uri === XMLNS_NAMESPACE) scope.declare(localName, list.valueAt(at));
      else plain.push(at);
    }

    const element = this.#markup.spell(this.#qualify(scope, name, qname, false));
    const names = plain.map((at) => this.#qualify(scope, list.nameAt(at), list.qnameAt(at), true));
    if (new Set(names).size < names.length) refuse(`<${element.name}> has an attribute twice`);
    let tag = element.startTag;
    for (const [prefix, uri] of scope.declared) {
      if (prefix) this.#markup.spell(prefix);
      tag += this.#attribute(xmlnsAttribute(prefix), uri);
    }
    plain.forEach((at, i) => (tag += this.#attribute(names[i], list.valueAt(at))));

    const wait = this.#startTag(element, tag);
    for (const [prefix, uri] of scope.declared) this.#bindings.bind(prefix, uri);
    this.#mappings = [];
    return wait;
  }

  override endElement(name: string): Wait {
    this.#checkOutsideCdata();
    const element = this.#open.at(-1);
    if (element?.name !== name) {
      refuse(`${quote(name)} is not the open element${element ? `, <${element.name}> is` : ''}`);
    }
    this.#open.pop();
    this.#bindings.leaveElement();
    if (this.#unfinished === '') return this.#write(element.endTag);
    this.#unfinished = '';
    return this.#write('/>');
  }

  override endElementNS(name: NSName, qname?: string | null): Wait {
    const written = this.#open.at(-1)?.name ?? '';
    const isMatch = written === name[1] || written.endsWith(`:${name[1]}`);
    return this.endElement(isMatch ? written : name[1]);
  }

  override characters(content: string): Wait {
    if (typeof content !== 'string') refuse(`text must be a string, not a ${typeof content}`);
    if (content === '') return;
    if (this.#cdataTail !== null) {
      const text = this.#markup.cdata(content, this.#cdataTail);
      this.#cdataTail = (this.#cdataTail + text).slice(-2);
      return this.#write(text);
    }
    if (this.#isInContent()) return this.#write(this.#markup.text(content));
    if (!isWhitespace(content)) refuse('there can be no text outside the root element');
    return this.#write(content);
  }

  override ignorableWhitespace(whitespace: string): Wait {
    return this.characters(whitespace);
  }

  override processingInstruction(target: string, data: string): Wait {
    this.#checkOutsideCdata();
    return this.#write(this.#markup.instruction(target, data));
  }

  /** The reference is kept where an external DTD may declare it, and elsewhere left out with a warning. */
  override skippedEntity(name: string): Wait {
    if (!this.#hasExternalDtd || this.#open.length === 0) return super.skippedEntity(name);
    this.#checkOutsideCdata();
    return this.#write(`&${this.#markup.spell(name).name};`);
  }

  comment(content: string): Wait {
    this.#checkOutsideCdata();
    return this.#write(this.#markup.comment(content));
  }

  startCDATA(): Wait {
    this.#checkOutsideCdata();
    if (!this.#isInContent()) refuse('there can be no CDATA section outside the root element');
    this.#cdataTail = '';
    return this.#write('<![CDATA[');
  }

  endCDATA(): Wait {
    if (this.#cdataTail === null) refuse('no CDATA section is open');
    this.#cdataTail = null;
    return this.#write(']]>');
  }

  startDTD(name: string, publicId: string | null = null, systemId: string | null = null): Wait {
    const isFirst = this.#place === Place.Fragment && !this.#hasWritten;
    if (this.#place !== Place.Prolog && !isFirst) {
      refuse('a DOCTYPE must come once, before the root');
    }
    const wait = this.#write(this.#markup.doctype(name, publicId, systemId));
    this.#place = Place.Doctype;
    this.#hasExternalDtd = systemId !== null;
    this.#unfinished = ' [';
    return wait;
  }

  endDTD(): Wait {
    if (this.#place !== Place.Doctype) refuse('no DOCTYPE is open');
    const hasSubset = this.#unfinished === '';
    this.#place = Place.AfterDoctype;
    this.#unfinished = '';
    return this.#write(hasSubset ? ']>\n' : '>\n');
  }

  #qualify(scope: PrefixScope, name: NSName, qname: string | null, isAttribute: boolean): string {
    this.#markup.spell(name[1]); // "p:1" is a name, but "1" is no local name
    return scope.qualify(name, qname, isAttribute);
  }

  #attribute(name: string, value: string): string {
    return this.#markup.spell(name).attribute + this.#markup.quotedValue(value);
  }

  #startTag(element: Spelling, tag: string): Wait {
    this.#checkOutsideCdata();
    if (!this.#isInContent()) {
      if (this.#place === Place.Doctype) refuse('an element cannot start inside the DOCTYPE');
      if (this.#place === Place.AfterRootStart) refuse('a document can have only one root element');
      this.#place = Place.AfterRootStart;
    }
    this.#open.push(element);
    this.#bindings.enterElement();
    const wait = this.#write(this.#shortEmptyElements ? tag : `${tag}>`);
    if (this.#shortEmptyElements) this.#unfinished = '>';
    return wait;
  }

  #isInContent(): boolean {
    return this.#open.length > 0 || this.#place === Place.Fragment;
  }

  #checkOutsideCdata(): void {
    if (this.#cdataTail !== null) refuse('a CDATA section is still open');
  }

  #write(text: string): Wait {
    const wait = this.#output.write(this.#unfinished + text);
    this.#unfinished = '';
    this.#hasWritten = true;
    return this.#open.length > 0 ? wait : (this.flush() ?? wait);
  }
}
