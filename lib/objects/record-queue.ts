// Carries records from a parse to the loop that takes them. The generators stand at the top level:
// V8 gives each closure of one a prototype of its own, which costs more than a small message.
import { closeUnread } from '../input/open';
import type { ExpatParser } from '../reader/reader';
import { stepAfter } from '../reader/steps';
import type { AsyncSource, Source } from '../sax/input-source';

/** How far the parser runs ahead of an asynchronous loop. */
const QUEUE_BYTES = 256 * 1024;

/** `queue` is what the reader's collector fills. */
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
    yield record;
  }
}

export class RecordQueue {
  private records: unknown[] = [];
  private bytes = 0;
  private hasBegun = false;
  private wakeLoop: (() => void) | null = null;
  private wakeParser: (() => void) | null = null;

  /** Returns a promise once it is full. */
  add(record: unknown, bytes: number): Promise<void> | undefined {
    if (this.records.push(record) === 1) this.wakeLoop?.();
    if ((this.bytes += bytes) < QUEUE_BYTES) return;
    return new Promise((resolve) => (this.wakeParser = resolve));
  }

  stop(reader: ExpatParser, source: AsyncSource): unknown {
    if (this.hasBegun) return reader.stop();
    this.hasBegun = true;
    return closeUnread(source, true);
  }

  async *batches(
    reader: ExpatParser,
    source: AsyncSource,
  ): AsyncGenerator<unknown[], void, undefined> {
    this.hasBegun = true;
    let isOver = false;
    const parsing = reader.parseAsync(source);
    const onEnd = (): void => {
      isOver = true;
      this.wakeLoop?.();
    };
    const ended = parsing.then(onEnd, onEnd);
    try {
      while (this.records.length > 0 || !isOver) {
        if (this.records.length === 0) {
          await new Promise<void>((resolve) => (this.wakeLoop = resolve));
        }
        const ready = this.records;
        this.records = [];
        this.bytes = 0;
        this.wakeParser?.();
        if (ready.length > 0) yield ready;
      }
      await parsing;
    } finally {
      reader.stop();
      this.wakeParser?.();
      await ended;
    }
  }
}
