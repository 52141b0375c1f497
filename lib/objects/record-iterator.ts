// An async generator that takes its items in batches. A real one spends three promises on each item,
// which is as much as a small record costs to parse.
type Result<Item> = IteratorResult<Item, void>;

const ASYNC_ITERATOR = Object.getPrototypeOf(
  Object.getPrototypeOf(async function* () {}.prototype),
) as object;

export class RecordIterator<Item> implements AsyncGenerator<Item, void, undefined> {
  declare [Symbol.asyncIterator]: () => this;
  #batch: Item[] = [];
  #next = 0;
  /** Calls take their turns, if they have to wait. */
  #turns: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  readonly #batches: AsyncGenerator<Item[], void, undefined>;
  readonly #stop: () => unknown;
  readonly #signal: AbortSignal | null;

  /** No batch is empty. `stop` closes the source, also if `batches` is waiting or has not begun. */
  constructor(
    batches: AsyncGenerator<Item[], void, undefined>,
    stop: () => unknown,
    signal: AbortSignal | null,
  ) {
    this.#stop = stop;
    this.#batches = batches;
    this.#signal = signal;
  }

  next(): Promise<Result<Item>> {
    if (this.#waiting === 0 && this.#next < this.#batch.length && !this.#signal?.aborted) {
      return Promise.resolve({ value: this.#batch[this.#next++], done: false });
    }
    return this.#inTurn(async () => {
      if (this.#next === this.#batch.length) {
        const { value, done } = await this.#batches.next();
        if (done) return { value: undefined, done };
        [this.#batch, this.#next] = [value, 0];
      }
      if (this.#signal?.aborted) return this.#end(() => this.#batches.throw(this.#signal?.reason));
      return { value: this.#batch[this.#next++], done: false };
    });
  }

  return(value?: void | PromiseLike<void>): Promise<Result<Item>> {
    return this.#leave(() => this.#batches.return(value));
  }

  throw(error: unknown): Promise<Result<Item>> {
    return this.#leave(() => this.#batches.throw(error));
  }

  /** The source is closed at once, because an earlier `next()` may be waiting for it forever. */
  #leave(close: () => Promise<Result<Item[]>>): Promise<Result<Item>> {
    const closing = this.#stop();
    return this.#inTurn(async () => {
      await closing;
      return this.#end(close);
    });
  }

  #end(close: () => Promise<Result<Item[]>>): Promise<Result<Item>> {
    [this.#batch, this.#next] = [[], 0];
    return close() as Promise<IteratorReturnResult<void>>;
  }

  #inTurn(action: () => Promise<Result<Item>>): Promise<Result<Item>> {
    const result = (this.#waiting++ === 0 ? action() : this.#turns.then(action)).finally(
      () => this.#waiting--,
    );
    this.#turns = result.catch(() => {});
    return result;
  }
}

Object.setPrototypeOf(RecordIterator.prototype, ASYNC_ITERATOR);
