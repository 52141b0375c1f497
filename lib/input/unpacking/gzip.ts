// Reads gzip (RFC 1952). Node's Gunzip would drop its last piece of output if the checksum fails or other bytes follow.
import { pull, type ByteStream } from '../reading';
import { crc32, inflate, takeExactly } from './inflate';
import type { Stopper } from './stopper';

const enum Flag {
  HeaderCrc = 2,
  Extra = 4,
  Name = 8,
  Comment = 16,
}

export async function* gunzip(input: ByteStream, stopper: Stopper): AsyncGenerator<Buffer, void> {
  do {
    await skipHeader(input);
    let [crc, size] = [0, 0];
    for await (const bytes of inflate(input, stopper)) {
      [crc, size] = [crc32(bytes, crc), size + bytes.length];
      yield bytes;
    }
    const trailer = await takeExactly(input, 8);
    if (trailer.readUInt32LE(0) !== crc || trailer.readUInt32LE(4) !== size % 2 ** 32) {
      throw new Error('the gzip data is damaged: its checksum is wrong');
    }
  } while (await hasMember(input));
}

async function skipHeader(input: ByteStream): Promise<void> {
  const [, , method, flags] = await takeExactly(input, 10);
  if (method !== 8) throw new Error('the gzip data is damaged: its method is unknown');
  if (flags & Flag.Extra) await takeExactly(input, (await takeExactly(input, 2)).readUInt16LE());
  for (const flag of [Flag.Name, Flag.Comment]) {
    while (flags & flag && (await takeExactly(input, 1))[0] !== 0);
  }
  if (flags & Flag.HeaderCrc) await takeExactly(input, 2);
}

/** Zeros may pad the end, as on a tape. */
async function hasMember(input: ByteStream): Promise<boolean> {
  const [first, second = 0x8b] = await pull(input.peek(2));
  if (first === 0x1f && second === 0x8b) return true;
  for (let bytes; (bytes = await pull(input.next()));) {
    if (bytes.some((byte) => byte !== 0)) {
      throw new Error('the gzip data is followed by other bytes');
    }
  }
  return false;
}
