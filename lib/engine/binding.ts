// Describes native/parser/binding.h from this side.
import type { Chunk } from '../sax/input-source';

/** Mirrors Feed in native/parser/entity.h. */
export const enum Feed {
  More,
  Eager,
  Flush,
  Final,
}

export const enum FeedFlag {
  Begin = 4,
  NewSettings = 8,
  /** The original of this input is one byte longer. */
  SkipsByte = 16,
}

/** Mirrors Status in native/parser/parser.h. */
export const enum Status {
  NeedsInput,
  Suspended,
  Finished,
  Failed,
  Misused,
}

export const enum Slot {
  Status,
  WordCount,
  IsSpilled,
  SourceSize,
  TextSize,
  NameCount,
  SharedNames,
  Generation,
  State,
  HoldsMuchMemory,
  Line,
  Column,
  ByteIndex,
  Expansion,
  Settings,
}

/** Where the document stands at the end of a batch: a Phase, and these bits. */
export const enum State {
  PhaseMask = 3,
  HasDoctype = 4,
  DeclaresXml11 = 8,
  ReadsXml11 = 16,
}

export const enum Phase {
  Prolog,
  Doctype,
  Content,
  Epilog,
}

export const enum Entities {
  None,
  Latest,
  New,
  Html,
}

/** A parser is a number. The slots and the words are the whole thread's, and last until the next call. */
export interface Binding {
  readonly expatVersion: string;
  /** Whether expat has our patches. */
  readonly isTuned: boolean;
  /** Counts how often WebAssembly has had to start afresh, which ends all of its parsers. */
  readonly restarts?: number;
  readonly slots: Float64Array;
  readonly words: Int32Array;

  create(owner: object): number;
  destroy(parser: number): void;
  /** Destroys it if its owner has been collected. */
  collect(parser: number): void;
  /** WebAssembly's memory cannot shrink, so it starts afresh if that is large and all parsers are idle. */
  shrinkIfIdle?(idleParsers: number): void;

  /**
   * Both return the source of the batch that they leave, if that has events. A string of `length`
   * may be returned as its own source.
   */
  feed(parser: number, input: Chunk, modeAndFlags: number, length: number): string | undefined;
  resume(parser: number): string | undefined;
  scan(parser: number, slice: string): void;
  /** These three return the other parts of the latest batch. */
  text(): string;
  spilledWords(): Int32Array;
  name(parser: number, index: number): string;

  enterEntity(parser: number, id: number, wasReadBefore: number): boolean;
  setEntities(parser: number, which: Entities, packed: string): void;
  select(parser: number, packed: string): void;
  moveTo(parser: number): boolean;
  locate(parser: number, offset: number): void;
  countLines(parser: number, words: Int32Array, count: number, lines: Int32Array): void;
  bytes(parser: number, from: number, to: number): Buffer;
  trim(parser: number): void;
  end(parser: number): void;
}
