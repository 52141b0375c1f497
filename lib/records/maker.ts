// What the finder of records asks of whatever makes something of them.
import type { Chain, ElementHandler, ParseContext, TagAttributes } from '../front-end/front-end';
import type { Renamer } from '../matching/renamer';
import type { SAXParseException } from '../sax/exceptions';
import type { Wait } from '../sax/waiting';
import type { Name } from '../xml/name';

/** As an ElementHandler, it gets the events of each record, from its start tag to its end tag. */
export interface RecordMaker extends ElementHandler {
  readonly renamer: Renamer | null;
  readonly size: RecordSize;
  /** Is called for each document, and returns the handlers that it has for other events. */
  join(next: Pick<Chain, 'lexical' | 'error'>, parse: ParseContext): Partial<Chain>;
  /** These two get the elements outside the records. */
  enter(name: Name, attributes: TagAttributes): void;
  leave(): void;
  /** Is called after each slice of input that ends inside a record. */
  inputRead(): Wait;
  /** Returns the record that has just ended. */
  take(): unknown;
  /** Drops the record that has begun. It gets no more of its events. */
  discard(): void;
}

// This is roughly what the objects take in V8. Going by the input alone, "<a/>" would count as 4 bytes.
export const ELEMENT_BYTES = 160;
export const STRING_BYTES = 32;

/** Holds the estimated memory of a record to `limits.recordBytes`. */
export class RecordSize {
  bytes = 0;
  /** Is called in place of a fatal error, if it is set. */
  onExcess: ((error: SAXParseException) => Wait) | null = null;
  private readonly maxBytes: number;

  /** `cause` replaces the usual words of the error. */
  constructor(
    private readonly parse: ParseContext,
    private readonly cause?: string,
  ) {
    this.maxBytes = parse.limits.recordBytes;
  }

  grow(bytes: number): Wait {
    if ((this.bytes += bytes) > this.maxBytes) return this.exceed();
  }

  private exceed(): Wait {
    const error = this.parse.limitError('recordBytes', this.cause);
    return this.onExcess ? this.onExcess(error) : this.parse.fail(error);
  }

  /** Begins the next record, and returns the size of the last. */
  reset(): number {
    const { bytes } = this;
    this.bytes = 0;
    return bytes;
  }
}
