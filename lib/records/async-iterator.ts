// The iterator that `records` returns. A real async generator would spend three promises on each
// record, which is as much as a small record costs to parse.
import { closeUnread, keepEarlyError } from '../input/open';
import type { ExpatParser } from '../reader/reader';
import { runAsync, waitFor, type Task } from '../reader/steps';
import type { AsyncSource } from '../sax/input-source';
import { isThenable, type Wait } from '../sax/waiting';
import { Call } from './finder';

type Result = IteratorResult<unknown, void>;

/** The parser runs ahead of the loop by this many bytes of records. */
const QUEUE_BYTES = 256 * 1024;

export class RecordIterator implements AsyncGenerator<unknown, void, undefined> {
  declare [Symbol.asyncIterator]: () => this;
  readonly #reader: ExpatParser;
  readonly #source: AsyncSource;
  /** Settles when the source has been closed. It is null until the first call. */
  #parsing: Promise<unknown> | null = null;
  #isOver = false;
  #failure: { error: unknown } | null = null;

  #queue: unknown[] = [];
  #taken = 0;
  #bytes = 0;
  #wakeLoop: (() => void) | null = null;
  #wakeParser: (() => void) | null = null;
  /** The latest call that had to wait, until it has its answer. Later calls wait behind it. */
  #pendingCall: Promise<Result> | null = null;

  /** `plan` makes the reader, which gives each record to `take`. */
  constructor(
    source: AsyncSource,
    plan: (take: (record: unknown, bytes: number) => Wait) => ExpatParser,
  ) {
    this.#source = source;
    this.#reader = plan((record, bytes) => this.#add(record, bytes));
    keepEarlyError(source);
  }

  next(): Promise<Result> {
    const isReady =
      this.#pendingCall === null &&
      this.#taken < this.#queue.length &&
      !(this.#queue[this.#taken] instanceof Call);
    if (!isReady || this.#reader.settings.signal?.aborted) {
      return this.#inTurn(() => this.#waitForNext());
    }
    return Promise.resolve(this.#take());
  }

  return(value?: void | PromiseLike<void>): Promise<Result> {
    const closing = this.#close();
    return this.#inTurn(async () => (await closing, { value: await value, done: true }));
  }

  async throw(error: unknown): Promise<Result> {
    await this.return();
    throw error;
  }

  #take(): Result {
    return { value: this.#queue[this.#taken++], done: false };
  }

  #add(record: unknown, bytes: number): Wait {
    if (this.#queue.push(record) === 1) this.#wakeLoop?.();
    if ((this.#bytes += bytes) < QUEUE_BYTES) return;
    return new Promise<void>((resolve) => (this.#wakeParser = resolve));
  }

  async #waitForNext(): Promise<Result> {
    this.#parsing ??= this.#reader.parseAsync(this.#source).then(
      () => this.#end(null),
      (error: unknown) => this.#end({ error }),
    );
    const { signal } = this.#reader.settings;
    while (this.#taken < this.#queue.length || !this.#isOver) {
      if (this.#taken === this.#queue.length) {
        const woken = new Promise<void>((resolve) => (this.#wakeLoop = resolve));
        this.#refill();
        await woken;
        continue;
      }
      try {
        signal?.throwIfAborted();
        const result = this.#take();
        if (!(result.value instanceof Call)) return result;
        const wait = result.value.run();
        if (isThenable(wait)) await runAsync(waitFor(wait) as Task, signal);
      } catch (error) {
        await this.#close();
        throw error;
      }
    }
    const failure = this.#failure;
    this.#failure = null;
    if (failure) throw failure.error;
    return { value: undefined, done: true };
  }

  #refill(): void {
    this.#queue = [];
    this.#taken = this.#bytes = 0;
    this.#wakeParser?.();
  }

  #end(failure: { error: unknown } | null): void {
    if (!this.#isOver) this.#failure = failure;
    this.#isOver = true;
    this.#wakeLoop?.();
  }

  /** This does not wait for its turn, because an earlier `next()` may be waiting for a silent source. */
  #close(): Promise<unknown> {
    this.#failure = null;
    this.#end(null);
    this.#reader.stop();
    this.#refill();
    return (this.#parsing ??= Promise.resolve(closeUnread(this.#source, true)));
  }

  #inTurn(answer: () => Promise<Result>): Promise<Result> {
    const call = (this.#pendingCall = this.#pendingCall?.then(answer, answer) ?? answer());
    const forget = (): void => void (this.#pendingCall === call && (this.#pendingCall = null));
    call.then(forget, forget);
    return call;
  }
}

// This gives it what all async iterators have, such as Symbol.asyncDispose in newer versions of Node.
const generatorPrototype = Object.getPrototypeOf(async function* () {}.prototype) as object;
Object.setPrototypeOf(
  RecordIterator.prototype,
  Object.getPrototypeOf(generatorPrototype) as object,
);
