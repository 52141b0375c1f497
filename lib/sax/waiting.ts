// How a handler, a source or an output tells the parse to wait.

/** What a handler returns: a promise that the next event waits for, or anything else, which is ignored. */
export type Wait = PromiseLike<unknown> | void;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

/**
 * A wait that a handler would like but can do without: `parseAsync` honours it, and a synchronous
 * parse goes on. Nothing happens until someone waits.
 */
export class OptionalWait implements PromiseLike<unknown> {
  constructor(private readonly start: () => Promise<unknown>) {}

  readonly then: PromiseLike<unknown>['then'] = (resolve, reject) =>
    this.start().then(resolve, reject);
}

/** Blocks the thread, for a descriptor that is not ready. */
export function sleepBriefly(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
}
