// Deflate and CRC-32, which gzip and zip share.
import * as zlib from 'node:zlib';
import { pull, type ByteStream } from '../reading';
import type { Stopper } from './stopper';

/** zlib works on one piece of this size in another thread, while the parser has the piece before. */
const PIECE_BYTES = 512 * 1024;

export const CUT_OFF = 'unexpected end of file';

export async function takeExactly(input: ByteStream, length: number): Promise<Buffer> {
  const bytes = await pull(input.take(length));
  if (bytes.length < length) throw new Error(CUT_OFF);
  return Buffer.from(bytes);
}

/** Node has its own from version 20.15. Before that, the trailer of uncompressed gzip data serves. */
export function crc32(bytes: Buffer, crc: number): number {
  if (zlib.crc32) return zlib.crc32(bytes, crc);
  if (bytes.length < 4) {
    crc = ~crc;
    for (let bit = 0; bit < 8 * bytes.length; bit++) {
      crc = (crc >>> 1) ^ ((crc ^ (bytes[bit >> 3] >> (bit & 7))) & 1 ? 0xedb88320 : 0);
    }
    return ~crc >>> 0;
  }
  // A checksum continues from an earlier one if that is XORed into the first four bytes.
  const copy = Buffer.from(bytes);
  copy.writeInt32LE(copy.readInt32LE() ^ crc);
  const packed = zlib.gzipSync(copy, { level: 0 });
  return packed.readUInt32LE(packed.length - 8);
}

/** Unpacks one deflate stream, and leaves `input` at its end. */
export async function* inflate(input: ByteStream, stopper: Stopper): AsyncGenerator<Buffer, void> {
  const options = { chunkSize: PIECE_BYTES, readableHighWaterMark: 2 * PIECE_BYTES };
  const inflater = zlib.createInflateRaw(options);
  stopper.onStop(() => inflater.destroy());
  const feed = async (): Promise<void> => {
    for (let written = 0, bytes; (bytes = await pull(input.next()));) {
      const piece = bytes;
      await new Promise((resolve) => inflater.write(piece, resolve));
      const unused = (written += piece.length) - inflater.bytesWritten;
      if (unused > 0) return input.unread(piece.subarray(-unused));
    }
    inflater.end();
  };
  const feeding = feed().catch((error: Error) => inflater.destroy(error));
  try {
    yield* inflater as AsyncIterable<Buffer>;
  } catch (error) {
    // The stream's iterator drops what was unpacked before the fault.
    const rest = inflater.read() as Buffer | null;
    if (rest) yield rest;
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'Z_DATA_ERROR') throw error;
    throw new Error(`the compressed data is damaged: ${message}`, { cause: error });
  }
  await feeding;
}
