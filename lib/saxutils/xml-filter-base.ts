import type { IncrementalParser } from '../input/incremental-parser';
import { AttributesImpl, type AttributesNSImpl, type NSName } from '../sax/attributes';
import { SAXException, SAXNotSupportedException, type SAXParseException } from '../sax/exceptions';
import { propertyDeclarationHandler, propertyLexicalHandler } from '../sax/features';
import type * as sax from '../sax/handlers';
import {
  askResolver,
  checkHandler,
  passSkippedEntity,
  report,
  forwardingMethods,
} from '../sax/handlers';
import type { AsyncSource, Chunk, Source } from '../sax/input-source';
import type { Locator } from '../sax/locator';
import type { Table } from '../sax/attributes';
import { XMLReader } from '../sax/xml-reader';

type Id = string | null;

/**
 * Stands between a parent reader and the application, and passes everything on. Override the events
 * that are to change, and return what `super` returns, which may be a handler's promise.
 *
 * @example
 * class Shout extends XMLFilterBase {
 *   characters(text) {
 *     return super.characters(text.toUpperCase());
 *   }
 * }
 */
export class XMLFilterBase
  extends XMLReader
  implements
    sax.ContentHandler,
    sax.DTDHandler,
    sax.EntityResolver,
    sax.ErrorHandler,
    sax.LexicalHandler,
    sax.DeclHandler
{
  #parent: XMLReader | null;

  constructor(parent: XMLReader | null = null) {
    super();
    this.#parent = parent;
  }

  /** The reader whose events this filters. */
  getParent(): XMLReader | null {
    return this.#parent;
  }

  /** Sets the reader whose events this filters. */
  setParent(parent: XMLReader | null): void {
    this.#parent = parent;
  }

  override parse(source: Source): void {
    this.#connect().parse(source);
  }

  override async parseAsync(source: AsyncSource): Promise<void> {
    return this.#connect().parseAsync(source);
  }

  /** Passed up to the parent. */
  feed(data: Chunk): void {
    incremental(this.#connect()).feed(data);
  }

  /** Passed up to the parent. */
  flush(): void {
    incremental(this.#connect()).flush();
  }

  /** Passed up to the parent. */
  close(): void {
    incremental(this.#connect()).close();
  }

  /** Passed up to the parent. */
  reset(): void {
    incremental(this.#requireParent()).reset();
  }

  /** Passed up to the parent. */
  stop(): void {
    incremental(this.#requireParent()).stop();
  }

  override setLocale(locale: string): void {
    this.#requireParent().setLocale(locale);
  }

  override getFeature(name: string): boolean {
    return this.#requireParent().getFeature(name);
  }

  override setFeature(name: string, state: boolean | number): void {
    this.#requireParent().setFeature(name, state);
  }

  override getProperty(name: string): unknown {
    const role = HANDLER_PROPERTIES.get(name);
    return role ? this.handlers[role] : this.#requireParent().getProperty(name);
  }

  override setProperty(name: string, value: unknown): void {
    const role = HANDLER_PROPERTIES.get(name);
    if (role) this.handlers[role] = checkHandler(value as object | null, `${role} handler`);
    else this.#requireParent().setProperty(name, value);
  }

  #requireParent(): XMLReader {
    if (this.#parent) return this.#parent;
    throw new SAXException('the filter has no parent reader');
  }

  #connect(): XMLReader {
    const parent = this.#requireParent();
    parent.setContentHandler(this);
    parent.setDTDHandler(this);
    parent.setEntityResolver(this);
    parent.setErrorHandler(this);
    for (const [name, role] of HANDLER_PROPERTIES) {
      try {
        // A handler that was set on the parent itself goes on getting its events.
        const current = parent.getProperty(name) as object | null;
        if (current !== this) this.handlers[role] ??= current;
        parent.setProperty(name, this);
      } catch (error) {
        // Not every driver has these events, which matters only if someone listens.
        if (this.handlers[role] || !(error instanceof SAXException)) throw error;
      }
    }
    return parent;
  }

  setDocumentLocator(locator: Locator): void {
    return this.handlers.content.setDocumentLocator?.(locator);
  }

  startDocument(): void {
    return this.handlers.content.startDocument?.();
  }

  endDocument(): void {
    return this.handlers.content.endDocument?.();
  }

  startPrefixMapping(prefix: string | null, uri: string | null): void {
    return this.handlers.content.startPrefixMapping?.(prefix, uri);
  }

  endPrefixMapping(prefix: string | null): void {
    return this.handlers.content.endPrefixMapping?.(prefix);
  }

  startElement(name: string, attrs: AttributesImpl | Table): void {
    const isTable =
      typeof attrs === 'object' &&
      attrs !== null &&
      typeof (attrs as AttributesImpl).getLength !== 'function';
    const list = isTable ? new AttributesImpl(attrs) : (attrs as AttributesImpl);
    return this.handlers.content.startElement?.(name, list);
  }

  endElement(name: string): void {
    return this.handlers.content.endElement?.(name);
  }

  startElementNS(name: NSName, qname: string, attrs: AttributesNSImpl): void {
    return this.handlers.content.startElementNS?.(name, qname, attrs);
  }

  endElementNS(name: NSName, qname: string): void {
    return this.handlers.content.endElementNS?.(name, qname);
  }

  characters(content: string): void {
    return this.handlers.content.characters?.(content);
  }

  ignorableWhitespace(whitespace: string): void {
    return this.handlers.content.ignorableWhitespace?.(whitespace);
  }

  processingInstruction(target: string, data: string): void {
    return this.handlers.content.processingInstruction?.(target, data);
  }

  skippedEntity(name: string): void {
    return passSkippedEntity(this.handlers.content, name) as void;
  }

  /** Passed on to the handler. */
  notationDecl(name: string, publicId: Id, systemId: Id): void {
    return this.handlers.dtd.notationDecl?.(name, publicId, systemId);
  }

  /** Passed on to the handler. */
  unparsedEntityDecl(name: string, publicId: Id, systemId: string, notationName: string): void {
    return this.handlers.dtd.unparsedEntityDecl?.(name, publicId, systemId, notationName);
  }

  /** Passed on to the handler. */
  comment(content: string): void {
    return this.handlers.lexical?.comment?.(content);
  }

  /** Passed on to the handler. */
  startDTD(name: string, publicId: Id, systemId: Id): void {
    return this.handlers.lexical?.startDTD?.(name, publicId, systemId);
  }

  /** Passed on to the handler. */
  endDTD(): void {
    return this.handlers.lexical?.endDTD?.();
  }

  /** Passed on to the handler. */
  startCDATA(): void {
    return this.handlers.lexical?.startCDATA?.();
  }

  /** Passed on to the handler. */
  endCDATA(): void {
    return this.handlers.lexical?.endCDATA?.();
  }

  elementDecl(name: string, model: string): void {
    return this.handlers.declaration?.elementDecl?.(name, model);
  }

  attributeDecl(
    element: string,
    name: string,
    type: string,
    mode: string | null,
    value: string | null,
  ): void {
    return this.handlers.declaration?.attributeDecl?.(element, name, type, mode, value);
  }

  internalEntityDecl(name: string, value: string): void {
    return this.handlers.declaration?.internalEntityDecl?.(name, value);
  }

  /** Passed on to the handler. */
  externalEntityDecl(name: string, publicId: Id, systemId: string): void {
    return this.handlers.declaration?.externalEntityDecl?.(name, publicId, systemId);
  }

  error(exception: SAXParseException): void {
    return report(this.handlers.error, 'error', exception) as void;
  }

  fatalError(exception: SAXParseException): void {
    return report(this.handlers.error, 'fatalError', exception) as void;
  }

  warning(exception: SAXParseException): void {
    return report(this.handlers.error, 'warning', exception) as void;
  }

  /** Returns null, for the entity's own system id, if the application has set no resolver. */
  resolveEntity(publicId: Id, systemId: string): ReturnType<sax.EntityResolver['resolveEntity']> {
    return askResolver(this.handlers.resolver, publicId, systemId);
  }
}

const HANDLER_PROPERTIES = new Map<string, 'lexical' | 'declaration'>([
  [propertyLexicalHandler, 'lexical'],
  [propertyDeclarationHandler, 'declaration'],
]);

function incremental(reader: XMLReader): IncrementalParser {
  if ('feed' in reader) return reader as IncrementalParser;
  throw new SAXNotSupportedException("the filter's parent is not an incremental parser");
}

// eslint-disable-next-line @typescript-eslint/unbound-method
forwardingMethods.add(XMLFilterBase.prototype.comment);
