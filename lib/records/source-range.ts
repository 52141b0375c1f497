// Reads the part of a source that lies between two checkpoints, and checks that they are of this source.
import type { ChunkReader } from '../input/chunk-reader';
import type { OpenSource } from '../input/open';
import { ByteStream, readerOf, type Reading } from '../input/reading';
import {
  hashOf,
  headLengthOf,
  refuseSource,
  TAIL_BYTES,
  type StoredCheckpoint,
} from './checkpoint';

/** The first bytes of the source, and those before `from`. Later checkpoints may need them. */
export interface Excerpts {
  head: Buffer;
  tail: Buffer;
}

/** With `from`, the first chunk is the input up to the end of its first start tag. */
export function rangeOf(
  source: OpenSource,
  from: StoredCheckpoint | null,
  to: StoredCheckpoint | null,
  found: (excerpts: Excerpts) => void,
): ChunkReader {
  const { chunks } = source;
  const stream = new ByteStream(chunks);
  const asGiven = (bytes: Buffer): Buffer | string => (stream.isText ? bytes.toString() : bytes);
  const checkTail = (tail: Buffer, checkpoint: StoredCheckpoint): void => {
    if (stream.offset < checkpoint.offset) refuseSource('it ends before that place');
    if (hashOf(tail) !== checkpoint.tail) refuseSource('the bytes at that place differ');
  };

  function* read(): Reading {
    const checkpoints = [from, to].filter((checkpoint) => checkpoint !== null);
    const headLength = Math.max(...checkpoints.map(headLengthOf));
    if (from) chunks.seek?.(0, headLength);
    const head = yield* stream.peek(headLength);
    for (const checkpoint of checkpoints) {
      const [size, expected] = [source.size(), checkpoint.size];
      if (size !== null && expected !== null && size !== expected) {
        refuseSource(`it has ${size} bytes, not ${expected}`);
      }
      if (hashOf(head.subarray(0, headLengthOf(checkpoint))) !== checkpoint.head) {
        refuseSource('its beginning differs');
      }
    }
    const end = to?.offset ?? Infinity;
    let tail: Buffer = Buffer.alloc(0);
    if (from) {
      const kept = Buffer.from(head);
      yield* stream.skipTo(Math.max(from.offset - TAIL_BYTES, 0), end);
      checkTail((tail = Buffer.from(yield* stream.take(from.offset - stream.offset))), from);
      found({ head: kept, tail });
      yield asGiven(kept.subarray(0, from.prolog[0]));
    }
    for (let bytes; stream.offset < end && (bytes = yield* stream.next(end - stream.offset));) {
      if (to) tail = Buffer.concat([tail, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
      yield asGiven(bytes);
    }
    if (to) checkTail(tail, to);
  }
  return readerOf(read(), chunks);
}
