// Reads chunks from a Node stream, and leaves it as its kind requires.
import { ReadStream } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import type { Socket } from 'node:net';
import { finished, Readable } from 'node:stream';
import type { Chunk } from '../sax/input-source';
import { CHUNK_BYTES, LARGE_READ_BYTES, toChunk, type ChunkReader } from './chunk-reader';
import defer * as http from 'node:http';

/**
 * Whether it is a request of HTTP/1 or HTTP/2, or a raw HTTP/2 stream. Destroying one would lose
 * its answer.
 */
function isRequest(stream: Readable): boolean {
  const { method, headers, respond } = stream as Readable & Record<string, unknown>;
  return (typeof method === 'string' && headers !== undefined) || typeof respond === 'function';
}

function isUnreadDefaultFileStream(stream: Readable): boolean {
  return (
    stream instanceof ReadStream &&
    stream.bytesRead === 0 &&
    stream.readableLength === 0 &&
    stream.readableHighWaterMark === CHUNK_BYTES
  );
}

/**
 * Calls back when the stream has failed or closed. `finished()` does so for any kind of stream, but takes
 * a tenth of the time of a server that has just started. An open message of HTTP/1 needs only two
 * listeners, because it always emits 'close'.
 */
function whenFinished(stream: Readable, callback: (error?: Error | null) => void): void {
  const isHttp1 = (stream as IncomingMessage).httpVersionMajor === 1;
  if (!isHttp1 || !(stream instanceof http.IncomingMessage) || !stream.readable) {
    return void finished(stream, { writable: false }, callback);
  }
  stream.on('error', callback).on('close', () => {
    if (stream.readableEnded) return callback();
    callback(Object.assign(new Error('Premature close'), { code: 'ERR_STREAM_PREMATURE_CLOSE' }));
  });
}

function cutOffError(): Error {
  return Object.assign(new Error('aborted'), { code: 'ECONNRESET' });
}

/** An older stream does not remember its error, so a later call of finished() would miss it. */
const earlyErrors = new WeakMap<Readable, Error | null>();

export function keepEarlyError(stream: Readable): void {
  if (earlyErrors.has(stream)) return;
  earlyErrors.set(stream, null);
  stream.on('error', (error) => earlyErrors.set(stream, earlyErrors.get(stream) ?? error));
}

/**
 * Reads a Node stream. The stream's own iterator would destroy a request, and cost a tenth of the
 * speed.
 */
class NodeStreamReader implements ChunkReader {
  private ending: { error?: Error | null } | null = null;
  private isClosed = false;
  private readonly mayEnlargeReads: boolean;
  private wake = (): void => {};
  private readonly onReadable = (): void => this.wake();
  private watchedSocket: Socket | null = null;
  private readonly onSocketClose = (): void => {
    if (!this.isWhole() && !this.stream.destroyed) this.end(cutOffError());
  };

  constructor(
    private readonly stream: Readable,
    private readonly original: Readable,
  ) {
    this.mayEnlargeReads = isUnreadDefaultFileStream(stream);
    // This listener is never removed, so that an error after the parse is not an unhandled one.
    whenFinished(stream, (error) => this.end(error));
    if (earlyErrors.get(original)) this.end(earlyErrors.get(original));
    stream.on('readable', this.onReadable);
    stream.on('end', () => this.end(null)); // finished() would wait for the stream to close.
    // Pausing a request of HTTP/2 also pauses the stream behind it, which read() does not resume.
    const { httpVersionMajor, stream: inner } = stream as Http2ServerRequest;
    if (httpVersionMajor === 2 && inner?.isPaused()) inner.resume();
  }

  read(): Chunk | null | Promise<Chunk | null> {
    if (this.isClosed) return null;
    const data: unknown = this.mayEnlargeReads ? this.readFromFile() : this.stream.read();
    if (data !== null) return toChunk(data);
    if (this.ending?.error) throw this.ending.error;
    if (this.ending) return null;
    if (this.watchedSocket === null) this.watchSocket();
    return new Promise<void>((resolve) => (this.wake = resolve)).then(() => this.read());
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.wake();
    this.watchedSocket?.removeListener('close', this.onSocketClose);
    // A request that has been read to its end needs nothing more, and these calls take a server's time.
    if (this.stream.readableEnded && isRequest(this.original)) return;
    this.stream.removeListener('readable', this.onReadable);
    // The rest of a request is discarded, as Node does with one that nobody reads.
    if (isRequest(this.original)) this.stream.resume();
    else this.original.destroy?.();
  }

  /** Once a request of HTTP/1 has been answered, only its socket hears that the peer has gone. */
  private watchSocket(): void {
    const { httpVersionMajor, complete, socket } = this.stream as IncomingMessage;
    if (httpVersionMajor !== 1 || complete !== false || !socket || !isRequest(this.stream)) return;
    this.watchedSocket = socket.on('close', this.onSocketClose);
    if (socket.destroyed) queueMicrotask(this.onSocketClose);
  }

  /** Asking a stream for more than its high-water mark raises that, and it is the size of its reads. */
  private readFromFile(): unknown {
    const { stream } = this;
    const size = stream.readableHighWaterMark;
    const isFilled = stream.readableLength >= size && size < LARGE_READ_BYTES;
    return (isFilled ? stream.read(LARGE_READ_BYTES) : null) ?? stream.read();
  }

  private end(error: Error | null | undefined): void {
    // An HTTP/2 request whose peer has gone ends as if it were complete.
    const isCutOff =
      !error && (this.stream as { aborted?: unknown }).aborted === true && !this.isWhole();
    this.ending ??= { error: isCutOff ? cutOffError() : error };
    this.wake();
  }

  /** Only HTTP/1 knows that all of an aborted request had arrived. */
  private isWhole(): boolean {
    const { httpVersionMajor, complete } = this.stream as Readable & Record<string, unknown>;
    return httpVersionMajor === 1 && complete === true;
  }
}

export function readNodeStream(stream: Readable): ChunkReader {
  // The oldest streams only emit their data.
  const readable =
    typeof stream.read === 'function' ? stream : new Readable({ objectMode: true }).wrap(stream);
  return new NodeStreamReader(readable, stream);
}
