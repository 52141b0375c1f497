// Chunk readers for streams and async iterables.
import { createReadStream, read, ReadStream } from 'node:fs';
import { finished } from 'node:stream';
import type { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import type { AsyncContent, Chunk } from '../sax/input-source';
import { CHUNK_BYTES, nameFile, toChunk } from './chunk-reader';
import type { ChunkReader } from './chunk-reader';

const CLOSE_WAIT_MS = 100;
/** Each read wakes a thread. With fewer, a file is parsed a few percent faster. */
const FILE_READ_BYTES = 128 * 1024;

type Next = () => PromiseLike<{ done?: boolean; value?: unknown }>;

/** Unlike an async iterator, it can be closed while a read waits on a silent source. */
class AsyncReader implements ChunkReader {
  private endPendingRead: ((end: null) => void) | null = null;
  private closing: Promise<unknown> | null = null;

  constructor(
    private readonly next: Next,
    private readonly cancel: () => unknown,
  ) {}

  read(): Promise<Chunk | null> {
    return new Promise((resolve, reject) => {
      this.endPendingRead = resolve;
      Promise.resolve(this.next())
        .then(({ done, value }) => {
          this.endPendingRead = null;
          resolve(done ? null : toChunk(value));
        })
        .catch(reject);
    });
  }

  close(): Promise<unknown> {
    if (this.closing) return this.closing;
    // The parse has its outcome by now, and a failure to close must not replace it.
    const cancelled = new Promise((resolve) => resolve(this.cancel())).catch(() => {});
    // A generator finishes its pending read before it returns, which may be never.
    this.closing = this.endPendingRead ? Promise.resolve() : cancelled;
    this.endPendingRead?.(null);
    return this.closing;
  }
}

/** Not through the stream's iterator, whose promises cost a tenth of the speed. */
class NodeStreamReader implements ChunkReader {
  private ending: { error?: Error | null } | null = null;
  private wake = (): void => {};

  constructor(
    private readonly stream: Readable,
    private readonly dispose: () => void | Promise<unknown>,
  ) {
    finished(stream, { writable: false }, (error) => this.end({ error }));
    stream.on('readable', () => this.wake());
    stream.on('end', () => this.end({})); // finished() would wait for the stream to close
  }

  read(): Chunk | null | Promise<Chunk | null> {
    const data: unknown = this.stream.read();
    if (data !== null) return toChunk(data);
    if (this.ending?.error) throw this.ending.error;
    if (this.ending) return null;
    return new Promise<void>((resolve) => (this.wake = resolve)).then(() => this.read());
  }

  close(): void | Promise<unknown> {
    this.end({});
    return this.dispose();
  }

  private end(ending: { error?: Error | null }): void {
    this.ending ??= ending;
    this.wake();
  }
}

function destroy(stream: Readable): void {
  // As pipeline() does for a server's request: leave the socket, so that it can be answered.
  if ('method' in stream && stream.method && 'socket' in stream) stream.socket = null;
  stream.destroy();
}

function isUnreadDefaultFileStream(stream: Readable): boolean {
  return (
    stream instanceof ReadStream &&
    stream.bytesRead === 0 &&
    stream.readableLength === 0 &&
    stream.readableHighWaterMark === CHUNK_BYTES
  );
}

export function readAsyncContent(content: AsyncContent): ChunkReader {
  if ('getReader' in content) {
    const reader = (content as ReadableStream<unknown>).getReader();
    return new AsyncReader(
      () => reader.read(),
      () => reader.cancel().finally(() => reader.releaseLock()),
    );
  }
  if ('pipe' in content && 'destroy' in content) {
    const stream = content as Readable;
    if (isUnreadDefaultFileStream(stream)) stream.read(FILE_READ_BYTES); // raises its high-water mark
    return new NodeStreamReader(stream, () => destroy(stream));
  }
  const iterator = content[Symbol.asyncIterator]();
  return new AsyncReader(
    () => iterator.next(),
    () => iterator.return?.(),
  );
}

export function readFileAsync(file: string | number): ChunkReader {
  // A stream closes its descriptor when it is destroyed, but one that was passed in is not ours.
  const keepOpen = { read, close: (_descriptor: number, done: () => void) => done() };
  const highWaterMark = FILE_READ_BYTES;
  const stream =
    typeof file === 'string'
      ? createReadStream(file, { highWaterMark })
      : createReadStream('', { fd: file, fs: keepOpen, highWaterMark });
  stream.on('error', (error) => nameFile(error, file));
  const closed = new Promise<void>((resolve) => stream.once('close', resolve));
  return new NodeStreamReader(stream, () => {
    stream.destroy();
    // Closing waits for a read that is under way, which on a silent pipe may be for ever.
    return Promise.race([closed, setTimeout(CLOSE_WAIT_MS, null, { ref: false })]);
  });
}
