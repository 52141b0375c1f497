// Turns whatever a user passes as a source into a ChunkReader.
import { InputSource } from '../sax/input-source';
import type { AsyncContent, AsyncSource, Content, FileLike } from '../sax/input-source';
import {
  describeType,
  FileLikeReader,
  FileReader,
  isChunk,
  IteratorReader,
  SingleChunkReader,
  toChunk,
} from './chunk-reader';
import type { ChunkReader } from './chunk-reader';
import { isRemote, resolveSystemId, toPath } from './system-id';

export const DEFAULT_TIMEOUT = 30_000;

export interface Origin {
  systemId: string | null;
  publicId: string | null;
  encoding: string | null;
}

export interface OpenSource extends Origin {
  chunks: ChunkReader;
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
    return { systemId: null, publicId: null, encoding: null, chunks: openFile(source, options) };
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
  return { systemId, publicId: input.getPublicId(), encoding: input.getEncoding(), chunks };
}

export function toInputSource(source: Exclude<AsyncSource, number>): InputSource {
  if (source instanceof InputSource) return source;
  if (typeof source === 'string' || source instanceof URL) return new InputSource(source);
  if (typeof source !== 'object' || source === null) throw unreadable(source);
  // A file-like object has a name, and a file stream has a path.
  const { name, path } = source as { name?: unknown; path?: unknown };
  const fileName = name ?? path;
  const input = new InputSource(typeof fileName === 'string' ? fileName : null);
  input.setByteStream(source);
  return input;
}

function openContent(content: Content | AsyncContent, { isAsync }: OpenOptions): ChunkReader {
  if (isChunk(content)) return new SingleChunkReader(toChunk(content));
  if (typeof content !== 'object') throw unreadable(content);
  if (Symbol.asyncIterator in content || 'getReader' in content) {
    if (!isAsync) throw new TypeError('a stream cannot be read synchronously: use parseAsync()');
    return asyncReaders().readAsyncContent(content);
  }
  if (isFileLike(content)) return new FileLikeReader(content);
  if (Symbol.iterator in content) return new IteratorReader(content[Symbol.iterator]());
  throw unreadable(content);
}

export function isFileLike(content: unknown): content is FileLike {
  return typeof (content as Partial<FileLike> | null)?.read === 'function';
}

function openFile(file: string | number, { isAsync }: OpenOptions): ChunkReader {
  return isAsync ? asyncReaders().readFileAsync(file) : new FileReader(file);
}

function openUrl(url: string, { isAsync, timeout }: OpenOptions): ChunkReader {
  return isAsync
    ? new (require('./http') as typeof import('./http')).HttpReader(url, timeout)
    : new (require('./http-sync') as typeof import('./http-sync')).SyncHttpReader(url, timeout);
}

function asyncReaders(): typeof import('./async-reader') {
  return require('./async-reader') as typeof import('./async-reader');
}

function unreadable(source: unknown): TypeError {
  return new TypeError(
    `cannot read XML from ${describeType(source)}: pass a path, URL, file descriptor, ` +
      'InputSource, bytes, an object with read(size), or chunks',
  );
}
