// Times a parse, again and again.

/** A small document is parsed many times in a sample, so that the cost of the clock does not count. */
const SAMPLE_BYTES = 1024 * 1024;

/**
 * Returns the milliseconds of one parse, for each sample. The samples cover all of the time, so they include
 * the garbage collections that run between two parses.
 */
export async function sample(
  parse: () => unknown,
  documentBytes: number,
  milliseconds: number,
  fewest: number,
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
    times.length < fewest || performance.now() < end;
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

/** Returns the speed over all of the samples together, so that a slow one counts in full. */
export function megabytesPerSecond(documentBytes: number, times: number[]): number {
  return (documentBytes * times.length) / 1e3 / times.reduce((sum, time) => sum + time);
}
