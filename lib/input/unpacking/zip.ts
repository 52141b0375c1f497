// Reads one entry of a zip archive from front to back, so that the archive may be a stream.
import { quote } from '../../messages/printable';
import { pull, type ByteStream } from '../reading';
import { crc32, CUT_OFF, inflate, takeExactly } from './inflate';
import type { Stopper } from './stopper';

const LOCAL_HEADER = 'PK\x03\x04';
const DESCRIPTOR = 'PK\x07\x08';
const END_RECORD = 'PK\x05\x06';
/** The end record has 22 bytes, and a comment. */
const LONGEST_END = 22 + 0xffff;
const NAMES_SHOWN = 10;
/** These come with a dump, and may begin as XML does. */
const COMPANION = /(^|\/)(__MACOSX\/|\._)|\.(xsd|dtd|xslt?|rng|x?html?|md|txt|svg|rels)$/i;

interface Entry {
  name: string;
  isReadable: boolean;
  isStored: boolean;
  isZip64: boolean;
  /** Whether the checksum and the sizes follow the data, as when the archive was written to a pipe. */
  hasDescriptor: boolean;
  crc: number;
  packedSize: number;
}

export async function* unzip(
  input: ByteStream,
  wanted: string | null,
  stopper: Stopper,
): AsyncGenerator<Buffer, void> {
  const names: string[] = [];
  let found: string | null = null;
  await skipIf(input, DESCRIPTOR); // This may mark an archive that could have been split.
  while (await skipIf(input, LOCAL_HEADER)) {
    const entry = await readHeader(input);
    const { name } = entry;
    // If its name does not tell, the entry's first bytes do.
    let isWanted = wanted === null ? isXmlName(name) : name === wanted;
    if (names.length < NAMES_SHOWN) names.push(quote(name));
    if (!entry.isReadable && isWanted) {
      throw new Error(
        `the zip entry ${quote(name)} is encrypted, or not deflated; pipe it in with: unzip -p FILE`,
      );
    }
    for await (const bytes of contentOf(entry, input, stopper)) {
      isWanted ??=
        entry.isReadable && /^(3c|efbbbf3c|fffe3c|feff003c)/.test(bytes.toString('hex', 0, 4));
      if (!isWanted) continue;
      if ((found ??= name) === name) yield bytes;
      else {
        throw new Error(
          `the zip archive has the XML entries ${quote(found)} and ${quote(name)}; choose one with \`decompress: { entry }\` or --entry`,
        );
      }
    }
    if (isWanted) found ??= name;
  }
  await checkEnd(input);
  if (found !== null) return;
  const what = wanted === null ? 'XML entry' : `entry ${quote(wanted)}`;
  throw new Error(`the zip archive has no ${what}; it has ${names.join(', ') || 'none at all'}`);
}

function isXmlName(name: string): boolean | undefined {
  return COMPANION.test(name) ? false : /\.xml$/i.test(name) || undefined;
}

async function skipIf(input: ByteStream, signature: string): Promise<boolean> {
  const isThere = (await pull(input.peek(4))).toString('latin1') === signature;
  if (isThere) await takeExactly(input, 4);
  return isThere;
}

async function readHeader(input: ByteStream): Promise<Entry> {
  const header = await takeExactly(input, 26);
  const [flags, method] = [header.readUInt16LE(2), header.readUInt16LE(4)];
  const name = (await takeExactly(input, header.readUInt16LE(22))).toString();
  let extra = await takeExactly(input, header.readUInt16LE(24));
  while (extra.length >= 4 && extra.readUInt16LE() !== 1) {
    extra = extra.subarray(4 + extra.readUInt16LE(2));
  }
  const isZip64 = extra.length >= 20;
  const size = header.readUInt32LE(14);
  return {
    name,
    isReadable: !(flags & 1) && (method === 0 || method === 8),
    isStored: method === 0,
    isZip64,
    hasDescriptor: (flags & 8) !== 0,
    crc: header.readUInt32LE(10),
    packedSize: isZip64 && size === 0xffffffff ? Number(extra.readBigUInt64LE(12)) : size,
  };
}

async function* contentOf(
  entry: Entry,
  input: ByteStream,
  stopper: Stopper,
): AsyncGenerator<Buffer, void> {
  const from = input.offset;
  let [crc, size] = [0, 0];
  const isDeflated = entry.isReadable && !entry.isStored;
  for await (const bytes of isDeflated ? inflate(input, stopper) : packedBytesOf(entry, input)) {
    [crc, size] = [crc32(bytes, crc), size + bytes.length];
    yield bytes;
  }
  if (entry.hasDescriptor) {
    const isWide = entry.isZip64 || Math.max(size, input.offset - from) >= 0xffffffff;
    await skipIf(input, DESCRIPTOR);
    entry.crc = (await takeExactly(input, isWide ? 20 : 12)).readUInt32LE();
  }
  if (entry.isReadable && crc !== entry.crc) {
    throw new Error(`the zip entry ${quote(entry.name)} is damaged: its checksum is wrong`);
  }
}

/** Data of an unknown length ends at a descriptor that has the length so far. */
async function* packedBytesOf(entry: Entry, input: ByteStream): AsyncGenerator<Buffer, void> {
  const from = input.offset;
  for (let end = entry.hasDescriptor ? Infinity : from + entry.packedSize; input.offset < end;) {
    let length = end - input.offset;
    if (end === Infinity) {
      const ahead = await pull(input.peek(1 << 16));
      if (ahead.length < 16) throw new Error(CUT_OFF);
      const at = ahead.indexOf(DESCRIPTOR, 0, 'latin1');
      if (at === 0 && ahead.readUInt32LE(8) === (input.offset - from) % 2 ** 32) end = input.offset;
      length = at < 0 ? ahead.length - 3 : Math.min(at || 1, end - input.offset);
    }
    const bytes = await pull(input.next(length));
    if (bytes === null) throw new Error(CUT_OFF);
    if (bytes.length > 0) yield bytes;
  }
}

/** The directory tells nothing new, but an archive without it may have lost entries. */
async function checkEnd(input: ByteStream): Promise<void> {
  let last = Buffer.alloc(0);
  for (let bytes; (bytes = await pull(input.next()));) {
    last = Buffer.concat([last, bytes.subarray(-LONGEST_END)]).subarray(-LONGEST_END);
  }
  const at = last.lastIndexOf(END_RECORD, undefined, 'latin1');
  if (at < 0 || at + 22 > last.length) throw new Error(CUT_OFF);
}
