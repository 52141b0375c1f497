// Opens a file that the command line names, with its progress and its compression.
import { closeSync, openSync, readSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { asBuffer, sizeOfFile, type ChunkReader } from '../input/chunk-reader';
import { DEFAULT_TIMEOUT, openSource, type Progress } from '../input/open';
import { withProgress } from '../input/progress';
import { formatOf, unpacked } from '../input/unpacking/unpack';
import type { Options } from '../reader/options';
import { InputSource, type Source } from '../sax/input-source';
import type { Printer } from './printer';

const PROGRESS_DELAY_MS = 500;

export function displayName(file: string): string {
  return file === '-' ? '<stdin>' : file;
}

export function openInputFile(file: string): InputSource {
  // The library would take a name that begins with a scheme for a URL.
  const source = new InputSource(/^\w{2,}:/.test(file) ? `./${file}` : displayName(file));
  if (file === '-') source.setByteStream(process.stdin);
  return source;
}

/** Opens a source as a parse would. */
export function chunksOf(source: InputSource, { decompress, onProgress }: Options): ChunkReader {
  const opened = openSource(source, null, { isAsync: true, timeout: DEFAULT_TIMEOUT });
  return unpacked(
    onProgress ? withProgress(opened, onProgress) : opened.chunks,
    decompress ?? true,
    true,
  );
}

export async function* bytesOf(source: InputSource, options: Options): AsyncGenerator<Buffer> {
  const chunks = chunksOf(source, options);
  try {
    for (let chunk; (chunk = await chunks.read()) !== null;) yield Buffer.from(asBuffer(chunk));
  } finally {
    await chunks.close();
  }
}

export function isCompressed(file: string): boolean {
  if (sizeOfFile(file) === null) return false;
  const [opening, descriptor] = [Buffer.alloc(4), openSync(file, 'r')];
  readSync(descriptor, opening);
  closeSync(descriptor);
  return formatOf(opening) !== undefined;
}

/** A schema is loaded synchronously, so standard input and a compressed file are read beforehand. */
export async function schemaSource(file: string): Promise<Source> {
  if (file !== '-' && !isCompressed(file)) return file;
  const source = openInputFile(file);
  source.setByteStream(await buffer(bytesOf(source, {})));
  return source;
}

/** The rate counts from the first call, because a run may have begun at a checkpoint. */
export function progressOf(file: string, printer: Printer): (progress: Progress) => void {
  let first: { time: number; bytes: number } | undefined;
  return ({ bytes, totalBytes }) => {
    first ??= { time: performance.now(), bytes };
    const elapsed = performance.now() - first.time;
    if (elapsed < PROGRESS_DELAY_MS) return;
    const perSecond = (1000 * (bytes - first.bytes)) / elapsed;
    let text = `${displayName(file)}: ${(bytes / 1e6).toFixed(1)} MB, ${(perSecond / 1e6).toFixed(1)} MB/s`;
    if (totalBytes && perSecond > 0) {
      const left = Math.max(Math.ceil((totalBytes - bytes) / perSecond), 0);
      const clock = `${Math.floor(left / 3600)}${new Date(1000 * left).toISOString().slice(13, 19)}`;
      text += `, ${Math.floor((100 * bytes) / totalBytes)}%, ${clock} left`;
    }
    printer.showProgress(text);
  };
}
