// How objects, validation and editing join the reader. They know nothing else of it.
import type { SAXParseException } from './exceptions';
import type { Handlers } from './handlers';
import type { Chunk } from './input-source';
import type { Limits } from './limits';
import type { Locator, Position } from './locator';
import type { SchemaInfo } from './schema-info';
import type { SourceLog } from './source-log';
import type { Wait } from './waiting';

/** Stands between the reader and the program's handlers, and checks or consumes the events. */
export interface FrontEnd {
  readonly needsNamespaces?: boolean;
  /** Whether `EventLocator.source` must be kept. */
  readonly needsSource?: boolean;
  /** Whether an unknown entity in an attribute value stays as it was written, instead of dropping out. */
  readonly keepsReferences?: boolean;
  /** Whether the text of an entity comes in expat's pieces, instead of joining the run around it. */
  readonly keepsTextPieces?: boolean;
  /**
   * Returns the handlers that get a document's events in place of `next`. The reader asks for each
   * document.
   */
  join?(next: Handlers, parse: ParseContext): Handlers;
  /** With `needsSource`, gets each slice of the document before it is decoded. It must copy the bytes. */
  inputComing?(slice: Chunk): void;
  /** With `needsSource`, is called after the events of each slice of input, to deal with its source. */
  inputRead?(): Wait;
}

/** What a front end may know of the parse, and do to it. */
export interface ParseContext {
  readonly locator: EventLocator;
  readonly namespaces: boolean;
  readonly limits: Limits;
  /** Whether the option `dtd` is given, and whether this document's declarations have reached it. */
  readonly suppliedDtd: 'none' | 'ahead' | 'reached';
  /** Whether the source text of an element could be parsed alone, with no DTD, repair or option. */
  readonly isSourcePlain: boolean;
  /** Whether the input will give no more events, because it is complete, broken or stopped. */
  readonly isOver: boolean;
  /** Whether the program has stopped the parse, so that the handlers must get no more events. */
  readonly isStopped: boolean;
  /** The validator of the option `schema` sets this for the front ends behind it. */
  schemaInfo: SchemaInfo | null;
  /** Makes the error for a limit, at the current event. `cause` replaces the limit's usual words. */
  limitError(limit: keyof Limits, cause?: string): SAXParseException;
  /** Ends the parse with a fatal error, and returns what the error handler does. */
  fail(exception: SAXParseException): Wait;
}

/** Tells more about the current event than a Locator. Its byte indexes leave out a byte-order mark. */
export interface EventLocator extends Locator {
  /** Returns where the event begins. The object is reused by the next call. */
  start(): Position;
  /** Returns the byte index at which the event begins. Unlike `start`, it counts no lines. */
  begin(): number;
  /** Returns the byte index at which the event ends, or between events that of the input so far. */
  end(): number;
  /** Between batches, returns the byte index before which no start tag can be still to come. */
  pendingFrom(): number;
  /** What `getByteIndex` adds to these, for the byte-order mark. */
  readonly markBytes: number;
  /** The encoding from which the current entity is converted, or null for UTF-8 and for strings. */
  readonly encoding: string | null;
  /** The input of the current entity, if a front end has asked for it. */
  readonly source: SourceLog | null;
  /** For an event from an internal entity, this is the reference to the entity. */
  getSourceText(): string;
  /** The event's length in bytes, which is known without a call to the engine. */
  readonly sourceLength: number;
  readonly isInExternalEntity: boolean;
  /** For a start tag: how many of its attributes, the last ones, are defaults from the DTD. */
  readonly defaultedAttributes: number;
  /** For a start tag: whether it ends in `/>`. */
  readonly isEmptyElementTag: boolean;
  /** For text: true only if it is known to be whitespace that was written literally. */
  readonly isIndentation: boolean;
}
