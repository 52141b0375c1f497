import type { ErrorCode } from './error-codes';
import type { Locator } from './locator';
import { printable, withoutPassword } from '../messages/printable';
import type { Violation } from './violation';

/** The base of SAX's errors. `exception` is the error behind this one, and becomes `cause`. */
export class SAXException extends Error {
  /** `INVALID` if a writer refuses a value that breaks its schema. Every error in a document has a code. */
  declare readonly code?: string;
  /** For a violation of a schema: the element or attribute, such as `/order/item[2]/@sku`. */
  declare readonly path?: string;
  /** For a violation of a schema: its kind, and what was found and expected. */
  declare readonly violation?: Violation;

  constructor(message: string, exception: unknown = null) {
    super(message, exception === null ? undefined : { cause: exception });
  }

  /** The bare message: no position, and no explanation. */
  getMessage(): string {
    return this.message;
  }

  /** The `cause`, or null. */
  getException(): unknown {
    return this.cause ?? null;
  }
}

/** @internal How messages name the options. The command has a table of its own, with its flags. */
export const OPTION_NAMES = {
  dtd: '`dtd`',
  encoding: 'the `encoding` option',
  entities: "the `entities` option, such as `entities: 'html'`",
  externalEntities: '`externalEntities`',
  fragment: '`fragment`',
  multipleDocuments: '`multipleDocuments`',
  recover: '`recover`',
  schema: '`loadSchema` and the `schema` option',
  xml11: 'the `xml11` option',
  /** Whether a message may advise options at all. */
  hasHints: true,
  /** Follows the message of a limit, which has named it already. */
  limitAdvice: (limit: string): string => '',
};

/** @internal The cause of an error in plain words, as a function if those name an option. */
export type Explanation = string | ((names: typeof OPTION_NAMES) => string);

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
  path?: string;
  /** @internal */
  violation?: Violation;
  /** @internal The explanation without the path. */
  reason?: string;
  /** @internal Takes the place of `explanation`. */
  explain?: Explanation;
  /** @internal */
  excerpt?: Excerpt;
  /** @internal */
  printCounter?: PrintCounter;
}

/** @internal How many of a document's warnings have reached the default handler. */
export interface PrintCounter {
  printed: number;
}

/** @internal */
export function composeMessage(
  { systemId, line, column }: Pick<SAXParseException, 'systemId' | 'line' | 'column'>,
  text: string,
  cause: Explanation | undefined,
  names = OPTION_NAMES,
): string {
  const explanation = typeof cause === 'function' ? cause(names) : cause;
  const place = `${systemId ?? '<unknown>'}:${line ?? '?'}:${column ?? '?'}`;
  return printable(withoutPassword(`${place}: ${text}${explanation ? `: ${explanation}` : ''}`));
}

/** An error in a document. `message` reads `file:line:column: text: explanation`. */
export class SAXParseException extends SAXException {
  /** Stays the same from release to release, unlike the message. */
  override readonly code: ErrorCode;
  /** From 1. */
  readonly line: number;
  /** From 0, in characters. */
  readonly column: number;
  /** That of the document or external entity in which the error is, or null. */
  readonly systemId: string | null;
  readonly #text: string;
  readonly #byteIndex: number;
  readonly #publicId: string | null;
  readonly #details: ParseDetails;

  constructor(message: string, exception: unknown, locator: Place, details: ParseDetails = {}) {
    const line = locator.getLineNumber();
    const column = locator.getColumnNumber();
    const given = locator.getSystemId();
    const systemId = given && withoutPassword(String(given));
    super(
      composeMessage({ systemId, line, column }, message, details.explain ?? details.explanation),
      exception,
    );

    this.code = (details.code ?? 'APPLICATION') as ErrorCode;
    this.line = line;
    this.column = column;
    this.systemId = systemId;
    const { path, violation } = details;
    if (violation) Object.assign(this, { path, violation });
    this.#text = message;
    this.#byteIndex = locator.getByteIndex?.() ?? -1;
    this.#publicId = locator.getPublicId();
    this.#details = details;
  }

  /** The explanation without the place, for showing to a person. */
  get reason(): string {
    return this.reasonWith(OPTION_NAMES);
  }

  /** @internal */
  reasonWith(names: typeof OPTION_NAMES): string {
    const { reason, explain, explanation } = this.#details;
    const cause = reason ?? explain ?? explanation;
    return printable(
      withoutPassword((typeof cause === 'function' ? cause(names) : cause) || this.#text),
    );
  }

  /** Expat's text for the error, without the position and the explanation. */
  override getMessage(): string {
    return this.#text;
  }

  /** The same as `line`. */
  getLineNumber(): number {
    return this.line;
  }

  /** The same as `column`. */
  getColumnNumber(): number {
    return this.column;
  }

  /** From 0, or -1 if unknown. Input in another encoding is counted as UTF-8. */
  getByteIndex(): number {
    return this.#byteIndex;
  }

  /** That of the document or external entity in which the error is, or null. */
  getPublicId(): string | null {
    return this.#publicId;
  }

  /** The same as `systemId`. */
  getSystemId(): string | null {
    return this.systemId;
  }

  /** @internal */
  messageWith(names: typeof OPTION_NAMES): string {
    const { explain } = this.#details;
    return explain ? composeMessage(this, this.#text, explain, names) : this.message;
  }

  /** @internal */
  getExcerpt(): Excerpt | undefined {
    return this.#details.excerpt;
  }

  /** @internal Returns how many of its document's warnings have been printed, with this one. */
  countAsPrinted(): number {
    return this.#details.printCounter ? ++this.#details.printCounter.printed : 1;
  }
}

/** A feature or property that the reader has never heard of. */
export class SAXNotRecognizedException extends SAXException {}

/** A request that the reader understands, but cannot meet, or cannot meet now. */
export class SAXNotSupportedException extends SAXException {}

/** Thrown by a driver that cannot run here, so that `makeParser` tries the next one. */
export class SAXReaderNotAvailable extends SAXNotSupportedException {}

// The names are keys here, because a minifier renames the classes.
for (const [name, { prototype }] of Object.entries({
  SAXException,
  SAXParseException,
  SAXNotRecognizedException,
  SAXNotSupportedException,
  SAXReaderNotAvailable,
})) {
  Object.defineProperty(prototype, 'name', { value: name, writable: true, configurable: true });
}
