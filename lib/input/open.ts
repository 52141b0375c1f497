// Turns whatever a user passes as a source into a ChunkReader.
import type { FileHandle } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import {
  InputSource,
  type AsyncContent,
  type AsyncSource,
  type Content,
  type FileLike,
} from '../sax/input-source';
import {
  describeType,
  FileLikeReader,
  FileReader,
  isChunk,
  IteratorReader,
  OwnReader,
  sizeOfFile,
  type ChunkReader,
} from './chunk-reader';
import { isRemote, resolveSystemId, toPath } from './system-id';
import defer * as asyncReaders from './async-reader';
import defer * as httpReader from './http';
import defer * as syncHttpReader from './http-sync';
import defer * as nodeStreams from './node-stream';

export const DEFAULT_TIMEOUT = 30_000;

export interface Origin {
  systemId: string | null;
  publicId: string | null;
  encoding: string | null;
  /** The charset of an HTTP header, which the option `encoding` overrides. */
  charset?: string;
}

export interface OpenSource extends Origin {
  chunks: ChunkReader;
  /** Returns the source's length in bytes, or null if that is unknown. */
  size: () => number | null;
}

/** The option `decompress`. `entry` is a name in a zip archive. */
export type Decompress = boolean | { readonly entry: string };

/** What the option `onProgress` gets. */
export interface Progress {
  /** How much of the source has been read, before unpacking. */
  bytes: number;
  /** It is null if the source does not tell. */
  totalBytes: number | null;
}

export interface OpenOptions {
  isAsync: boolean;
  /** How long to wait for a server, in milliseconds. */
  timeout: number;
}

export function openSource(
  source: AsyncSource,
  base: string | null,
  options: OpenOptions,
): OpenSource {
  if (typeof source === 'number') {
    const size = (): number | null => sizeOfFile(source);
    return {
      systemId: null,
      publicId: null,
      encoding: null,
      chunks: openFile(source, options),
      size,
    };
  }
  const input = toInputSource(source);
  const content = input.getCharacterStream() ?? input.getByteStream();
  let systemId = input.getSystemId();
  let chunks: ChunkReader;
  if (content !== null) {
    chunks = openContent(content, options);
  } else if (systemId !== null) {
    systemId = resolveSystemId(systemId, base);
    chunks = isRemote(systemId) ? openUrl(systemId, options) : openFile(toPath(systemId), options);
  } else {
    throw new TypeError('the InputSource has no character stream, byte stream or system id');
  }
  const charset = hasBody(content) ? charsetOf(content) : undefined;
  return {
    systemId,
    publicId: input.getPublicId(),
    encoding: input.getEncoding(),
    charset,
    chunks,
    size: () => chunks.size ?? sizeOf(content, systemId),
  };
}

function sizeOf(content: Content | AsyncContent | null, systemId: string | null): number | null {
  if (content === null) {
    return systemId === null || isRemote(systemId) ? null : sizeOfFile(toPath(systemId));
  }
  if (isChunk(content)) return Buffer.byteLength(content as Uint8Array);
  if (hasBody(content)) return httpReader.lengthOf(content);
  if (isFileHandle(content as object)) return sizeOfFile((content as FileHandle).fd);
  const { size, path, start, end } = content as {
    size?: number;
    path?: unknown;
    start?: number;
    end?: number;
  };
  if (typeof path === 'string' && !start && end === Infinity) return sizeOfFile(path);
  return hasMethods(content as object, 'arrayBuffer') ? (size ?? null) : null;
}

/** For a source that is read later, or never. Until then, nobody would listen for a stream's error. */
export function keepEarlyError(source: AsyncSource): void {
  const content = contentOf(source);
  if (content !== null && typeof content === 'object' && hasMethods(content, 'pipe', 'on')) {
    nodeStreams.keepEarlyError(content as Readable);
  }
}

/** Leaves a source that will not be read as a parse would have left it. */
export function closeUnread(source: AsyncSource, isAsync: boolean): unknown {
  if (contentOf(source) === null) return undefined;
  try {
    return openSource(source, null, { isAsync, timeout: DEFAULT_TIMEOUT }).chunks.close();
  } catch {
    return undefined; // What cannot be opened needs no closing.
  }
}

/** Returns null for a source that only names its content, as a path does. */
function contentOf(source: AsyncSource): Content | AsyncContent | null {
  if (source instanceof InputSource) return source.getCharacterStream() ?? source.getByteStream();
  return typeof source === 'object' && !(source instanceof URL) ? source : null;
}

export function toInputSource(source: Exclude<AsyncSource, number>): InputSource {
  if (source instanceof InputSource) return source;
  if (typeof source === 'string' || source instanceof URL) return new InputSource(source);
  if (typeof source !== 'object' || source === null) throw unreadable(source);
  // A file-like object has a name, a file stream has a path, and a Response has a URL.
  const { name, path } = source as { name?: unknown; path?: unknown };
  const fileName = hasBody(source) ? source.url || null : (name ?? path);
  const input = new InputSource(typeof fileName === 'string' ? fileName : null);
  input.setByteStream(source);
  return input;
}

function openContent(content: Content | AsyncContent, { isAsync }: OpenOptions): ChunkReader {
  if (isChunk(content)) return new IteratorReader([content].values());
  if (typeof content !== 'object') throw unreadable(content);
  if (content instanceof OwnReader) return content;
  if (isFileHandle(content)) {
    if (content.fd < 0) throw new TypeError('the FileHandle has been closed');
    return isAsync ? asyncReaders.readFileHandle(content) : new FileReader(content.fd);
  }
  const openStream = streamOpenerFor(content);
  if (openStream && !isAsync) {
    throw new TypeError('a stream cannot be read synchronously: use parseAsync()');
  }
  if (openStream) return openStream();
  if (isFileLike(content)) return new FileLikeReader(content);
  if (Symbol.iterator in content) return new IteratorReader(content[Symbol.iterator]());
  throw unreadable(content);
}

/** Streams are recognised by their methods, because they may come from another realm or a library. */
function streamOpenerFor(content: object): (() => ChunkReader) | null {
  if (hasMethods(content, 'getReader')) {
    return () => asyncReaders.readWebStream(content as ReadableStream);
  }
  if (hasMethods(content, 'pipe', 'on')) {
    return () => nodeStreams.readNodeStream(content as Readable);
  }
  if (Symbol.asyncIterator in content) {
    return () => asyncReaders.readAsyncIterable(content as AsyncIterable<unknown>);
  }
  if (hasBody(content)) return () => openBody(content);
  const isBlob =
    hasMethods(content, 'stream', 'arrayBuffer') ||
    (hasMethods(content, 'slice') && 'size' in content && 'type' in content);
  return isBlob ? () => asyncReaders.readBlob(content as Blob) : null;
}

function hasMethods(value: object, ...names: string[]): boolean {
  return names.every((name) => typeof (value as Record<string, unknown>)[name] === 'function');
}

export function isFileHandle(content: object): content is FileHandle {
  return 'fd' in content && hasMethods(content, 'read', 'readFile', 'stat');
}

/** A Response or a Request. */
function hasBody(content: unknown): content is Response {
  return typeof content === 'object' && content !== null && 'bodyUsed' in content;
}

function openBody({ body, bodyUsed }: Response): ChunkReader {
  if (bodyUsed) throw new TypeError('the body has been read already');
  return openContent(body ?? '', { isAsync: true, timeout: DEFAULT_TIMEOUT });
}

function charsetOf({ headers }: Response): string | undefined {
  // Each parameter is matched whole, because a quoted value may hold ";charset=" too.
  const parameter = /;\s*([^\s=;]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"|'?([^\s"',;]*))/g;
  for (const [, name, quoted, bare] of (headers.get('content-type') ?? '').matchAll(parameter)) {
    if (name.toLowerCase() === 'charset') return (quoted ?? bare) || undefined;
  }
}

export function isFileLike(content: unknown): content is FileLike {
  return typeof (content as Partial<FileLike> | null)?.read === 'function';
}

function openFile(file: string | number, { isAsync }: OpenOptions): ChunkReader {
  if (!isAsync) return new FileReader(file);
  return typeof file === 'string' ? asyncReaders.readPath(file) : asyncReaders.readDescriptor(file);
}

function openUrl(url: string, { isAsync, timeout }: OpenOptions): ChunkReader {
  return isAsync
    ? new httpReader.HttpReader(url, timeout)
    : new syncHttpReader.SyncHttpReader(url, timeout);
}

function unreadable(source: unknown): TypeError {
  return new TypeError(
    `cannot read XML from ${describeType(source)}: pass a path, URL, file descriptor, ` +
      'InputSource, bytes, an object with read(size), or chunks',
  );
}
