// How objects, validation and editing take part in a parse. The function that starts one makes the reader, but a
// front end itself sees no more of it than this.
import type { AttributesImpl } from '../sax/attributes';
import type { SAXParseException } from '../sax/exceptions';
import type { Handlers } from '../sax/handlers';
import type { Chunk } from '../sax/input-source';
import type { Limits } from '../sax/limits';
import type { Locator, Place, Position } from '../sax/locator';
import type { Name } from '../xml/name';
import type { NamespaceScope } from '../xml/namespace-scope';
import type { Prefixes } from '../xml/prefixes';
import type { SchemaInfo } from './schema-info';
import type { SourceLog } from './source-log';
import type { Wait } from '../sax/waiting';

/** What a front end asks of the reader's settings. */
export interface Needs {
  readonly needsNamespaces?: boolean;
  /** The option `prefixes`, which also holds for the paths of the front ends before this one. */
  readonly prefixes?: Prefixes | 'none';
  /** Whether `EventLocator.source` must be kept. */
  readonly needsSource?: boolean;
  /** Whether an unknown entity in an attribute value stays as it was written, instead of dropping out. */
  readonly keepsReferences?: boolean;
  /** Whether the text of an entity comes in expat's pieces, instead of joining the run around it. */
  readonly keepsTextPieces?: boolean;
  /** Whether `EventLocator.after` must know the expansion, which slows a document that has a DTD. */
  readonly tracksExpansion?: boolean;
}

/** Stands between the reader and the program's handlers, and checks or consumes the events. */
export interface FrontEnd {
  /**
   * Returns the handlers that get a document's events in place of those of `next`. Events for any other
   * handler pass the front end by. The reader asks for each document.
   */
  join(next: Chain, parse: ParseContext): Partial<Chain>;
  /** With `needsSource`, gets each slice of the document before it is decoded. It must copy the bytes. */
  inputComing?(slice: Chunk): void;
  /** With `needsSource`, is called after the events of each slice of input, to deal with its source. */
  inputRead?(): Wait;
}

/** The handlers from some place in a chain of front ends on. */
export interface Chain extends Handlers {
  /** It gets elements and text in place of `content`. */
  elements: ElementHandler;
}

/**
 * Gets the frequent events in a cheap form: no string or object is made until someone asks for it. The
 * reader reuses the attributes and the run, so they are valid only until the event has been handled.
 */
export interface ElementHandler {
  start(name: Name, attributes: TagAttributes): Wait;
  text(run: TextRun): Wait;
  end(): Wait;
  skippedEntity(name: string): Wait;
  /** Only with a selection that picks fields: these stand for the events inside a record. */
  pick?(field: number, text: string): Wait;
  startPick?(field: number): void;
  endPicks?(count: number): Wait;
}

export interface AttributeList {
  readonly count: number;
  nameAt(index: number): Name;
  valueAt(index: number): string;
}

/** A namespace declaration. The default namespace has the prefix '', and no namespace has the URI ''. */
export interface Declaration {
  readonly prefix: string;
  readonly uri: string;
}

export interface TagAttributes extends AttributeList {
  /** How many of them, the last ones, are defaults from the DTD or the schema. */
  readonly defaulted: number;
  /** The tag's namespace declarations, whether namespaces are on or off. It is null if there are none. */
  readonly declarations: readonly Declaration[] | null;
  addDefault(name: Name, value: string): void;
  /** Makes the object for a SAX handler, which stays valid. */
  toSax(element: Name): AttributesImpl<unknown>;
}

export interface TextRun {
  readonly value: string;
  /** True only if the text is known to be whitespace that was written literally. */
  readonly isIndentation: boolean;
  /** Whether the DTD, when validating, has no place for text here. */
  readonly isIgnorable: boolean;
}

/** Returns the index of the attribute that is written so, or -1. */
export function indexOfAttribute(attributes: AttributeList, qname: string): number {
  for (let i = 0; i < attributes.count; i++) if (attributes.nameAt(i).qname === qname) return i;
  return -1;
}

/** What a front end may know of the parse, and do to it. */
export interface ParseContext {
  readonly locator: EventLocator;
  readonly namespaces: boolean;
  /** With namespaces, the prefixes that are in force at the current event. */
  readonly scope: NamespaceScope;
  readonly limits: Limits;
  readonly prefixes: Needs['prefixes'];
  /** Whether the option `dtd` is given, and whether this document's declarations have reached it. */
  readonly suppliedDtd: 'none' | 'ahead' | 'reached';
  /** Whether the source text of an element could be parsed alone, with no DTD, repair or option. */
  readonly isSourcePlain: boolean;
  /** Whether the input will give no more events, because it is complete, broken or stopped. */
  readonly isOver: boolean;
  /** Whether the program has stopped the parse, so that the handlers must get no more events. */
  readonly isStopped: boolean;
  /** Whether a part of the input has been passed over, so that it may hold what the rest lacks. */
  readonly isPartial: boolean;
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
  /** Returns where the event ends, or between events the input so far. The object is reused by the next call. */
  after(): Place;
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
  /** For text: whether it is known to be a line end and indentation. */
  readonly isIndentation: boolean;
}
