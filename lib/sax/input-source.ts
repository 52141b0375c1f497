// The kinds of source that a document can be read from.
import type { FileHandle } from 'node:fs/promises';

/** A piece of a document. */
export type Chunk = string | Uint8Array;

/** Like a Python file. `read` returns null or an empty chunk at the end. */
export interface FileLike {
  /** Returns the next chunk; or null, or an empty one, at the end. */
  read(size: number): Chunk | null | undefined;
  /** Is called once, however the parse ends. */
  close?(): unknown;
  /** Serves as the system id. */
  name?: unknown;
}

/** A document's content. A string is the text itself. */
export type Content = Chunk | ArrayBuffer | FileLike | FileHandle | Iterable<Chunk>;

/** Content that only `parseAsync` can read: streams, async iterables, a `Response` and a `Blob`. */
export type AsyncContent =
  | AsyncIterable<Chunk>
  | NodeJS.ReadableStream
  | { getReader(): unknown }
  | { readonly bodyUsed: boolean }
  | { stream(): unknown; arrayBuffer(): unknown };

/** What `parse` reads. A string is a system id, and a number is a file descriptor. */
export type Source = InputSource | URL | number | Content;

/** What `parseAsync` reads. */
export type AsyncSource = Source | AsyncContent;

/**
 * Says where a document or entity comes from. A reader takes the character stream if there is one,
 * then the byte stream, then the system id, and changes none of them.
 */
export class InputSource {
  #systemId: string | null;
  #publicId: string | null = null;
  #encoding: string | null = null;
  #byteStream: Content | AsyncContent | null = null;
  #characterStream: Content | AsyncContent | null = null;

  constructor(systemId: string | URL | null = null) {
    this.#systemId = systemId?.toString() ?? null;
  }

  /** The path or URL, or null. */
  getSystemId(): string | null {
    return this.#systemId;
  }

  /** It is opened if there is no stream, and is the base for relative system ids. */
  setSystemId(systemId: string | URL | null): void {
    this.#systemId = systemId?.toString() ?? null;
  }

  /** The public id, or null. */
  getPublicId(): string | null {
    return this.#publicId;
  }

  /** It is only passed on, to the locator and to errors. */
  setPublicId(publicId: string | null): void {
    this.#publicId = publicId;
  }

  /** What `setEncoding` was given, or null. */
  getEncoding(): string | null {
    return this.#encoding;
  }

  /** Overrides the encoding declaration of bytes. It means nothing to a character stream. */
  setEncoding(encoding: string | null): void {
    this.#encoding = encoding;
  }

  /** What `setByteStream` was given, or null. */
  getByteStream(): Content | AsyncContent | null {
    return this.#byteStream;
  }

  /** It is read in place of the system id. */
  setByteStream(stream: Content | AsyncContent | null): void {
    this.#byteStream = stream;
  }

  /** What `setCharacterStream` was given, or null. */
  getCharacterStream(): Content | AsyncContent | null {
    return this.#characterStream;
  }

  /** It is read in place of the byte stream and the system id. */
  setCharacterStream(stream: Content | AsyncContent | null): void {
    this.#characterStream = stream;
  }
}
