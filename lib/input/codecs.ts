// Decoders for all encodings but UTF-8. The tables are iconv-lite's, or those of Node's ICU.
import { TextDecoder } from 'node:util';
import { encodingKey } from './detect-encoding';
import defer * as lazy from './iconv';

/** Stands for invalid bytes: the second half of a surrogate pair, which nothing decoded can complete. */
export const INVALID = '\uDC00';
/** Stands for invalid bytes at the end, where INVALID could complete a first half before it. */
const INVALID_AT_END = '\uD800';

/** Decodes the next bytes of a stream. */
export type Codec = (bytes: Buffer, isLast: boolean) => string;

/** Returns null for an encoding that we lack. Only a tolerant codec need go on after invalid bytes. */
export function createCodec(encoding: string, isTolerant: boolean): Codec | null {
  const key = encodingKey(encoding);
  if (/^utf16(le|be)?$/.test(key)) return utf16(key === 'utf16le');
  if (/^utf32(le|be)?$/.test(key)) return utf32(key === 'utf32le');
  if (key === 'iso88591' || key === 'latin1') return (bytes) => bytes.toString('latin1');
  if (key === 'gb18030') return isTolerant ? webCodec('gb18030') : gb18030();

  // iconv-lite comes first, because TextDecoder follows the web, where ISO-8859-9 means
  // windows-1254.
  const name = iconvName(encoding);
  if (name !== null) {
    const decoder = lazy.iconv.getDecoder(name, { stripBOM: false });
    return markInvalid((bytes, isLast) => decoder.write(bytes) + ((isLast && decoder.end()) || ''));
  }
  return webName(encoding) === null ? null : webCodec(encoding);
}

/** Whether ASCII stands for itself in the encoding, whatever has come before it. */
export function extendsAscii(encoding: string): boolean {
  return /^((us)?ascii|iso8859\d+|latin\d+|(windows|cp)125\d)$/.test(encodingKey(encoding));
}

function webCodec(encoding: string): Codec {
  const decoder = new TextDecoder(encoding);
  return markInvalid((bytes, isLast) => decoder.decode(bytes, { stream: !isLast }));
}

/** The name under which iconv-lite knows a character encoding, or null. */
export function iconvName(encoding: string): string | null {
  // It also has transformations that are no character sets, or not safe ones, and internal keys.
  if (/^(base64|hex|binary|cesu8|.*utf7.*|internal|[sd]bcs|)$/.test(encodingKey(encoding))) {
    return null;
  }
  const names = [encoding, webName(encoding)];
  return names.find((name) => name !== null && lazy.iconv.encodingExists(name)) ?? null;
}

function webName(encoding: string): string | null {
  try {
    return new TextDecoder(encoding).encoding;
  } catch {
    return null;
  }
}

/** Both libraries put U+FFFD for invalid bytes, and none of these encodings can mean it. */
function markInvalid(codec: Codec): Codec {
  return (bytes, isLast) => codec(bytes, isLast).replaceAll('\uFFFD', INVALID);
}

/** Hands `decode` whole units, and keeps a cut one for the next call. */
function inUnits(unitBytes: number, decode: (units: Buffer) => string): Codec {
  let rest = Buffer.alloc(0);
  return (bytes, isLast) => {
    const all = Buffer.concat([rest, bytes]);
    const whole = all.length - (all.length % unitBytes);
    rest = all.subarray(whole);
    return decode(all.subarray(0, whole)) + (isLast && rest.length > 0 ? INVALID_AT_END : '');
  };
}

function utf16(isLittleEndian: boolean): Codec {
  return inUnits(2, (units) => (isLittleEndian ? units : units.swap16()).toString('utf16le'));
}

function utf32(isLittleEndian: boolean): Codec {
  return inUnits(4, (units) => {
    let text = '';
    for (let at = 0; at < units.length; at += 4) {
      const code = isLittleEndian ? units.readUInt32LE(at) : units.readUInt32BE(at);
      const isInvalid = code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff);
      text += isInvalid ? INVALID : String.fromCodePoint(code);
    }
    return text;
  });
}

/** GB18030 can mean U+FFFD, so one strict decoder checks, and a second finds where that failed. */
function gb18030(): Codec {
  const [checker, follower] = [0, 1].map(() => new TextDecoder('gb18030', { fatal: true }));
  return (bytes, isLast) => {
    try {
      checker.decode(bytes, { stream: !isLast });
      return follower.decode(bytes, { stream: !isLast });
    } catch {
      let text = '';
      try {
        for (const byte of bytes) text += follower.decode(Uint8Array.of(byte), { stream: true });
      } catch {
        // `text` is now all that comes before the invalid bytes.
      }
      return text + INVALID;
    }
  };
}
