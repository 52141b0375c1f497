// The encodings that can be written.
import { TextDecoder } from 'node:util';
import { encodingKey } from '../input/detect-encoding';
import { quote } from '../messages/printable';
import defer * as codecs from '../input/codecs';
import defer * as lazy from '../input/iconv';

export interface Encoder {
  /** Whether it has all of Unicode. */
  readonly isComplete: boolean;
  /** The characters of ASCII that it lacks: cp864 has no "%", and ISO646-JP no backslash. */
  readonly missingAscii: string;
  has(character: string): boolean;
  /** Returns a buffer of its own. */
  encode(utf8: Buffer): Buffer;
}

const complete = (encode: Encoder['encode']): Encoder => ({
  isComplete: true,
  missingAscii: '',
  has: () => true,
  encode,
});

export const UTF_8 = complete((utf8) => Buffer.from(utf8));
const LATIN_1: Encoder = {
  isComplete: false,
  missingAscii: '',
  has: (character) => character <= '\xFF',
  encode: (utf8) => Buffer.from(utf8.toString(), 'latin1'),
};

function withMark(): Encoder {
  let mark = Buffer.from('\uFEFF');
  return complete((utf8) => {
    const bytes = Buffer.concat([mark, utf8]);
    mark = mark.subarray(0, 0);
    return bytes;
  });
}

export function encoderFor(encoding: string): Encoder {
  if (!/^[A-Za-z][\w.-]*$/.test(encoding)) {
    throw new RangeError(`${quote(encoding)} is not the name of an encoding`);
  }
  const key = encodingKey(encoding);
  if (key === 'utf8') return /sig$/i.test(encoding) ? withMark() : UTF_8;
  if (key === 'iso88591' || key === 'latin1') return LATIN_1;

  const name = codecs.iconvName(encoding);
  if (name === null) throw new RangeError(`cannot write the encoding ${quote(encoding)}`);

  const iconv = lazy.iconv;
  if (key.startsWith('utf')) {
    // The stream writes a byte-order mark once, where one is needed.
    const stream = iconv.getEncoder(name);
    return complete((utf8) => stream.write(utf8.toString()));
  }

  const known = new Map<string, boolean>();
  const has = (character: string): boolean => {
    let survives = known.get(character);
    if (survives === undefined) {
      const decoded = iconv.decode(iconv.encode(character, name), name);
      known.set(character, (survives = decoded === character && character !== '\uFFFD'));
    }
    return survives;
  };
  const ascii = Array.from({ length: 0x5f }, (_, i) => String.fromCharCode(0x21 + i));
  const missingAscii = ascii.filter((character) => !has(character)).join('');
  if (/[\w<>&#;="'/?![\]-]/.test(missingAscii)) {
    throw new RangeError(
      `cannot write the encoding ${quote(encoding)}, which lacks some of XML's markup`,
    );
  }
  return {
    isComplete: false,
    missingAscii,
    has,
    encode: (utf8) => iconv.encode(utf8.toString(), name),
  };
}

export function decode(bytes: Uint8Array, encoding: string): string {
  if (encodingKey(encoding) === 'utf8') {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  }
  // What is invalid comes out as a surrogate, which the generator then treats as such.
  return codecs.createCodec(encoding, true)?.(Buffer.from(bytes), true) as string;
}
