// Chunk readers for streams and async iterables.
import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import type { AsyncContent, Chunk } from '../sax/input-source';
import { CHUNK_BYTES, nameFile, toChunk } from './chunk-reader';
import type { ChunkReader } from './chunk-reader';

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

function readNodeStream(stream: Readable): ChunkReader {
  stream.on('error', () => {}); // the iterator reports it, but listens only from its first read on
  const iterator = stream[Symbol.asyncIterator]();
  return new AsyncReader(
    () => iterator.next(),
    () => {
      // As pipeline() does for a server's request: leave the socket, so that it can be answered.
      if ('method' in stream && stream.method && 'socket' in stream) stream.socket = null;
      stream.destroy();
    },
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
  if ('pipe' in content && 'destroy' in content) return readNodeStream(content as Readable);
  const iterator = content[Symbol.asyncIterator]();
  return new AsyncReader(
    () => iterator.next(),
    () => iterator.return?.(),
  );
}

export function readFileAsync(file: string | number): ChunkReader {
  const ownsFile = typeof file === 'string';
  // Each read is a trip to the thread pool, so they are fewer and larger than synchronous ones.
  const options = { highWaterMark: 4 * CHUNK_BYTES };
  const stream = ownsFile
    ? createReadStream(file, options)
    : createReadStream('', { ...options, fd: file, autoClose: false });
  stream.on('error', (error) => nameFile(error, file));
  const closed = new Promise<void>((resolve) => stream.once('close', resolve));
  // destroy() would close even a descriptor that is not ours.
  const iterator = stream.iterator({ destroyOnReturn: false });
  return new AsyncReader(
    () => iterator.next(),
    () => (ownsFile ? (stream.destroy(), closed) : iterator.return?.()),
  );
}
