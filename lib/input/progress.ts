import { LARGE_READ_BYTES, type ChunkReader } from './chunk-reader';
import type { OpenSource, Progress } from './open';
import { chunkOf, readerOf, type Reading } from './reading';

const INTERVAL_MS = 200;

/** Counts the bytes of a source for the option `onProgress`. */
export function withProgress(
  { chunks, size }: OpenSource,
  onProgress: (progress: Progress) => void,
): ChunkReader {
  let bytes = 0;
  function* read(): Reading {
    let due = performance.now() + INTERVAL_MS;
    for (let chunk; (chunk = yield* chunkOf(chunks)) !== null;) {
      // A document that is in memory is one chunk, however large it is.
      for (let at = 0; at < chunk.length; at += LARGE_READ_BYTES) {
        const to = at + LARGE_READ_BYTES;
        const piece = typeof chunk === 'string' ? chunk.slice(at, to) : chunk.subarray(at, to);
        bytes += Buffer.byteLength(piece);
        // Each half of a surrogate pair has counted as three bytes.
        if (typeof piece === 'string' && /[\uD800-\uDBFF]/.test(piece.slice(-1))) bytes -= 2;
        yield piece;
        if (performance.now() < due) continue;
        onProgress({ bytes, totalBytes: size() });
        due = performance.now() + INTERVAL_MS;
      }
    }
    onProgress({ bytes, totalBytes: size() });
  }
  const seek = (from: number, to: number): boolean =>
    chunks.seek?.(from, to) === true && ((bytes = from), true);
  return Object.assign(readerOf(read(), chunks), { seek });
}
