import { InputSource, type Chunk, type FileLike, type Source } from '../sax/input-source';
import { isThenable } from '../sax/waiting';
import type { ChunkReader } from './chunk-reader';
import { DEFAULT_TIMEOUT, isFileLike, openSource, toInputSource } from './open';

/**
 * Returns a new InputSource that is ready to be read: its character stream, or else its byte stream,
 * has `read(size)`. A system id is resolved against `base` and opened; close the stream after use.
 *
 * @throws Node's own error, such as `ENOENT`, if the source cannot be opened.
 */
export function prepareInputSource(source: Source, base = ''): InputSource {
  const { chunks, ...origin } = openSource(source, base, {
    isAsync: false,
    timeout: DEFAULT_TIMEOUT,
  });
  const prepared = new InputSource(origin.systemId);
  prepared.setPublicId(origin.publicId);
  prepared.setEncoding(origin.encoding);

  const given = typeof source === 'number' ? null : toInputSource(source);
  const text = given?.getCharacterStream() ?? null;
  const content = text ?? given?.getByteStream();
  const file = isFileLike(content) ? content : toFileLike(chunks);
  // A bare file-like object shows what it holds by reading nothing.
  const isText = text !== null || (file === source && typeof file.read(0) === 'string');
  if (isText) prepared.setCharacterStream(file);
  else prepared.setByteStream(file);
  return prepared;
}

function toFileLike(chunks: ChunkReader): FileLike {
  let rest: Chunk = new Uint8Array();
  return {
    read(size = Infinity) {
      while (rest.length === 0 && size !== 0) {
        const next = chunks.read();
        if (next === null || isThenable(next)) break;
        rest = next;
      }
      // Bytes are copied, because the reader reuses its buffer.
      const piece =
        typeof rest === 'string' ? rest.slice(0, size) : Buffer.from(rest.subarray(0, size));
      rest = typeof rest === 'string' ? rest.slice(piece.length) : rest.subarray(piece.length);
      return piece;
    },
    close: () => chunks.close(),
  };
}
