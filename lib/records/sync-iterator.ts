// Carries records from a synchronous parse to the loop that takes them. The generators stand at the top
// level, because V8 gives each closure of one its own prototype, which costs more than a small message.
import { closeUnread } from '../input/open';
import type { ExpatParser } from '../reader/reader';
import { runSync, stepAfter, waitFor, type Task } from '../reader/steps';
import type { Source } from '../sax/input-source';
import { Call } from './finder';

/** `queue` is what the reader's finder fills. */
export function readSync(
  reader: ExpatParser,
  source: Source,
  queue: unknown[],
): Generator<unknown, void, undefined> {
  const records = generate(reader, source, queue);
  records.next(); // A generator that has not begun would ignore return(), and leave the source open.
  return records;
}

function* generate(
  reader: ExpatParser,
  source: Source,
  queue: unknown[],
): Generator<unknown, void, undefined> {
  let isWanted = false;
  try {
    yield;
    isWanted = true;
  } finally {
    if (!isWanted) closeUnread(source, false);
  }
  const { signal } = reader.settings;
  const steps = reader.parseSteps(source, false);
  let failure: { error: unknown } | undefined;
  try {
    for (let step: ReturnType<Task['next']> | undefined; !step?.done && !failure;) {
      try {
        step = step ? stepAfter(step.value, steps, signal) : steps.next();
      } catch (error) {
        failure = { error }; // The records before it come first.
      }
      for (let i = 0; i < queue.length; i++) {
        const record = queue[i];
        if (signal !== null) signal.throwIfAborted();
        if (!(record instanceof Call)) yield record;
        else runSync(waitFor(record.run()), signal);
      }
      queue.length = 0;
    }
  } finally {
    steps.return();
  }
  if (failure) throw failure.error;
}
