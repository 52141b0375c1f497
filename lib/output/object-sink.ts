import { isThenable, OptionalWait } from '../sax/waiting';
import type { Sink } from './sink';

/** Writes strings to any object with a `write` method, which may return a promise. */
export class ObjectSink implements Sink<string> {
  /** Settles when all writes have. If nobody waits for it, its rejection is an unhandled one. */
  private pending: Promise<void> | null = null;
  private isWatched = false;

  constructor(private readonly target: { write(text: never): unknown }) {}

  watch(): void {
    this.isWatched = true;
  }

  write(text: string): OptionalWait | undefined {
    const result = this.target.write(text as never);
    if (!isThenable(result)) return undefined;
    this.pending = Promise.all([this.pending, result]).then(() => {});
    if (this.isWatched) this.pending.catch(() => {});
    return this.commit(false);
  }

  commit(isLast: boolean): OptionalWait | undefined {
    const { pending } = this;
    if (isLast) this.isWatched = false;
    return pending ? new OptionalWait(() => pending) : undefined;
  }

  abandon(): void {
    this.pending?.catch(() => {}); // The program has the error that ended the parse.
    this.pending = null;
    this.isWatched = false;
  }
}
