// A parse is written once, as a generator, and run either synchronously or asynchronously.
import { isThenable, OptionalWait, type Wait } from '../sax/waiting';
import defer * as timers from 'node:timers';

/** A parse yields this after each batch, where it may be aborted or give the event loop a turn. */
export const PAUSE = null;

export type Yielded = PromiseLike<unknown> | typeof PAUSE;

/** A part of a parse, to be run with `yield*`. It yields the promises that it has to wait for. */
export type Steps<Result = void> = Iterable<Yielded, Result, unknown>;

/** A whole call of the reader, for `runSync` or `runAsync`. */
export type Task = Generator<Yielded, void, unknown>;

const RESULT = { done: true, value: undefined } as const;
const FINISHED = { next: () => RESULT };

/** The steps of a part that has finished at once. Most do, and this spares them a generator and an iterator. */
export const DONE: Steps = { [Symbol.iterator]: () => FINISHED };

/** Waits for what a handler has returned, if that is a promise. */
export function waitFor(result: Wait): Steps {
  return isThenable(result) ? (valueOf(result) as Steps) : DONE;
}

/** Like `await`, but a value that is no promise does not interrupt the parse. */
export function* valueOf<Value>(given: Value | PromiseLike<Value>): Steps<Value> {
  return isThenable(given) ? ((yield given) as Value) : given;
}

/** How long an asynchronous parse keeps the event loop, give or take one batch. */
const TURN_MS = 2;

export function runSync(steps: Steps, signal: AbortSignal | null): void {
  if (steps === DONE) return;
  const task = steps as Task; // All other steps are generators.
  for (let step = task.next(); !step.done;) step = stepAfter(step.value, task, signal);
}

/** Takes the next step of a synchronous parse, which cannot wait for what the last has yielded. */
export function stepAfter(
  yielded: Yielded,
  task: Task,
  signal: AbortSignal | null,
): ReturnType<Task['next']> {
  if (yielded === PAUSE || yielded instanceof OptionalWait) {
    return signal?.aborted ? task.throw(signal.reason) : task.next();
  }
  yielded.then(null, () => {}); // A later rejection must not hide the TypeError.
  const message = 'a handler or source returned a promise to a synchronous parse';
  return task.throw(new TypeError(`${message}: use parseAsync() or createWritable()`));
}

export async function runAsync(task: Task, signal: AbortSignal | null): Promise<void> {
  let interrupt: ((reason: unknown) => void) | null = null;
  const onAbort = (): void => interrupt?.(signal?.reason);
  // Promise.race() would pile up a reaction on the signal for each wait.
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
    for (let step = task.next(); !step.done;) {
      let value: unknown;
      try {
        if (step.value !== PAUSE) {
          // After a failure, what is left to wait for is the closing of the source.
          value = await (signal && !hasFailed ? abortable(step.value) : step.value);
        } else if (performance.now() > turnEnd) {
          // Jest's jsdom environment has no global setImmediate().
          await new Promise((resolve) => timers.setImmediate(resolve));
          turnEnd = performance.now() + TURN_MS;
        }
        if (!hasFailed) signal?.throwIfAborted();
      } catch (error) {
        hasFailed = true;
        step = task.throw(error);
        continue;
      }
      step = task.next(value);
    }
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}
