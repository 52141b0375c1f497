// Chunk readers for whatever hands out its chunks through promises.
import { read } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import type { Chunk } from '../sax/input-source';
import {
  CHUNK_BYTES,
  LARGE_READ_BYTES,
  nameFile,
  sizeOfFile,
  toChunk,
  type ChunkReader,
} from './chunk-reader';

/** A source may never finish closing: one branch of a teed stream waits for the other. */
const CLOSE_WAIT_MS = 100;
const EMPTY_PIPE_WAIT_MS = 5;

interface Next {
  done?: boolean;
  value?: unknown;
}

/** Unlike an async iterator, it can be closed while a read waits on a silent source. */
export class AsyncReader implements ChunkReader {
  private endPendingRead: ((end: null) => void) | null = null;
  private closing: Promise<unknown> | null = null;

  constructor(
    private readonly next: () => PromiseLike<Next>,
    private readonly cancel: () => unknown,
  ) {}

  read(): Promise<Chunk | null> {
    return new Promise((resolve, reject) => {
      this.endPendingRead = resolve;
      Promise.resolve(this.next())
        .then(({ done, value }) => resolve(done ? null : toChunk(value)))
        .catch(reject);
    });
  }

  close(): Promise<unknown> {
    this.endPendingRead?.(null);
    return (this.closing ??= new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, CLOSE_WAIT_MS);
      const done = (): void => resolve(clearTimeout(timer));
      // The parse has its outcome by now, and a failure to close must not replace it.
      new Promise((cancelled) => cancelled(this.cancel())).then(done, done);
    }));
  }
}

export function readWebStream(stream: ReadableStream<unknown>): ChunkReader {
  const reader = stream.getReader();
  return new AsyncReader(
    () => reader.read(),
    () => {
      reader.cancel().catch(() => {});
      reader.releaseLock();
    },
  );
}

export function readAsyncIterable(iterable: AsyncIterable<unknown>): ChunkReader {
  const iterator = iterable[Symbol.asyncIterator]();
  return new AsyncReader(
    () => iterator.next(),
    () => iterator.return?.(),
  );
}

/** jsdom's Blob has no stream(), and up to version 26 only a FileReader can read it. */
export function readBlob(blob: Blob): ChunkReader {
  return readAsyncIterable('stream' in (blob as object) ? blob.stream() : bytesOf(blob));
}

interface DomFileReader {
  result: ArrayBuffer;
  error: Error | null;
  onloadend: () => void;
  readAsArrayBuffer(blob: Blob): void;
}

async function* bytesOf(blob: Blob): AsyncGenerator<ArrayBuffer, void, void> {
  if ('arrayBuffer' in (blob as object)) return yield await blob.arrayBuffer();
  const { FileReader } = globalThis as { FileReader?: new () => DomFileReader };
  if (!FileReader) throw new TypeError('this Blob can be read only with a global FileReader');
  const reader = new FileReader();
  await new Promise<void>(
    (resolve) => ((reader.onloadend = resolve), reader.readAsArrayBuffer(blob)),
  );
  if (reader.error) throw reader.error;
  yield reader.result;
}

/** Reads one piece ahead, so that the disk and the parser work at the same time. */
function readAhead(fill: (buffer: Buffer) => Promise<number>, close: () => unknown): ChunkReader {
  const buffers: (Buffer | null)[] = [null, null];
  let size = CHUNK_BYTES;
  const start = (): Promise<Next> => {
    const [old] = buffers.reverse();
    const buffer = (buffers[0] = old?.length === size ? old : Buffer.allocUnsafeSlow(size));
    const piece = fill(buffer).then((length) => {
      if (length === size) size = Math.min(2 * size, LARGE_READ_BYTES);
      return { done: length === 0, value: buffer.subarray(0, length) };
    });
    piece.catch(() => {}); // The parse may end before it asks for this piece.
    return piece;
  };
  let ahead: Promise<Next> | null = null;
  let isClosed = false;
  return new AsyncReader(
    async () => {
      const piece = await (ahead ?? start());
      ahead = piece.done || isClosed ? null : start();
      return piece;
    },
    // The descriptor may be closed or reused once the parse has settled.
    () => ((isClosed = true), Promise.allSettled([ahead]).then(close)),
  );
}

function fillFrom(handle: FileHandle, buffer: Buffer, at: number | null = null): Promise<number> {
  return handle.read(buffer, 0, buffer.length, at).then(({ bytesRead }) => bytesRead);
}

/** Reads a FileHandle, and leaves it open. */
export function readFileHandle(handle: FileHandle): ChunkReader {
  return readAhead(
    (buffer) => fillFrom(handle, buffer),
    () => {},
  );
}

export function readPath(path: string): ChunkReader {
  let opening: Promise<FileHandle> | undefined;
  const readFrom = (at: number | null): ChunkReader => {
    const fill = async (buffer: Buffer): Promise<number> => {
      const handle = await (opening ??= open(path, 'r'));
      const length = await fillFrom(handle, buffer, at).catch((error: Error) =>
        Promise.reject(nameFile(error, path)),
      );
      if (at !== null) at += length;
      return length;
    };
    return readAhead(fill, async () => (await opening)?.close());
  };
  let chunks = readFrom(null);
  return {
    read: () => chunks.read(),
    close: () => chunks.close(),
    seek: (from) => sizeOfFile(path) !== null && Boolean((chunks = readFrom(from))),
  };
}

export function readDescriptor(descriptor: number): ChunkReader {
  let isClosed = false;
  const fill = (buffer: Buffer): Promise<number> =>
    new Promise((resolve, reject) => {
      read(descriptor, buffer, 0, buffer.length, null, (error, length) => {
        // On Windows, a pipe ends with the error EOF.
        if (!error || error.code === 'EOF') return resolve(error ? 0 : length);
        if (error.code !== 'EAGAIN') return reject(error);
        // An empty pipe that someone else has made non-blocking, as touching process.stdin does.
        setTimeout(() => resolve(isClosed ? 0 : fill(buffer)), EMPTY_PIPE_WAIT_MS);
      });
    });
  const chunks = readAhead(fill, () => {});
  return { read: () => chunks.read(), close: () => ((isClosed = true), chunks.close()) };
}
