// The public types of what is known about a record.
import type { SAXParseException } from '../sax/exceptions';

/** An element around a record. It is frozen, because records share it. */
export interface Ancestor {
  /** As it was written, with its prefix. */
  readonly name: string;
  /** By name as written. */
  readonly attributes: Readonly<Record<string, string>>;
}

/** What `records` yields with `details: true`. */
export interface RecordDetails<Value> {
  /** The record, in the shape that was asked for. */
  value: Value;
  /** Of its element, as it was written. */
  name: string;
  /** From the root down. */
  ancestors: readonly Ancestor[];
  /** Of its start tag, from 1. */
  line: number;
  /** Of its start tag, from 0. */
  column: number;
  /** Its source text. */
  xml: string;
  /** Returns XML that parses alone to the same record: it has the inherited namespaces, and needs no DTD. */
  toXML(options?: ToXmlOptions | null): string;
  /** Where it begins in the input's own bytes, after unpacking. A string counts as UTF-8. */
  readonly start: number;
  /** Where it ends there, so that `bytes.subarray(start, end)` is the record. */
  readonly end: number;
  /** The warnings, repairs and violations that arose inside it. */
  readonly problems: readonly SAXParseException[];
  /**
   * Returns the place after it, for the options `from` and `to`.
   *
   * @throws SAXNotSupportedException for a record that comes from an entity, and in an encoding with shift states.
   */
  checkpoint(): Checkpoint;
}

/** The options of a record's `toXML`. */
export interface ToXmlOptions {
  /**
   * What to do about a character that XML does not allow and `recover` has kept: `'throw'`, or `'replace'` it
   * with U+FFFD.
   * @default 'throw'
   */
  invalidCharacters?: 'throw' | 'replace';
}

/** What the option `onBadRecord` gets: a record that is not yielded, or a fault between records. */
export interface BadRecord {
  /** A `SAXParseException`, or what a function of `convert` has thrown. */
  error: Error;
  /** Where it begins in the input's own bytes, after unpacking. */
  start: number;
  /** Where it ends there, and reading goes on. */
  end: number;
  /** Of its start, from 1. */
  line: number;
  /** Of its start, from 0. */
  column: number;
  /** The input from `start` to `end`, or null if that is too much to hold. */
  bytes: Buffer | null;
}

/** The place after a record. It survives JSON, and its other keys are not for programs to read or change. */
export interface Checkpoint {
  /** Of the format. A later release reads every earlier version. */
  readonly version: number;
  /** In the input's own bytes, after unpacking. */
  readonly offset: number;
}

/** What `ranges` yields, to be given to `records` among its options. */
export interface RecordRange {
  /** It is null for the start of the input. */
  from: Checkpoint | null;
  /** It is null for the end of the input. */
  to: Checkpoint | null;
}
