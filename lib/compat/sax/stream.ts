import { Stream } from 'node:stream';
import { ByteDecoder } from '../common/byte-decoder';
import { callable, INITIALIZE, type Constructor } from './callable';
import { Parser } from './parser';
import { EVENTS } from './shared';
import type { Host, SAXOptions } from './types';

type AnyListener = (...args: never[]) => unknown;
type Slots = Record<string, AnyListener | null | undefined>;

/** The parser's own `onerror` and `onend` belong to the stream. */
const FORWARDED = new Set<string | symbol>(
  EVENTS.filter((name) => name !== 'error' && name !== 'end'),
);

const DECODER = Symbol('decoder');
const IS_AT_START = Symbol('isAtStart');

const PIPES = Symbol('pipes');

/** An old-style stream, which passes its input on as `data`. With `new`, it is also the WritableStream of sax 2. */
class SAXStream extends Stream {
  declare _parser: Parser & Host;
  declare writable: boolean;
  declare readable: boolean;
  declare [DECODER]: ByteDecoder;
  declare [IS_AT_START]: boolean;
  /** Whether it has been written to as a WritableStream. */
  declare [PIPES]?: boolean;
  declare onerror?: ((error: Error) => void) | null;
  declare onend?: (() => void) | null;

  get parser(): Parser {
    return this._parser;
  }

  /** A class of sax 1 may have a field of this name. */
  set parser(value: unknown) {
    Object.defineProperty(this, 'parser', {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  }

  [INITIALIZE](strict?: boolean, opt?: SAXOptions | null): void {
    Reflect.apply(Stream, this, []);
    this._parser = new Parser(strict, opt);
    this.writable = this.readable = this[IS_AT_START] = true;
    this[DECODER] = new ByteDecoder();
    // V8 would put a function that is assigned straight to a property in the old generation, from where
    // it would keep the stream and its listeners alive until a full collection.
    const onend = (): unknown => (this[PIPES] && this.onend ? this.onend() : this.emit('end'));
    const onerror = (error: Error): void => {
      if (this[PIPES] && this.onerror) this.onerror.call(this._parser, error);
      else this.emit('error', error); // This throws if nobody listens.
      this._parser.resume();
    };
    this._parser.onend = onend;
    this._parser.onerror = onerror;
  }

  write(data: string | Uint8Array): boolean {
    const decoder = this[DECODER];
    let text: string;
    if (ArrayBuffer.isView(data)) {
      text = decoder.decode(data);
      this._parser.encoding = decoder.encoding;
      if (this[IS_AT_START] && text !== '') {
        this[IS_AT_START] = false;
        if (text[0] === '\uFEFF') text = text.slice(1);
      }
    } else {
      text = decoder.end() + String(data);
    }
    this._parser.write(text);
    this.emit('data', text);
    return true;
  }

  end(data?: string | Uint8Array | (() => void)): this {
    if (typeof data !== 'function' && data?.length) this.write(data);
    const rest = this[DECODER].end();
    if (rest !== '') this.write(rest);
    this._parser.end();
    if (typeof data === 'function') data();
    return this;
  }

  /** An event that nobody listens to is not even emitted. */
  override on(event: string | symbol, listener: AnyListener): this {
    if (FORWARDED.has(event)) {
      const forward = (value: unknown): boolean => this.emit(event, value);
      slotsOf(this)[`on${String(event)}`] ||= forward;
    }
    return super.on(event, listener as () => void);
  }
}

function slotsOf(stream: SAXStream): Slots {
  return stream._parser as unknown as Slots;
}

for (const event of FORWARDED) {
  const slot = `on${String(event)}`;
  Object.defineProperty(SAXStream.prototype, slot, {
    get(this: SAXStream) {
      return slotsOf(this)[slot];
    },
    set(this: SAXStream, listener: AnyListener | null) {
      if (listener) return void this.on(event, listener);
      this.removeAllListeners(event);
      slotsOf(this)[slot] = listener;
    },
  });
}

type Arguments = [strict?: boolean, opt?: SAXOptions | null];

for (const method of ['getWriter', 'close', 'abort'] as const) {
  Object.defineProperty(SAXStream.prototype, method, {
    configurable: true,
    writable: true,
    value(this: WritableStream, reason?: unknown) {
      return (WritableStream.prototype[method] as (reason: unknown) => unknown).call(this, reason);
    },
  });
}

/** Only an object that WritableStream has made can be piped to, but it may have any prototype. */
function allocateWritable(target: Constructor<Arguments, Stream>): SAXStream {
  const write = (chunk: string | Uint8Array | null): void => {
    if (!stream[PIPES]) {
      stream._parser[INITIALIZE](stream._parser.strict, {
        ...stream._parser.opt,
        isVersion2: true,
      } as Host['opt']);
    }
    stream[PIPES] = true;
    stream._parser.write(chunk);
  };
  const stream = Reflect.construct(
    WritableStream,
    [{ write, close: () => write(null) }],
    target,
  ) as unknown as SAXStream;
  return stream;
}

export const ParserStream = callable<Arguments, Stream>(SAXStream, allocateWritable);

/** Only sax 1 has `createStream`, so this spares the making of a WritableStream. */
export function createOldStream(...args: Arguments): Stream {
  return ParserStream.apply(Object.create(ParserStream.prototype), args);
}
