// The public types of what is known about a record.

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
  toXML(): string;
}
