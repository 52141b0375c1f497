import { SAXNotRecognizedException, SAXNotSupportedException } from './exceptions';
import {
  checkHandler,
  ContentHandler,
  DTDHandler,
  EntityResolver,
  ErrorHandler,
  type Handlers,
} from './handlers';
import type { AsyncSource, Source } from './input-source';
import { quote } from '../messages/printable';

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
    notices: null,
  };

  /** Parses a whole document, synchronously. A string is a system id, not XML. */
  parse(source: Source): void {
    throw notImplemented(this, 'parse');
  }

  /** Like `parse`, but also reads streams, and waits for the promises that handlers return. */
  parseAsync(source: AsyncSource): Promise<void> {
    return Promise.reject(notImplemented(this, 'parseAsync'));
  }

  /** The handler that gets elements and text. */
  getContentHandler(): Partial<ContentHandler> {
    return this.handlers.content;
  }

  /** Sets the handler that gets elements and text, from the next event on. */
  setContentHandler<Given extends Partial<ContentHandler>>(handler: Given | null): void {
    this.handlers.content = checkHandler(handler, 'content handler') ?? new ContentHandler();
  }

  /** The handler that gets notations and unparsed entities. */
  getDTDHandler(): Partial<DTDHandler> {
    return this.handlers.dtd;
  }

  /** Sets the handler that gets notations and unparsed entities, from the next event on. */
  setDTDHandler(handler: Partial<DTDHandler> | null): void {
    this.handlers.dtd = checkHandler(handler, 'DTD handler') ?? new DTDHandler();
  }

  /** The handler that finds external entities. */
  getEntityResolver(): Partial<EntityResolver> {
    return this.handlers.resolver;
  }

  /** Sets the handler that finds external entities, from the next event on. */
  setEntityResolver(resolver: Partial<EntityResolver> | null): void {
    this.handlers.resolver = checkHandler(resolver, 'entity resolver') ?? new EntityResolver();
  }

  /** The handler that gets errors and warnings. */
  getErrorHandler(): Partial<ErrorHandler> {
    return this.handlers.error;
  }

  /** Sets the handler that gets errors and warnings, from the next event on. */
  setErrorHandler(handler: Partial<ErrorHandler> | null): void {
    this.handlers.error = checkHandler(handler, 'error handler') ?? new ErrorHandler();
  }

  /** Throws unless there are messages in that language. */
  setLocale(locale: string): void {
    throw new SAXNotSupportedException(`there are no messages for the locale ${quote(locale)}`);
  }

  /** Whether a feature, such as `featureNamespaces`, is on. Throws for an unknown one. */
  getFeature(name: string): boolean {
    throw notRecognized('feature', name);
  }

  /** Turns a feature, such as `featureNamespaces`, on or off. Throws while parsing. */
  setFeature(name: string, state: boolean | number): void {
    throw notRecognized('feature', name);
  }

  /** The value of a property, such as `propertyXmlString`. Throws for an unknown one. */
  getProperty(name: string): unknown {
    throw notRecognized('property', name);
  }

  /** Sets a property, such as `propertyLexicalHandler`. */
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
