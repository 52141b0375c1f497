// Where XMLGenerator's text goes: through a buffer and an encoder, into anything with `write`.
import type { Writable } from 'node:stream';
import { encodingKey } from '../input/detect-encoding';
import { quote } from '../sax/printable';
import { isThenable, OptionalWait } from '../sax/waiting';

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

function isStream(sink: Sink): sink is Writable {
  return 'writableLength' in sink;
}

/** @internal */
export class Output {
  private buffer = '';
  private readonly encoder: Encoder;

  constructor(
    private readonly sink: Sink,
    encoding: string,
  ) {
    if (typeof sink.write !== 'function') throw new TypeError('the output needs a write() method');
    if (!/^[A-Za-z][\w.-]*$/.test(encoding)) {
      throw new RangeError(`${quote(encoding)} is not the name of an encoding`);
    }
    this.encoder = encoderFor(encoding);
  }

  /** Replaces each character that the encoding lacks. */
  replaceMissing(text: string, replace: (codePoint: number) => string): string {
    const { encoder } = this;
    if (!encoder.has) return text;
    return text.replace(/[^\0-\x7F]/gu, (character) =>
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
    return new OptionalWait(() => drained(sink));
  }
}

function drained(stream: Writable): Promise<void> {
  return new Promise((resolve, reject) => {
    const settle = (): void => {
      stream.off('drain', settle).off('close', settle);
      if (!stream.destroyed) resolve();
      else reject(stream.errored ?? new Error('the output was closed before the document ended'));
    };
    if (stream.writableNeedDrain) stream.on('drain', settle).on('close', settle);
    else settle();
  });
}
