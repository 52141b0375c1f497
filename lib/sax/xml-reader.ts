import { SAXNotRecognizedException, SAXNotSupportedException } from './exceptions';
import { checkHandler, ContentHandler, DTDHandler, EntityResolver, ErrorHandler } from './handlers';
import type { Handlers } from './handlers';
import type { AsyncSource, Source } from './input-source';
import { quote } from './printable';

/** The base of all readers. It keeps the handlers, and knows no feature or property. */
export class XMLReader {
  /** @internal */
  readonly handlers: Handlers = {
    content: new ContentHandler(),
    dtd: new DTDHandler(),
    error: new ErrorHandler(),
    resolver: new EntityResolver(),
    lexical: null,
    declaration: null,
    prolog: null,
  };

  parse(source: Source): void {
    throw notImplemented(this, 'parse');
  }

  parseAsync(source: AsyncSource): Promise<void> {
    return Promise.reject(notImplemented(this, 'parseAsync'));
  }

  getContentHandler(): Partial<ContentHandler> {
    return this.handlers.content;
  }

  setContentHandler<Given extends Partial<ContentHandler>>(handler: Given | null): void {
    this.handlers.content = checkHandler(handler, 'content handler') ?? new ContentHandler();
  }

  getDTDHandler(): Partial<DTDHandler> {
    return this.handlers.dtd;
  }

  setDTDHandler(handler: Partial<DTDHandler> | null): void {
    this.handlers.dtd = checkHandler(handler, 'DTD handler') ?? new DTDHandler();
  }

  getEntityResolver(): Partial<EntityResolver> {
    return this.handlers.resolver;
  }

  setEntityResolver(resolver: Partial<EntityResolver> | null): void {
    this.handlers.resolver = checkHandler(resolver, 'entity resolver') ?? new EntityResolver();
  }

  getErrorHandler(): Partial<ErrorHandler> {
    return this.handlers.error;
  }

  setErrorHandler(handler: Partial<ErrorHandler> | null): void {
    this.handlers.error = checkHandler(handler, 'error handler') ?? new ErrorHandler();
  }

  setLocale(locale: string): void {
    throw new SAXNotSupportedException(`there are no messages for the locale ${quote(locale)}`);
  }

  getFeature(name: string): boolean {
    throw notRecognized('feature', name);
  }

  setFeature(name: string, state: boolean | number): void {
    throw notRecognized('feature', name);
  }

  getProperty(name: string): unknown {
    throw notRecognized('property', name);
  }

  setProperty(name: string, value: unknown): void {
    throw notRecognized('property', name);
  }
}

/** @internal */
export function notImplemented(reader: XMLReader, method: string): SAXNotSupportedException {
  return new SAXNotSupportedException(`${reader.constructor.name} does not implement ${method}()`);
}

function notRecognized(kind: string, name: unknown): SAXNotRecognizedException {
  return new SAXNotRecognizedException(`the ${kind} ${quote(String(name))} is not recognized`);
}
