// The option `decompress`: tells the format from the first bytes, and reads through its unpacker.
import type { Chunk } from '../../sax/input-source';
import type { ChunkReader } from '../chunk-reader';
import type { Decompress } from '../open';
import { ByteStream, chunkOf, readerOf, type Reading } from '../reading';
import { Stopper } from './stopper';
import defer * as gzip from './gzip';
import defer * as programs from './programs';
import defer * as zip from './zip';

const SIGNATURES = {
  gzip: /^1f8b/,
  zip: /^504b(0304|0506|0708)/,
  bzip2: /^425a683[1-9]/,
  xz: /^fd377a58/,
  // The parallel compressor begins with a skippable frame.
  zstd: /^(28b52ffd|5.2a4d18)/,
};
export type Format = keyof typeof SIGNATURES;

export function formatOf(opening: Buffer): Format | undefined {
  const hex = opening.toString('hex', 0, 4);
  return (Object.keys(SIGNATURES) as Format[]).find((format) => SIGNATURES[format].test(hex));
}

export function unpacked(source: ChunkReader, option: Decompress, isAsync: boolean): ChunkReader {
  const input = new ByteStream(source);
  const stopper = new Stopper();
  let maySeek = true;

  function* read(): Reading {
    let chunk: Chunk | null = yield* chunkOf(source);
    if (typeof chunk === 'string') {
      for (; chunk !== null; chunk = yield* chunkOf(source)) yield chunk;
    }
    if (chunk === null) return;
    input.unread(chunk);
    const format = formatOf(yield* input.peek(4));
    if (format === undefined) {
      while ((chunk = yield* input.next())) yield chunk;
      return;
    }
    maySeek = false;
    if (!isAsync) {
      throw new TypeError(
        `${format} data cannot be unpacked synchronously: use records(), parseAsync() or parseObjectAsync()`,
      );
    }
    const entry = typeof option === 'object' ? option.entry : null;
    const chunks =
      format === 'gzip'
        ? gzip.gunzip(input, stopper)
        : format === 'zip'
          ? zip.unzip(input, entry, stopper)
          : programs.unpackWithProgram(input, format, stopper);
    for (let next; !(next = (yield chunks.next()) as IteratorResult<Buffer, void>).done;) {
      yield next.value;
    }
  }

  const reader = readerOf(read(), source);
  const closeSource = reader.close.bind(reader);
  return Object.assign(reader, {
    seek: (from: number, to: number) => maySeek && input.seek(from, to),
    close: () => (isAsync ? Promise.all([closeSource(), stopper.stop()]) : closeSource()),
  });
}
