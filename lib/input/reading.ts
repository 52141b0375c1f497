// Lets one generator read a source for both kinds of parse: it yields its chunks, and the promises that it waits for.
import { SAXException } from '../sax/exceptions';
import type { Chunk } from '../sax/input-source';
import { isThenable } from '../sax/waiting';
import { asBuffer, type ChunkReader } from './chunk-reader';

export type Reading = Generator<Chunk | PromiseLike<unknown>, void, unknown>;
export type Pull<Value> = Generator<PromiseLike<unknown>, Value, unknown>;

/** Runs a generator until it yields something that is no promise, or returns. */
export async function pull<Value>(
  steps: Generator<unknown, Value, unknown>,
  step = steps.next(),
): Promise<Value> {
  while (!step.done && isThenable(step.value)) {
    step = await step.value.then(
      (value) => steps.next(value),
      (error: unknown) => steps.throw(error),
    );
  }
  return step.value as Value;
}

export function* chunkOf(source: ChunkReader): Pull<Chunk | null> {
  const chunk = source.read();
  return isThenable(chunk) ? ((yield chunk) as Chunk | null) : chunk;
}

export function readerOf(reading: Reading, source: ChunkReader): ChunkReader {
  let isClosed = false;
  return {
    read() {
      if (isClosed) return null;
      const step = reading.next();
      if (!isThenable(step.value)) return step.value ?? null;
      // A source that is closed during a read seems to be cut off, which is no error.
      return pull<Chunk | void>(reading, step).then(
        (chunk) => chunk ?? null,
        (error: Error) => (isClosed ? null : Promise.reject(error)),
      );
    },
    close: () => ((isClosed = true), source.close()),
    get finalUrl() {
      return source.finalUrl;
    },
  };
}

/** Gives a source's bytes in the amounts that are asked for. They hold until the next call. */
export class ByteStream {
  offset = 0;
  /** Whether the source has strings, which count as UTF-8. */
  isText = false;
  private pending: Buffer = Buffer.alloc(0);
  private halfOfPair = '';

  constructor(private readonly source: ChunkReader) {}

  /** Returns fewer bytes only at the end. */
  *peek(length: number): Pull<Buffer> {
    while (this.pending.length < length) {
      const kept = Buffer.from(this.pending);
      const more = yield* this.read();
      this.pending = more && kept.length === 0 ? more : Buffer.concat(more ? [kept, more] : [kept]);
      if (more === null) break;
    }
    return this.pending.subarray(0, length);
  }

  *take(length: number): Pull<Buffer> {
    return this.drop((yield* this.peek(length)).length);
  }

  /** Returns what is at hand, or null at the end. */
  *next(most = Infinity): Pull<Buffer | null> {
    if ((yield* this.peek(1)).length === 0) return null;
    return this.drop(Math.min(this.pending.length, most));
  }

  unread(bytes: Uint8Array): void {
    this.pending = this.pending.length > 0 ? Buffer.concat([bytes, this.pending]) : asBuffer(bytes);
    this.offset -= bytes.length;
  }

  seek(from: number, to: number): boolean {
    if (!this.source.seek?.(from, to)) return false;
    this.pending = Buffer.alloc(0);
    this.offset = from;
    return true;
  }

  /** Nothing beyond `end` will be wanted. */
  *skipTo(offset: number, end: number): Pull<void> {
    if (offset > this.offset + this.pending.length && this.seek(offset, end)) return;
    while (this.offset < offset && (yield* this.next(offset - this.offset)));
  }

  private drop(length: number): Buffer {
    const bytes = this.pending.subarray(0, length);
    this.pending = this.pending.subarray(length);
    this.offset += length;
    return bytes;
  }

  private *read(): Pull<Buffer | null> {
    const chunk = yield* chunkOf(this.source);
    if (typeof chunk !== 'string') return chunk && asBuffer(chunk);
    const text = this.halfOfPair + chunk;
    this.isText = true;
    this.halfOfPair = /[\uD800-\uDBFF]/.test(text.slice(-1)) ? text.slice(-1) : '';
    const whole = text.slice(0, text.length - this.halfOfPair.length);
    if (/\p{Cs}/u.test(whole)) throw new SAXException('the input has half of a surrogate pair');
    return Buffer.from(whole);
  }
}
