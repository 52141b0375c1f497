// The source of the option `dtd`, which serves any number of documents.
import { asBuffer, isChunk, IteratorReader } from '../input/chunk-reader';
import type { ChunkReader } from '../input/chunk-reader';
import { openSource, toInputSource } from '../input/open';
import type { OpenOptions, OpenSource } from '../input/open';
import type { AsyncSource, Chunk } from '../sax/input-source';
import { isThenable } from '../sax/waiting';

type Recording = Omit<OpenSource, 'chunks'> & { chunks: Chunk[] | Promise<Chunk[]> };

/** A second reading of a stream would find it empty, and the DTD with it. */
const recordings = new WeakMap<object, Recording>();

export function openOwnDtd(source: AsyncSource, options: OpenOptions): OpenSource {
  if (typeof source === 'number') throw new TypeError('a file descriptor can be read only once');
  const input = toInputSource(source);
  const content = input.getCharacterStream() ?? input.getByteStream();
  if (content === null || isChunk(content)) return openSource(input, null, options);

  let recording = recordings.get(content as object);
  if (!recording) {
    const opened = openSource(input, null, options);
    const chunks = options.isAsync ? readAllAsync(opened.chunks) : readAll(opened.chunks);
    const made = (recording = { ...opened, chunks });
    if (isThenable(chunks)) {
      chunks.then(
        (all) => (made.chunks = all as Chunk[]),
        () => {},
      );
    }
    recordings.set(content as object, made);
  }
  return { ...recording, chunks: replay(recording.chunks) };
}

/** A reader may overwrite its last chunk. */
const copyOf = (chunk: Chunk): Chunk =>
  typeof chunk === 'string' ? chunk : Buffer.from(asBuffer(chunk));

function readAll(reader: ChunkReader): Chunk[] {
  const chunks: Chunk[] = [];
  try {
    for (let chunk; (chunk = reader.read() as Chunk | null) !== null;) chunks.push(copyOf(chunk));
  } finally {
    void reader.close();
  }
  return chunks;
}

async function readAllAsync(reader: ChunkReader): Promise<Chunk[]> {
  const chunks: Chunk[] = [];
  try {
    for (let chunk; (chunk = await reader.read()) !== null;) chunks.push(copyOf(chunk));
  } finally {
    await reader.close();
  }
  return chunks;
}

function replay(chunks: Recording['chunks']): ChunkReader {
  if (Array.isArray(chunks)) return new IteratorReader(chunks.values());
  let next = 0;
  return { read: () => chunks.then((all) => all[next++] ?? null), close() {} };
}
