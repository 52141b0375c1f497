import { AttributesImpl, AttributesNSImpl } from '../sax/attributes';
import type { NSName } from '../sax/attributes';
import { ContentHandler, passesAllOn } from '../sax/handlers';
import type { LexicalHandler } from '../sax/handlers';
import { PrefixBindings } from '../sax/prefix-bindings';
import { quote } from '../sax/printable';
import { isWhitespace, XMLNS_NAMESPACE, xmlnsAttribute } from '../sax/syntax';
import type { Table } from '../sax/table';
import { decode, encoderFor } from './encoder';
import { checkOptions } from './generator-options';
import type { GeneratorOptions } from './generator-options';
import type { Indenter } from './indenter';
import { Markup, refuse } from './markup';
import type { Spelling } from './markup';
import { Output, pack } from './output';
import type { Sink } from './output';
import { PrefixScope } from './prefix-scope';

const EMPTY_TAG_END = pack('/>');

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
  readonly #indenter: Indenter | null = null;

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

  /** `out` is standard output unless given. In the form with `encoding`, that is ISO-8859-1. */
  constructor(out?: Sink | null, encoding?: string, shortEmptyElements?: boolean);
  constructor(out: Sink | null, options: GeneratorOptions);
  constructor(
    out: Sink | null = null,
    given: string | GeneratorOptions = 'iso-8859-1',
    shortEmptyElements = false,
  ) {
    super();
    const options =
      typeof given === 'object' && given !== null
        ? checkOptions(given)
        : { encoding: given, shortEmptyElements };
    const { encoding = 'UTF-8', indent, invalidCharacters } = options as GeneratorOptions;
    const encoder = encoderFor(encoding);
    this.#output = new Output(out ?? process.stdout, encoder);
    this.#markup = new Markup(this.#output, encoder, invalidCharacters === 'replace');
    this.#encoding = /sig$/i.test(encoding) ? 'utf-8' : encoding;
    this.#shortEmptyElements = Boolean(options.shortEmptyElements);
    if (indent) {
      const unit = typeof indent === 'number' ? ' '.repeat(indent) : indent;
      this.#indenter = new (require('./indenter') as typeof import('./indenter')).Indenter(
        unit,
        (text) => this.#output.add(text),
      );
    }
  }

  /** Writes out the buffer. That also happens whenever it is full, or no element is open. */
  flush(): Wait {
    return this.#output.flush();
  }

  override startDocument(): Wait {
    if (this.#hasWritten) refuse('the XML declaration must come first');
    this.#place = Place.Prolog;
    return this.#write('markup', `<?xml version="1.0" encoding="${this.#encoding}"?>\n`);
  }

  override endDocument(): Wait {
    this.#indenter?.endDocument();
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
    const list = attrs instanceof AttributesImpl ? attrs : new AttributesImpl(attrs);
    return this.#startTag(this.#markup.spell(name), list);
  }

  override startElementNS(
    name: NSName,
    qname: string | null,
    attrs: AttributesNSImpl | Iterable<readonly [NSName, string]> = [],
  ): Wait {
    const list = attrs instanceof AttributesNSImpl ? attrs : new AttributesNSImpl(attrs);
    if (this.#mappings.length === 0 && this.#isAsWritten(name, qname, list)) {
      return this.#startTag(this.#markup.spell(qname as string), list);
    }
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
    const entries: string[] = [];
    for (const [prefix, uri] of scope.declared) {
      if (prefix) this.#markup.spell(prefix);
      entries.push(xmlnsAttribute(prefix), uri);
    }
    plain.forEach((at, i) => entries.push(names[i], list.valueAt(at)));

    const wait = this.#startTag(element, AttributesImpl.of(entries, null));
    for (const [prefix, uri] of scope.declared) this.#bindings.bind(prefix, uri);
    this.#mappings = [];
    return wait;
  }

  override endElement(name: string): Wait {
    this.#checkOutsideCdata();
    const open = this.#open;
    const element = open.length > 0 ? open[open.length - 1] : undefined;
    if (element?.name !== name) {
      refuse(`${quote(name)} is not the open element${element ? `, <${element.name}> is` : ''}`);
    }
    this.#open.pop();
    this.#bindings.leaveElement();
    const start = this.#output.length;
    if (this.#unfinished === '') this.#output.addPacked(element.endTag);
    else this.#output.addPacked(EMPTY_TAG_END);
    this.#indenter?.end(this.#output.takeSince(start));
    return this.#finishEvent();
  }

  override endElementNS(name: NSName, qname?: string | null): Wait {
    const written = this.#open.at(-1)?.name ?? '';
    const isMatch =
      written === name[1] ||
      this.#open.at(-1)?.localName === name[1] ||
      written.endsWith(`:${name[1]}`);
    return this.endElement(isMatch ? written : name[1]);
  }

  /** Bytes are taken to be in the generator's encoding, as in Python. */
  override characters(content: string | Uint8Array): Wait {
    if (typeof content === 'object' && content instanceof Uint8Array) {
      content = decode(content, this.#encoding);
    }
    if (typeof content !== 'string') refuse(`text must be a string, not a ${typeof content}`);
    if (content === '') return;
    if (this.#cdataTail !== null) {
      const text = this.#markup.cdata(content, this.#cdataTail);
      this.#cdataTail = (this.#cdataTail + text).slice(-2);
      return this.#write('glue', text);
    }
    if (!this.#isInContent()) {
      if (!isWhitespace(content)) refuse('there can be no text outside the root element');
      return this.#write('text', content);
    }
    const start = this.#beginEvent();
    try {
      this.#markup.addText(content);
    } catch (error) {
      throw this.#undoEvent(start, error);
    }
    this.#indenter?.text(this.#takeEvent(start));
    return this.#finishEvent();
  }

  override ignorableWhitespace(whitespace: string): Wait {
    return this.characters(whitespace);
  }

  override processingInstruction(target: string, data: string): Wait {
    this.#checkOutsideCdata();
    return this.#write('markup', this.#markup.instruction(target, data));
  }

  /** The reference is kept where an external DTD may declare it, and elsewhere left out with a warning. */
  override skippedEntity(name: string): Wait {
    if (!this.#hasExternalDtd || this.#open.length === 0) return super.skippedEntity(name);
    this.#checkOutsideCdata();
    return this.#write('text', `&${this.#markup.spell(name).name};`);
  }

  /** Writes a comment. */
  comment(content: string): Wait {
    this.#checkOutsideCdata();
    return this.#write('markup', this.#markup.comment(content));
  }

  /** Starts a CDATA section, into which `characters` then writes. */
  startCDATA(): Wait {
    this.#checkOutsideCdata();
    if (!this.#isInContent()) refuse('there can be no CDATA section outside the root element');
    this.#cdataTail = '';
    return this.#write('text', '<![CDATA[');
  }

  /** Ends the CDATA section. */
  endCDATA(): Wait {
    if (this.#cdataTail === null) refuse('no CDATA section is open');
    this.#cdataTail = null;
    return this.#write('glue', ']]>');
  }

  /** Starts a DOCTYPE, which gets no declarations. */
  startDTD(name: string, publicId: string | null = null, systemId: string | null = null): Wait {
    const isFirst = this.#place === Place.Fragment && !this.#hasWritten;
    if (this.#place !== Place.Prolog && !isFirst) {
      refuse('a DOCTYPE must come once, before the root');
    }
    const wait = this.#write('markup', this.#markup.doctype(name, publicId, systemId));
    this.#place = Place.Doctype;
    this.#hasExternalDtd = systemId !== null;
    this.#unfinished = ' [';
    return wait;
  }

  /** Ends the DOCTYPE. */
  endDTD(): Wait {
    if (this.#place !== Place.Doctype) refuse('no DOCTYPE is open');
    const hasSubset = this.#unfinished === '';
    this.#place = Place.AfterDoctype;
    this.#unfinished = '';
    return this.#write('glue', hasSubset ? ']>\n' : '>\n');
  }

  #qualify(scope: PrefixScope, name: NSName, qname: string | null, isAttribute: boolean): string {
    this.#markup.spell(name[1]); // "p:1" is a name, but "1" is no local name
    return scope.qualify(name, qname, isAttribute);
  }

  /** Whether each name's own prefix stands for its URI already, as when a document is copied. */
  #isAsWritten(name: NSName, qname: string | null, attrs: AttributesNSImpl): boolean {
    const fits = ([uri, localName]: NSName, written: string, isAttribute: boolean): boolean => {
      const spelling = this.#markup.known(written);
      if (!spelling?.isQualified) return false;
      const { prefix, localName: own } = spelling;
      const bound = isAttribute && prefix === '' ? '' : (this.#bindings.uriOf(prefix) ?? '');
      return (
        own === localName &&
        bound === (uri ?? '') &&
        (bound !== '' || prefix === '') &&
        own !== 'xmlns'
      );
    };
    if (!qname || !fits(name, qname, false)) return false;
    for (let at = 0; at < attrs.list.length; at += 2) {
      if (!fits(attrs.nameAt(at), attrs.qnameAt(at), true)) return false;
    }
    return true;
  }

  #startTag(element: Spelling, attrs: AttributesImpl<unknown>): Wait {
    const output = this.#output;
    this.#checkOutsideCdata();
    const isRoot = !this.#isInContent();
    if (isRoot && this.#place === Place.Doctype) {
      refuse('an element cannot start inside the DOCTYPE');
    }
    if (isRoot && this.#place === Place.AfterRootStart) {
      refuse('a document can have only one root element');
    }

    const start = this.#beginEvent();
    try {
      output.addPacked(element.startTag);
      for (let at = 0; at < attrs.list.length; at += 2) {
        this.#markup.addAttribute(attrs.qnameAt(at), attrs.valueAt(at));
      }
    } catch (error) {
      throw this.#undoEvent(start, error);
    }
    if (!this.#shortEmptyElements) output.addByte(0x3e);
    if (isRoot) this.#place = Place.AfterRootStart;
    this.#open.push(element);
    this.#bindings.enterElement();
    this.#indenter?.start(this.#takeEvent(start), preservesSpace(attrs));
    const wait = this.#finishEvent();
    if (this.#shortEmptyElements) this.#unfinished = '>';
    return wait;
  }

  #isInContent(): boolean {
    return this.#open.length > 0 || this.#place === Place.Fragment;
  }

  #checkOutsideCdata(): void {
    if (this.#cdataTail !== null) refuse('a CDATA section is still open');
  }

  #write(kind: 'markup' | 'text' | 'glue', text: string): Wait {
    const start = this.#beginEvent();
    this.#output.add(text);
    this.#indenter?.[kind](this.#takeEvent(start));
    return this.#finishEvent();
  }

  /** Returns where the event begins in the output. */
  #beginEvent(): number {
    if (this.#unfinished === '>') this.#output.addByte(0x3e);
    else if (this.#unfinished !== '') this.#output.add(this.#unfinished);
    return this.#output.length;
  }

  #undoEvent(start: number, error: unknown): unknown {
    this.#output.length = start - this.#unfinished.length;
    return error;
  }

  /** Takes it out of the output again, for the indenter. */
  #takeEvent(start: number): string {
    const text = this.#output.takeSince(start);
    if (this.#unfinished !== '') {
      this.#indenter?.glue(this.#output.takeSince(start - this.#unfinished.length));
    }
    return text;
  }

  #finishEvent(): Wait {
    this.#unfinished = '';
    this.#hasWritten = true;
    this.#indenter?.release();
    return this.#open.length > 0 && !this.#output.isFull ? undefined : this.flush();
  }
}

function preservesSpace(attrs: AttributesImpl<unknown>): boolean {
  const at = attrs.findQName('xml:space');
  return at >= 0 && attrs.valueAt(at) === 'preserve';
}

// eslint-disable-next-line @typescript-eslint/unbound-method
passesAllOn.add(XMLGenerator.prototype.comment);
