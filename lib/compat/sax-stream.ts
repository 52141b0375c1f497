import { Stream } from 'node:stream';
import { SAXParser } from './sax-parser';
import { EVENTS } from './sax-shared';
import type { Listener, SAXEvents, SAXListeners, SAXOptions } from './sax-types';

type AnyListener = (...args: never[]) => unknown;
type Slots = Record<string, AnyListener | null | undefined>;

/** The parser's own `onerror` and `onend` belong to the stream. */
const FORWARDED = new Set<string | symbol>(
  EVENTS.filter((name) => name !== 'error' && name !== 'end'),
);

// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unsafe-declaration-merging
export interface SAXStream extends Omit<SAXListeners, 'onerror' | 'onend'> {}

/** sax's stream: an old-style one, which passes its input on as `data`. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export class SAXStream extends Stream implements NodeJS.WritableStream {
  readonly _parser: SAXParser;
  writable = true;
  readable = true;

  constructor(strict = false, opt?: SAXOptions | null) {
    super();
    this._parser = new SAXParser(strict, opt);
    this._parser.onend = () => this.emit('end');
    this._parser.onerror = (error) => {
      this.emit('error', error); // throws if nobody listens
      this._parser.resume();
    };
  }

  write(data: string | Uint8Array): boolean {
    this._parser.write(data);
    const isText = typeof data === 'string';
    if (this.listenerCount('data') > 0) this.emit('data', isText ? data : this.#decode(data));
    return true;
  }

  end(data?: string | Uint8Array | (() => void)): this {
    if (typeof data !== 'function' && data?.length) this.write(data);
    this._parser.end();
    if (typeof data === 'function') data();
    return this;
  }

  /** An event that nobody listens to is not even emitted. */
  override on<Name extends keyof SAXEvents>(event: Name, listener: Listener<Name>): this;
  override on(event: string | symbol, listener: AnyListener): this;
  override on(event: string | symbol, listener: AnyListener): this {
    if (FORWARDED.has(event)) {
      (this._parser as unknown as Slots)[`on${String(event)}`] ||= (...args) =>
        this.emit(event, ...args);
    }
    return super.on(event, listener as () => void);
  }

  #decoder: InstanceType<typeof TextDecoder> | undefined;

  #decode(bytes: Uint8Array): string {
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
    return (this.#decoder ??= new TextDecoder(encoding)).decode(bytes, { stream: true });
  }
}

for (const event of FORWARDED) {
  const slot = `on${String(event)}`;
  Object.defineProperty(SAXStream.prototype, slot, {
    get(this: SAXStream) {
      return (this._parser as unknown as Slots)[slot];
    },
    set(this: SAXStream, listener: AnyListener | null) {
      if (listener) return void this.on(event, listener);
      this.removeAllListeners(event);
      (this._parser as unknown as Slots)[slot] = listener;
    },
  });
}
