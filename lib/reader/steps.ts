// A parse is written once, as a generator, and run either synchronously or asynchronously.
import { isThenable, OptionalWait } from '../sax/waiting';

/**
 * Yields a promise to wait for, and gets its value back; or yields null where the parse could be
 * interrupted, which is after each batch.
 */
export type Steps<Result = void> = Generator<PromiseLike<unknown> | null, Result, unknown>;

/** What is left of a step that was taken at once. Mostly nothing is, which spares a generator. */
export type Rest = Steps | null;

/** For what a handler has returned. */
export function waitFor(result: unknown): Rest {
  return isThenable(result) ? yieldOnce(result) : null;
}

function* yieldOnce(promise: PromiseLike<unknown>): Steps {
  yield promise;
}

/** How long an asynchronous parse keeps the event loop, give or take one batch. */
const TURN_MS = 2;

export function runSync(steps: Steps, signal: AbortSignal | null): void {
  for (let step = steps.next(); !step.done;) step = stepAfter(step.value, steps, signal);
}

/** Takes the next step of a synchronous parse, which cannot wait for what the last has yielded. */
export function stepAfter(
  yielded: PromiseLike<unknown> | null,
  steps: Steps,
  signal: AbortSignal | null,
): ReturnType<Steps['next']> {
  if (yielded === null || yielded instanceof OptionalWait) {
    return signal?.aborted ? steps.throw(signal.reason) : steps.next();
  }
  yielded.then(null, () => {}); // the TypeError is the one to see
  const message = 'a handler or source returned a promise to a synchronous parse';
  return steps.throw(new TypeError(`${message}: use parseAsync() or createWritable()`));
}

export async function runAsync(steps: Steps, signal: AbortSignal | null): Promise<void> {
  let interrupt: ((reason: unknown) => void) | null = null;
  const onAbort = (): void => interrupt?.(signal?.reason);
  // Not Promise.race(), which would pile up a reaction on the signal for each wait.
  const abortable = (promise: PromiseLike<unknown>): Promise<unknown> =>
    new Promise((resolve, reject) => {
      interrupt = reject;
      promise.then(resolve, reject);
      if (signal?.aborted) onAbort();
    });

  signal?.addEventListener('abort', onAbort);
  let turnEnd = performance.now() + TURN_MS;
  let hasFailed = false;
  try {
    for (let step = steps.next(); !step.done;) {
      let value: unknown;
      try {
        if (step.value !== null) {
          // After a failure, what is left to wait for is the closing of the source.
          value = await (signal && !hasFailed ? abortable(step.value) : step.value);
        } else if (performance.now() > turnEnd) {
          await new Promise((resolve) => setImmediate(resolve));
          turnEnd = performance.now() + TURN_MS;
        }
        if (!hasFailed) signal?.throwIfAborted();
      } catch (error) {
        hasFailed = true;
        step = steps.throw(error);
        continue;
      }
      step = steps.next(value);
    }
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}
