// The source of the option `dtd`, which serves any number of documents.
import { isChunk, IteratorReader, type ChunkReader } from '../input/chunk-reader';
import { openSource, toInputSource, type OpenOptions, type OpenSource } from '../input/open';
import type { AsyncSource, Chunk } from '../sax/input-source';
import { runAsync, runSync, valueOf, waitFor, type Task } from './steps';

type Recording = Omit<OpenSource, 'chunks'> & {
  chunks: Chunk[] | Promise<Chunk[]>;
  /** What a synchronous reading has thrown. Each later document gets it too. */
  failure?: { error: unknown };
};

/** A second reading of a stream would find it empty, and the DTD with it. */
const recordings = new WeakMap<object, Recording>();

export function openSuppliedDtd(source: AsyncSource, options: OpenOptions): OpenSource {
  if (typeof source === 'number') throw new TypeError('a file descriptor can be read only once');
  const input = toInputSource(source);
  const content = input.getCharacterStream() ?? input.getByteStream();
  if (content === null || isChunk(content)) return openSource(input, null, options);

  let recording = recordings.get(content as object);
  if (!recording) {
    const opened = openSource(input, null, options);
    const chunks: Chunk[] = [];
    const steps = readAll(opened.chunks, chunks);
    const made: Recording = (recording = { ...opened, chunks });
    if (options.isAsync) {
      made.chunks = runAsync(steps, null).then(() => (made.chunks = chunks));
      made.chunks.catch(() => {}); // Each document that reads the DTD gets the error.
    } else {
      try {
        runSync(steps, null);
      } catch (error) {
        made.failure = { error };
      }
    }
    recordings.set(content as object, made);
  }
  if (recording.failure) throw recording.failure.error;
  return { ...recording, chunks: replay(recording.chunks) };
}

function* readAll(reader: ChunkReader, chunks: Chunk[]): Task {
  try {
    for (let chunk; (chunk = yield* valueOf(reader.read())) !== null;) {
      // The bytes are copied, because the reader may overwrite them with its next chunk.
      chunks.push(typeof chunk === 'string' ? chunk : Buffer.from(chunk));
    }
  } finally {
    yield* waitFor(reader.close());
  }
}

function replay(chunks: Recording['chunks']): ChunkReader {
  if (Array.isArray(chunks)) return new IteratorReader(chunks.values());
  let next = 0;
  return { read: () => chunks.then((all) => all[next++] ?? null), close() {} };
}
