// One way to pull chunks from all that can hold a document.
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { InputSource, type Chunk, type FileLike } from '../sax/input-source';
import { isThenable, sleepBriefly } from '../sax/waiting';

export const CHUNK_BYTES = 64 * 1024;
/**
 * Each asynchronous read of a file wakes a thread, so reads grow to this size. They begin small, so that
 * a small file needs little memory.
 */
export const LARGE_READ_BYTES = 512 * 1024;

export interface ChunkReader {
  /** Returns null at the end. The chunk may be overwritten by the next read. */
  read(): Chunk | null | PromiseLike<Chunk | null>;
  /** May be called twice, and while a read is pending, which then gives null. */
  close(): void | PromiseLike<unknown>;
  /** The URL to which redirects have led, once something has been read. */
  readonly finalUrl?: string;
  /** The length that a server has told, once something has been read. */
  readonly size?: number | null;
  /** Has the next read begin at an offset, and returns whether that works. Bytes from `to` on may not be needed. */
  seek?(from: number, to: number): boolean;
}

/** A reader that the package gives itself as a source. It is used as it is, so that it can seek. */
export abstract class OwnReader implements ChunkReader {
  abstract read(): ReturnType<ChunkReader['read']>;
  abstract seek(from: number, to: number): boolean;
  close(): void {}

  asSource(systemId: string): InputSource {
    const source = new InputSource(systemId);
    source.setByteStream(this as FileLike);
    return source;
  }
}

export function toChunk(data: unknown): Chunk {
  if (typeof data === 'string' || data instanceof Uint8Array) return data;
  if (ArrayBuffer.isView(data)) {
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  }
  if (isArrayBuffer(data)) return new Uint8Array(data);
  throw new TypeError(`XML must come as a string or as bytes, not as ${describeType(data)}`);
}

export function isChunk(data: unknown): boolean {
  return typeof data === 'string' || ArrayBuffer.isView(data) || isArrayBuffer(data);
}

// instanceof would fail for a buffer from another realm, such as a test runner's.
function isArrayBuffer(data: unknown): data is ArrayBuffer {
  return Object.prototype.toString.call(data).endsWith('ArrayBuffer]');
}

export function describeType(value: unknown): string {
  if (value === null || typeof value !== 'object') return value === null ? 'null' : typeof value;
  return (value.constructor as { name?: string } | undefined)?.name ?? 'object';
}

export function asBuffer(chunk: Chunk): Buffer {
  if (typeof chunk === 'string') return Buffer.from(chunk);
  return Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
}

export class IteratorReader implements ChunkReader {
  private isOpen = true;

  constructor(private readonly iterator: Iterator<unknown>) {}

  read(): Chunk | null {
    const result = this.iterator.next();
    if (result.done) this.isOpen = false;
    return result.done ? null : toChunk(result.value);
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.iterator.return?.();
  }
}

export class FileLikeReader implements ChunkReader {
  private isOpen = true;

  constructor(
    private readonly file: FileLike,
    private readonly readSize = CHUNK_BYTES,
  ) {}

  read(): Chunk | null | PromiseLike<Chunk | null> {
    const data: unknown = this.file.read(this.readSize);
    return isThenable(data) ? data.then(emptyToNull) : emptyToNull(data);
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.file.close?.();
  }
}

function emptyToNull(data: unknown): Chunk | null {
  const chunk = toChunk(data ?? '');
  return chunk.length > 0 ? chunk : null;
}

export class FileReader implements ChunkReader {
  private readonly buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  private readonly descriptor: number;
  private ownsDescriptor: boolean;
  private position: number | null = null;

  /** A descriptor that was passed in stays open. */
  constructor(private readonly file: string | number) {
    this.ownsDescriptor = typeof file === 'string';
    this.descriptor = typeof file === 'string' ? openSync(file, 'r') : file;
  }

  read(): Chunk | null {
    for (;;) {
      try {
        const length = readSync(this.descriptor, this.buffer, 0, CHUNK_BYTES, this.position);
        if (this.position !== null) this.position += length;
        return length > 0 ? this.buffer.subarray(0, length) : null;
      } catch (error) {
        const failure = error as NodeJS.ErrnoException;
        if (failure.code === 'EOF') return null; // On Windows, a pipe ends with this error.
        if (failure.code !== 'EAGAIN') throw nameFile(failure, this.file);
        sleepBriefly(); // The pipe is empty, and someone else has made it non-blocking.
      }
    }
  }

  seek(from: number): boolean {
    if (!this.ownsDescriptor || sizeOfFile(this.descriptor) === null) return false;
    this.position = from;
    return true;
  }

  close(): void {
    if (!this.ownsDescriptor) return;
    this.ownsDescriptor = false;
    closeSync(this.descriptor);
  }
}

/** Returns null for what is no regular file, such as a pipe. */
export function sizeOfFile(file: string | number): number | null {
  try {
    const stats = typeof file === 'string' ? statSync(file) : fstatSync(file);
    return stats.isFile() ? stats.size : null;
  } catch {
    return null; // Reading it will tell what is wrong.
  }
}

/** Node names the file when it cannot be opened, but not when it cannot be read. */
export function nameFile(error: NodeJS.ErrnoException, file: string | number): Error {
  if (error.path === undefined && typeof file === 'string') {
    error.path = file;
    error.message += ` '${file}'`;
  }
  return error;
}
