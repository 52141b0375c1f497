// Carries records from a synchronous parse to the loop that takes them. The generators stand at the top
// level, because V8 gives each closure of one its own prototype, which costs more than a small message.
import { closeUnread } from '../input/open';
import type { ExpatParser } from '../reader/reader';
import { runSync, stepAfter, waitFor } from '../reader/steps';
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
  try {
    for (let step = steps.next(); !step.done; step = stepAfter(step.value, steps, signal)) {
      if (queue.length > 0) yield* drain(queue, signal);
    }
  } catch (error) {
    // If a call in the queue has thrown, the queue is empty.
    yield* drain(queue, signal);
    throw error;
  } finally {
    steps.return();
  }
  yield* drain(queue, signal);
}

function* drain(queue: unknown[], signal: AbortSignal | null): Generator<unknown, void, undefined> {
  for (const record of queue.splice(0)) {
    signal?.throwIfAborted();
    if (!(record instanceof Call)) yield record;
    else runSync(waitFor(record.run()), signal);
  }
}
