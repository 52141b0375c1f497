import type { Locator } from './locator';
import { printable } from './printable';

/** The base of SAX's errors. `exception` is the error behind this one, and becomes `cause`. */
export class SAXException extends Error {
  constructor(message: string, exception: unknown = null) {
    super(message, exception === null ? undefined : { cause: exception });
  }

  /** The bare message: no position, and no explanation. */
  getMessage(): string {
    return this.message;
  }

  getException(): unknown {
    return this.cause ?? null;
  }
}

type Place = Omit<Locator, 'getByteIndex'> & Partial<Locator>;

/** The text around an error, split at the error. */
export interface Excerpt {
  before: string;
  after: string;
}

interface ParseDetails {
  code?: string;
  /** The cause in plain words. */
  explanation?: string;
  /** @internal */
  excerpt?: Excerpt;
}

/** An error in a document. `message` reads `file:line:column: text: explanation`. */
export class SAXParseException extends SAXException {
  /** Stays the same from release to release, unlike the message. */
  readonly code: string;
  readonly #text: string;
  readonly #line: number;
  readonly #column: number;
  readonly #byteIndex: number;
  readonly #publicId: string | null;
  readonly #systemId: string | null;
  readonly #excerpt: Excerpt | undefined;

  constructor(message: string, exception: unknown, locator: Place, details: ParseDetails = {}) {
    const line = locator.getLineNumber();
    const column = locator.getColumnNumber();
    const systemId = locator.getSystemId();
    const place = `${systemId ?? '<unknown>'}:${line ?? '?'}:${column ?? '?'}`;
    const explanation = details.explanation ? `: ${details.explanation}` : '';
    super(printable(`${place}: ${message}${explanation}`), exception);

    this.code = details.code ?? 'APPLICATION';
    this.#text = message;
    this.#line = line;
    this.#column = column;
    this.#byteIndex = locator.getByteIndex?.() ?? -1;
    this.#publicId = locator.getPublicId();
    this.#systemId = systemId;
    this.#excerpt = details.excerpt;
  }

  override getMessage(): string {
    return this.#text;
  }

  getLineNumber(): number {
    return this.#line;
  }

  getColumnNumber(): number {
    return this.#column;
  }

  getByteIndex(): number {
    return this.#byteIndex;
  }

  getPublicId(): string | null {
    return this.#publicId;
  }

  getSystemId(): string | null {
    return this.#systemId;
  }

  /** @internal */
  getExcerpt(): Excerpt | undefined {
    return this.#excerpt;
  }
}

/** A feature or property that the reader has never heard of. */
export class SAXNotRecognizedException extends SAXException {}

/** A request that the reader understands, but cannot meet, or cannot meet now. */
export class SAXNotSupportedException extends SAXException {}

/** Thrown by a driver that cannot run here, so that `makeParser` tries the next one. */
export class SAXReaderNotAvailable extends SAXNotSupportedException {}

for (const { name, prototype } of [
  SAXException,
  SAXParseException,
  SAXNotRecognizedException,
  SAXNotSupportedException,
  SAXReaderNotAvailable,
]) {
  Object.defineProperty(prototype, 'name', { value: name, writable: true, configurable: true });
}
