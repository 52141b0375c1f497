import type { FileHandle } from 'node:fs/promises';

/** A piece of a document. */
export type Chunk = string | Uint8Array;

/** Like a Python file. `read` returns null or an empty chunk at the end. */
export interface FileLike {
  read(size: number): Chunk | null | undefined;
  close?(): unknown;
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

  getSystemId(): string | null {
    return this.#systemId;
  }

  setSystemId(systemId: string | URL | null): void {
    this.#systemId = systemId?.toString() ?? null;
  }

  getPublicId(): string | null {
    return this.#publicId;
  }

  setPublicId(publicId: string | null): void {
    this.#publicId = publicId;
  }

  getEncoding(): string | null {
    return this.#encoding;
  }

  /** Overrides the encoding declaration of bytes. It means nothing to a character stream. */
  setEncoding(encoding: string | null): void {
    this.#encoding = encoding;
  }

  getByteStream(): Content | AsyncContent | null {
    return this.#byteStream;
  }

  setByteStream(stream: Content | AsyncContent | null): void {
    this.#byteStream = stream;
  }

  getCharacterStream(): Content | AsyncContent | null {
    return this.#characterStream;
  }

  setCharacterStream(stream: Content | AsyncContent | null): void {
    this.#characterStream = stream;
  }
}
