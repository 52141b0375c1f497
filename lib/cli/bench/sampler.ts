// Times a parse, again and again, in the process of one row of a benchmark.

export interface Measurement {
  /** The milliseconds of one parse, for each sample. */
  times: number[];
  /** What the row has counted in one parse, by which a wrong result shows. */
  count: number;
  peakBytes: number;
}

export type Answer = Measurement | { failure: string };

export interface Trial {
  /** Does one whole parse, of so many bytes. */
  run: () => unknown;
  bytes: number;
  /** Is given the result of the first parse. */
  count: (result: unknown) => number;
}

/** A small document is parsed many times in a sample, so that the cost of the clock does not count. */
const SAMPLE_BYTES = 1024 * 1024;

/**
 * Returns the milliseconds of one parse, for each sample. The samples cover all of the time, so they include
 * the garbage collections that run between two parses.
 */
async function sample(
  { run: parse, bytes: documentBytes }: Trial,
  milliseconds: number,
): Promise<number[]> {
  const repeats = Math.ceil(SAMPLE_BYTES / Math.max(documentBytes, 256));
  // A variable of the loop would keep each result alive through the next parse.
  const parseOnce = (): Promise<unknown> | null => {
    const result = parse();
    return result instanceof Promise ? result : null;
  };
  const times: number[] = [];
  for (
    const end = performance.now() + milliseconds;
    times.length === 0 || performance.now() < end;
  ) {
    const start = performance.now();
    for (let i = 0; i < repeats; i++) {
      const pending = parseOnce();
      if (pending) await pending;
    }
    await new Promise((resolve) => setImmediate(resolve)); // Native peers free their memory here.
    times.push((performance.now() - start) / repeats);
  }
  return times;
}

/** Answers the messages of `measureRound`: first a task, and then a number of milliseconds for each turn. */
export function serve<Task extends object>(prepare: (task: Task) => Promise<Trial>): void {
  let trial: Trial;
  let count = 0;
  let isAnswering = false;
  const measure = async (message: Task | number): Promise<Answer> => {
    if (typeof message === 'object') {
      count = (trial = await prepare(message)).count(await trial.run());
    }
    const times = typeof message === 'number' ? await sample(trial, message) : [];
    return { times, count, peakBytes: process.resourceUsage().maxRSS * 1024 };
  };
  const send = (answer: Answer): void => {
    isAnswering = false;
    process.channel?.ref();
    process.send?.(answer);
  };
  process.on('message', (message: Task | number) => {
    // When nothing else is left to run, a promise that is still pending can never settle.
    isAnswering = true;
    process.channel?.unref();
    measure(message).then(send, (error: unknown) =>
      send({ failure: (error as Error | null)?.message ?? String(error) }),
    );
  });
  process.on('beforeExit', () => isAnswering && send({ failure: 'a promise can never settle' }));
  // A handler may have left a timer or a connection open.
  process.on('disconnect', () => process.exit());
}

/** Returns the speed over all of the samples together, so that a slow one counts in full. */
export function megabytesPerSecond(documentBytes: number, times: number[]): number {
  return (documentBytes * times.length) / 1e3 / times.reduce((sum, time) => sum + time);
}
