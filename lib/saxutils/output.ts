// Where XMLGenerator's text goes: through a buffer and an encoder, into anything with `write`.
import type { Writable } from 'node:stream';
import { encodingKey } from '../input/detect-encoding';
import { quote } from '../sax/printable';
import { isThenable, OptionalWait } from '../sax/waiting';
import type { Backpressure } from './backpressure';

/** A Node stream gets bytes in the generator's encoding. Any other object gets strings. */
export interface Sink {
  write(chunk: never): unknown;
}

const BUFFER_CHARACTERS = 16 * 1024;

interface Encoder {
  /** Absent if the encoding has all of Unicode. */
  has?(character: string): boolean;
  encode(text: string): Buffer;
}

function encoderFor(encoding: string): Encoder {
  const key = encodingKey(encoding);
  if (key === 'utf8') return { encode: (text) => Buffer.from(text) };
  if (key === 'iso88591' || key === 'latin1') {
    return {
      has: (character) => character <= '\xFF',
      encode: (text) => Buffer.from(text, 'latin1'),
    };
  }

  const { iconvName, loadIconv } = require('../input/codecs') as typeof import('../input/codecs');
  const name = iconvName(encoding);
  if (name === null) throw new RangeError(`cannot write the encoding ${quote(encoding)}`);
  const iconv = loadIconv();
  const stream = iconv.getEncoder(name); // writes a byte-order mark once, where one is needed
  const known = new Map<string, boolean>();
  const has = (character: string): boolean => {
    let survives = known.get(character);
    if (survives === undefined) {
      const decoded = iconv.decode(iconv.encode(character, name), name);
      known.set(character, (survives = decoded === character && character !== '\uFFFD'));
    }
    return survives;
  };
  if (key.startsWith('utf')) return { encode: (text) => stream.write(text) };
  return { has, encode: (text) => iconv.encode(text, name) };
}

/** A few encodings lack some of ASCII too: cp864 has no "%", and ISO646-JP no backslash. */
function doubtfulIn(encoder: Encoder, encoding: string): RegExp | null {
  if (!encoder.has) return null;
  const ascii = Array.from({ length: 0x5f }, (_, i) => String.fromCharCode(0x21 + i));
  const missing = ascii.filter((character) => !encoder.has?.(character));
  if (/[\w<>&#;="'/?![\]-]/.test(missing.join(''))) {
    throw new RangeError(
      `cannot write the encoding ${quote(encoding)}, which lacks some of XML's markup`,
    );
  }
  return new RegExp(
    `[\\x80-\\u{10FFFF}${missing.map((character) => `\\x${character.charCodeAt(0).toString(16)}`).join('')}]`,
    'gu',
  );
}

function isStream(sink: Sink): sink is Writable {
  // The streams of readable-stream 2 have only the state.
  return (
    'writableLength' in sink ||
    (sink as { _writableState?: { objectMode: boolean } })._writableState?.objectMode === false
  );
}

/** @internal */
export class Output {
  private buffer = '';
  private readonly encoder: Encoder;
  /** Finds the characters that the encoding may lack. */
  private readonly doubtful: RegExp | null;
  private backpressure: Backpressure | null = null;

  constructor(
    private readonly sink: Sink,
    encoding: string,
  ) {
    if (typeof sink.write !== 'function') throw new TypeError('the output needs a write() method');
    if (!/^[A-Za-z][\w.-]*$/.test(encoding)) {
      throw new RangeError(`${quote(encoding)} is not the name of an encoding`);
    }
    this.encoder = encoderFor(encoding);
    this.doubtful = doubtfulIn(this.encoder, encoding);
  }

  /** Replaces each character that the encoding lacks. */
  replaceMissing(text: string, replace: (codePoint: number) => string): string {
    const { encoder, doubtful } = this;
    if (doubtful === null) return text;
    return text.replace(doubtful, (character) =>
      encoder.has?.(character) ? character : replace(character.codePointAt(0) as number),
    );
  }

  /** Returns what is worth waiting for before more is written. */
  write(text: string): OptionalWait | undefined {
    this.buffer += text;
    return this.buffer.length < BUFFER_CHARACTERS ? undefined : this.flush();
  }

  flush(): OptionalWait | undefined {
    const { sink, buffer } = this;
    if (buffer === '') return undefined;
    this.buffer = '';
    if (!isStream(sink)) {
      const result = sink.write(buffer as never);
      return isThenable(result) ? new OptionalWait(() => Promise.resolve(result)) : undefined;
    }
    if (sink.write(this.encoder.encode(buffer))) return undefined;
    this.backpressure ??= new (
      require('./backpressure') as typeof import('./backpressure')
    ).Backpressure(sink);
    return this.backpressure.noteFull();
  }
}
