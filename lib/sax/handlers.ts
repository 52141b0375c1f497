// SAX2's handlers. Subclass one, or pass any object that has some of its methods. Under
// `parseAsync`, a method may return a promise, and the next event waits for it.
import type { AttributesImpl, AttributesNSImpl, NSName } from './attributes';
import type { SAXParseException } from './exceptions';
import type { AsyncSource } from './input-source';
import type { Locator } from './locator';
import { isThenable, type Wait } from './waiting';

/**
 * Receives the content of a document.
 *
 * @example
 * class Titles extends ContentHandler {
 *   startElement(name, attrs) {
 *     if (name === 'book') console.log(attrs.getValue('title'));
 *   }
 * }
 */
export class ContentHandler {
  /** What `setDocumentLocator` was given, under the name that Python uses. */
  declare _locator?: Locator;

  /** Comes before all other events. */
  setDocumentLocator(locator: Locator): void {
    this._locator = locator;
  }

  /** Comes before the content of each document. */
  startDocument(): void {}

  /** Comes last, unless the parse has thrown or been stopped. */
  endDocument(): void {}

  /** Only without namespaces. */
  startElement(name: string, attrs: AttributesImpl): void {}

  /** Only without namespaces. An empty element gets it too. */
  endElement(name: string): void {}

  /** Only with namespaces. The default namespace has the prefix null; `xmlns=""` has the URI null. */
  startPrefixMapping(prefix: string | null, uri: string | null): void {}

  /** Only with namespaces, after the end of the element that declared the prefix. */
  endPrefixMapping(prefix: string | null): void {}

  /** Only with namespaces. `name` is `[uri, localName]`, and `qname` the name as written. */
  startElementNS(name: NSName, qname: string, attrs: AttributesNSImpl): void {}

  /** Only with namespaces. An empty element gets it too. */
  endElementNS(name: NSName, qname: string): void {}

  /** A whole run of text, wherever the input was cut. Only runs over 16 MiB come in pieces. */
  characters(content: string): void {}

  /** Whitespace between the children of an element that the DTD gives no text, when validating. */
  ignorableWhitespace(whitespace: string): void {}

  /** For `<?target data?>`, but not for the XML declaration. */
  processingInstruction(target: string, data: string): void {}

  /**
   * An entity that was not read. The name of a parameter entity begins with `%`. Unless a handler
   * overrides this, the reader warns that text is missing.
   */
  skippedEntity(name: string): void {
    markEntityUnhandled();
  }
}

/** Receives the declarations that an application needs for unparsed entities. */
export class DTDHandler {
  /** For `<!NOTATION …>`. */
  notationDecl(name: string, publicId: string | null, systemId: string | null): void {}

  /** For an entity that is declared with `NDATA`. */
  unparsedEntityDecl(
    name: string,
    publicId: string | null,
    systemId: string,
    notationName: string,
  ): void {}
}

type Resolution = AsyncSource | null | undefined;

/** Decides where an external entity is read from. Asked only while those are turned on. */
export class EntityResolver {
  /** Returns a system id or an `InputSource`; or null for the entity's own system id. */
  resolveEntity(publicId: string | null, systemId: string): Resolution | PromiseLike<Resolution> {
    return systemId;
  }
}

/** @internal */
export const MAX_PRINTED_WARNINGS = 10;

/** Throws errors and prints warnings, unless told otherwise. */
export class ErrorHandler {
  /** The document is not valid. Parsing goes on if this returns. */
  error(exception: SAXParseException): void {
    throw exception;
  }

  /** The document is not well-formed. If this returns, only `endDocument` follows. */
  fatalError(exception: SAXParseException): void {
    throw exception;
  }

  /** Something was repaired or left out. By default, a document's first ten are printed. */
  warning(exception: SAXParseException): void {
    const count = exception.countAsPrinted?.() ?? 1;
    if (count <= MAX_PRINTED_WARNINGS) console.warn(exception.message);
    if (count === MAX_PRINTED_WARNINGS + 1) {
      console.warn('expat-sax: more warnings were left out; an errorHandler gets all of them');
    }
  }
}

/** Receives what does not change a document's meaning. Set through `propertyLexicalHandler`. */
export class LexicalHandler {
  /** The text between `<!--` and `-->`. */
  comment(content: string): void {}

  /** The start of the DOCTYPE, before its declarations. */
  startDTD(name: string, publicId: string | null, systemId: string | null): void {}

  /** The end of the DOCTYPE, after the external subset if that is read. */
  endDTD(): void {}

  /** The start of a CDATA section, whose text comes as `characters`. */
  startCDATA(): void {}

  /** The end of a CDATA section. */
  endCDATA(): void {}
}

/** Receives the DTD's declarations. Set through `propertyDeclarationHandler`. */
export class DeclHandler {
  /** The model has no whitespace: `EMPTY`, `ANY`, or such as `(a,b*)`. */
  elementDecl(name: string, model: string): void {}

  /** `mode` is `#IMPLIED`, `#REQUIRED`, `#FIXED` or null. Only the first declaration is reported. */
  attributeDecl(
    elementName: string,
    attributeName: string,
    type: string,
    mode: string | null,
    value: string | null,
  ): void {}

  /** The name of a parameter entity begins with `%`. */
  internalEntityDecl(name: string, value: string): void {}

  /** For an external entity that is parsed. */
  externalEntityDecl(name: string, publicId: string | null, systemId: string): void {}
}

/**
 * Any object with some of the methods of a ContentHandler, and with `State` of its own.
 *
 * @example
 * const counter: Handler<{ count: number }> = { count: 0, startElement() { this.count++; } };
 */
export type Handler<State = unknown> = Partial<ContentHandler> & State;

/** @internal The `comment` methods of our own classes, which are no sign that comments are wanted. */
export const forwardingMethods = new WeakSet<object>();

/** @internal Receives what the reader notices and SAX2 has no event for, which our own front ends need. */
export interface NoticeHandler {
  xmlDeclaration?(version: string | null, encoding: string | null, standalone: number): void;
  /** An entity in an attribute value of the next start tag is not known, and stays as it was written. */
  keptReference?(name: string): void;
  /** `recover` has repaired something at the current place. The kinds are those of diagnostics/repairs.ts. */
  repaired?(kind: string): void;
  /** The input has ended, and `recover` is about to end the elements that are open. */
  cutShort?(): void;
  /** In place of `startDTD` and `endDTD`, around the option `dtd` if there is no DOCTYPE. */
  startImpliedDTD?(): void;
  endImpliedDTD?(): void;
  /** The option `dtd` declares an entity that has been declared before, and the first holds. */
  redeclaredEntity?(name: string): void;
}

/** @internal A reader's handlers. Looked up for each event, so a swap takes effect at once. */
export interface Handlers {
  content: Partial<ContentHandler>;
  dtd: Partial<DTDHandler>;
  error: Partial<ErrorHandler>;
  resolver: Partial<EntityResolver>;
  lexical: Partial<LexicalHandler> | null;
  declaration: Partial<DeclHandler> | null;
  notices: NoticeHandler | null;
}

/** @internal Calls the handler's method, or the default one if it has none. */
export function report(
  handler: Partial<ErrorHandler>,
  level: keyof ErrorHandler,
  exception: SAXParseException,
): Wait {
  return (handler[level] ?? ErrorHandler.prototype[level]).call(handler, exception);
}

/** @internal For a result that must not be half a document: a fatal error throws even if the handler returns. */
export function throwingAtFatalErrors(handler: Partial<ErrorHandler>): ErrorHandler {
  return {
    warning: (exception) => report(handler, 'warning', exception),
    error: (exception) => report(handler, 'error', exception),
    fatalError(exception) {
      const wait = report(handler, 'fatalError', exception);
      if (!isThenable(wait)) throw exception;
      return wait.then(() => Promise.reject(exception));
    },
  };
}

// The reader warns of a skipped entity unless a handler has dealt with it. The event may pass through
// a program's filters and `super` calls, which need not return a result, so the answer comes back here.
let isEntityUnhandled = false;

/**
 * @internal Tells the reader that a `skippedEntity` method has lost the entity's text, so that it
 * warns.
 */
export function markEntityUnhandled(): void {
  isEntityUnhandled = true;
}

/** @internal */
export function passSkippedEntity(handler: Partial<ContentHandler>, name: string): Wait {
  return handler.skippedEntity ? handler.skippedEntity(name) : markEntityUnhandled();
}

/** @internal */
export function offerSkippedEntity(
  handler: Partial<ContentHandler>,
  name: string,
): { wait: Wait; isUnhandled: boolean } {
  isEntityUnhandled = false;
  return { wait: passSkippedEntity(handler, name), isUnhandled: isEntityUnhandled };
}

/** @internal Returns null unless the program's own resolver has given an answer. */
export function askResolver(
  resolver: Partial<EntityResolver>,
  publicId: string | null,
  systemId: string,
): ReturnType<EntityResolver['resolveEntity']> {
  if (resolver.resolveEntity === EntityResolver.prototype.resolveEntity) return null;
  return resolver.resolveEntity?.(publicId, systemId);
}

/** @internal Returns null for null, which stands for no handler. */
export function checkHandler<Handler extends object>(
  handler: Handler | null | undefined,
  role: string,
): Handler | null {
  if (handler === undefined || typeof handler === 'object') return handler ?? null;
  const hint = typeof handler === 'function' ? '; is `new` missing?' : '';
  throw new TypeError(`the ${role} must be an object, not a ${typeof handler}${hint}`);
}
