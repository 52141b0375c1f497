import type { Output } from '../output/sink';
import { AttributesImpl, AttributesNSImpl, type NSName } from '../sax/attributes';
import { ContentHandler, forwardingMethods, type LexicalHandler } from '../sax/handlers';
import type { Locator } from '../sax/locator';
import type { Table } from '../sax/attributes';
import type { EventWriter } from '../writing/event-writer';
import type { GeneratorOptions, WriteObjectOptions } from '../writing/options';
import defer * as writing from '../writing/event-writer';

/**
 * A handler that writes its events as XML. An event that would make the output malformed throws a
 * SAXException, and nothing of it is written. To keep comments, CDATA sections and the DOCTYPE, set
 * the generator as the lexical handler too.
 *
 * @example
 * parse('in.xml', new XMLGenerator(process.stdout, 'utf-8'));
 */
export class XMLGenerator extends ContentHandler implements LexicalHandler {
  readonly #writer: EventWriter;

  /** `out` is standard output unless given. In the form with `encoding`, that is ISO-8859-1. */
  constructor(out?: Output | null, encoding?: string, shortEmptyElements?: boolean);
  constructor(out: Output | null, options: GeneratorOptions);
  constructor(
    out: Output | null = null,
    given: string | GeneratorOptions = 'iso-8859-1',
    shortEmptyElements = false,
  ) {
    super();
    const options =
      typeof given === 'object' && given !== null
        ? writing.checkOptions(given, writing.GENERATOR_CHECKS)
        : { encoding: given, shortEmptyElements };
    this.#writer = new writing.EventWriter(out ?? process.stdout, options, this);
  }

  /** Writes out the buffer. A file at a path is replaced now, even by an unfinished document. */
  flush(): unknown {
    return this.#writer.flush();
  }

  override setDocumentLocator(locator: Locator): void {
    super.setDocumentLocator(locator);
    this.#writer.follow(locator);
  }

  override startDocument(): unknown {
    return this.#writer.startDocument();
  }

  override endDocument(): unknown {
    return this.#writer.endDocument();
  }

  override startPrefixMapping(prefix: string | null, uri: string | null): void {
    this.#writer.startPrefixMapping(prefix ?? '', uri ?? '');
  }

  override startElement(name: string, attrs: AttributesImpl | Table = {}): unknown {
    const list = attrs instanceof AttributesImpl ? attrs : new AttributesImpl(attrs);
    return this.#writer.startElement(name, list);
  }

  override startElementNS(
    name: NSName,
    qname: string | null,
    attrs: AttributesNSImpl | Iterable<readonly [NSName, string]> = [],
  ): unknown {
    const list = attrs instanceof AttributesNSImpl ? attrs : new AttributesNSImpl(attrs);
    return this.#writer.startElement(qname, list, name);
  }

  override endElement(name: string): unknown {
    return this.#writer.endElement(name);
  }

  override endElementNS(name: NSName, qname?: string | null): unknown {
    return this.endElement(this.#writer.writtenName(name[1]));
  }

  /** Bytes are taken to be in the generator's encoding, as in Python. */
  override characters(content: string | Uint8Array): unknown {
    return this.#writer.characters(content);
  }

  override ignorableWhitespace(whitespace: string): unknown {
    return this.characters(whitespace);
  }

  override processingInstruction(target: string, data: string): unknown {
    return this.#writer.instruction(target, data);
  }

  /** The reference is kept where an external DTD may declare it, and elsewhere left out with a warning. */
  override skippedEntity(name: string): unknown {
    const writer = this.#writer;
    return writer.takesReferences ? writer.reference(name) : super.skippedEntity(name);
  }

  /** Writes a value as `stringify` would, where the generator stands. It may hold several elements. */
  writeObject(value: object, options?: WriteObjectOptions | null): unknown {
    return this.#writer.object(value, options);
  }

  /** Writes a comment. */
  comment(content: string): unknown {
    return this.#writer.comment(content);
  }

  /** Starts a CDATA section, into which `characters` then writes. */
  startCDATA(): unknown {
    return this.#writer.startCdata();
  }

  /** Ends the CDATA section. */
  endCDATA(): unknown {
    return this.#writer.endCdata();
  }

  /** Starts a DOCTYPE, which gets no declarations. */
  startDTD(name: string, publicId: string | null = null, systemId: string | null = null): unknown {
    return this.#writer.startDoctype(name, publicId, systemId);
  }

  /** Ends the DOCTYPE. */
  endDTD(): unknown {
    return this.#writer.endDoctype();
  }
}

// eslint-disable-next-line @typescript-eslint/unbound-method
forwardingMethods.add(XMLGenerator.prototype.comment);
