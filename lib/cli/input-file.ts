// Opens a file that the command line names, with its progress and its compression.
import { createReadStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createGunzip } from 'node:zlib';
import { InputSource, type Source } from '../sax/input-source';
import type { Printer } from './printer';

const PROGRESS_DELAY_MS = 500;
const PROGRESS_INTERVAL_MS = 100;

export function displayName(file: string): string {
  return file === '-' ? '<stdin>' : file;
}

export function openInputFile(file: string, printer: Printer, isInPlace = false): InputSource {
  const source = new InputSource(displayName(file));
  source.setByteStream(decompressed(readWithProgress(file, printer), isInPlace));
  return source;
}

/** A schema is loaded synchronously, so standard input and a compressed file are read beforehand. */
export async function schemaSource(file: string, printer: Printer): Promise<Source> {
  if (file !== '-' && !file.endsWith('.gz')) return file;
  const source = openInputFile(file, printer);
  source.setByteStream(await buffer(source.getByteStream() as AsyncIterable<Buffer>));
  return source;
}

async function* readWithProgress(file: string, printer: Printer): AsyncGenerator<Buffer> {
  const size = file === '-' ? 0 : statSync(file).size;
  const stream = file === '-' ? process.stdin : createReadStream(file);
  let bytes = 0;
  let nextUpdate = performance.now() + PROGRESS_DELAY_MS;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (performance.now() > nextUpdate) {
      const share = size > 0 ? ` (${Math.floor((100 * bytes) / size)}%)` : '';
      printer.showProgress(`${displayName(file)}: ${(bytes / 1e6).toFixed(1)} MB${share}`);
      nextUpdate = performance.now() + PROGRESS_INTERVAL_MS;
    }
    yield chunk;
  }
}

/** Goes by the content, so that standard input may be compressed too. */
async function* decompressed(
  chunks: AsyncGenerator<Buffer>,
  isInPlace: boolean,
): AsyncGenerator<Buffer> {
  const first = await chunks.next();
  if (first.done) return;
  const whole = (async function* () {
    try {
      yield first.value;
      yield* chunks;
    } finally {
      await chunks.return(undefined);
    }
  })();
  // The first byte is enough, because no XML starts with this control character.
  const isGzip = first.value[0] === 0x1f;
  if (isGzip && isInPlace) throw new Error('a compressed file cannot be edited in place');
  // pipeline() destroys the last stream with any error, and iterating that throws it.
  yield* isGzip ? (pipeline(whole, createGunzip(), () => {}) as AsyncIterable<Buffer>) : whole;
}
