import type { FileHandle } from 'node:fs/promises';
import type { OptionalWait } from '../sax/waiting';

/**
 * Where XML is written to. A Node stream, a path, a file descriptor and a `FileHandle` get bytes.
 * Any other object gets strings.
 */
export type Output = { write(chunk: never): unknown } | FileHandle | string | URL | number;

/** The life cycle of every output: it is opened, written to, and then committed or abandoned. */
export interface Sink<Data extends Buffer | string = Buffer> {
  /** Announces a caller who waits for `commit`, and who is thus the one to be told of a failure. */
  watch(): void;
  /** Returns a wait if the output has to catch up. The sink may keep the data. */
  write(data: Data): OptionalWait | undefined;
  /**
   * Makes what has been written the output's content. Later writes are appended to it. With
   * `isLast`, none are expected, so a pipe is closed. The wait ends when the data has arrived.
   */
  commit(isLast: boolean): OptionalWait | undefined;
  /** Gives up what has not been committed, as far as the output allows, and closes what is open. */
  abandon(): void;
}

export type OpenSink =
  { takes: 'bytes'; sink: Sink<Buffer> } | { takes: 'strings'; sink: Sink<string> };
