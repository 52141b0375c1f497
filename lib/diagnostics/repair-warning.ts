// The warning for a repair, which is cheap to make because a document may have millions.
import { EXPAT_CODES, EXPAT_TEXTS } from '../sax/error-codes';
import {
  composeMessage,
  SAXParseException,
  type Excerpt,
  type PrintCounter,
} from '../sax/exceptions';
import type { EventLocator } from '../front-end/front-end';
import { printable, withoutPassword } from '../messages/printable';
import { REACH } from './parse-errors';
import { WORDINGS } from './repairs';

/** What it takes to put a repair into words. The strings have a character for each byte. */
export interface RepairFacts {
  /** The value of the Repair entry: the kind of repair, and expat's code above it. */
  value: number;
  subject: string;
  source: string;
  offset: number;
}

/**
 * A SAXParseException whose message and stack are made when they are read. An Error makes both at
 * once, which takes as long as parsing a kilobyte.
 */
class LazyException {
  readonly code: string;
  readonly line: number;
  readonly column: number;
  readonly systemId: string | null;
  readonly #byteIndex: number;
  readonly #publicId: string | null;
  readonly #facts: RepairFacts;
  readonly #printCounter: PrintCounter;

  constructor(facts: RepairFacts, locator: EventLocator, printCounter: PrintCounter) {
    const { line, column, byteIndex } = locator.start();
    const systemId = locator.getSystemId();
    this.code = EXPAT_CODES[facts.value >> 8];
    this.line = line;
    this.column = column;
    this.systemId = systemId && withoutPassword(systemId);
    this.#byteIndex = byteIndex + locator.markBytes;
    this.#publicId = locator.getPublicId();
    this.#facts = facts;
    this.#printCounter = printCounter;
  }

  get message(): string {
    return composeMessage(this, this.getMessage(), this.reasonWith());
  }

  reasonWith(): string {
    const { value, subject } = this.#facts;
    return printable(WORDINGS[value & 0xff](Buffer.from(subject, 'latin1')));
  }

  set message(value: string) {
    Object.defineProperty(this, 'message', { value, writable: true, configurable: true });
  }

  get stack(): string {
    return `SAXParseException: ${this.message}`;
  }

  set stack(value: string) {
    Object.defineProperty(this, 'stack', { value, writable: true, configurable: true });
  }

  messageWith(): string {
    return this.message;
  }

  getMessage(): string {
    return (EXPAT_TEXTS as Partial<Record<string, string>>)[this.code] ?? 'not well-formed';
  }

  getByteIndex(): number {
    return this.#byteIndex;
  }

  getPublicId(): string | null {
    return this.#publicId;
  }

  getExcerpt(): Excerpt {
    const { source, offset } = this.#facts;
    const decode = (from: number, to: number): string =>
      Buffer.from(source.slice(Math.max(from, 0), to), 'latin1').toString();
    return { before: decode(offset - REACH, offset), after: decode(offset, offset + REACH) };
  }

  countAsPrinted(): number {
    return ++this.#printCounter.printed;
  }
}

Object.setPrototypeOf(LazyException.prototype, SAXParseException.prototype);
Object.defineProperty(LazyException.prototype, 'constructor', { value: SAXParseException });

export const RepairWarning = LazyException as unknown as new (
  ...args: ConstructorParameters<typeof LazyException>
) => SAXParseException;
