// Ten times the input may take about ten times the work. A quadratic step takes a hundred times.
// The work is processor time, so other processes hardly count.
export const MAX_RATIO = 30;
const ATTEMPTS = 4;
/** The smaller input is doubled until it takes this long, so that fixed costs hide nothing. */
const MIN_MICROSECONDS = 4000;

function microsecondsOf(action) {
  const before = process.cpuUsage();
  action();
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

/** Returns the work for 10n divided by that for n. `prepare(n)` returns the action for an input of size n. */
export function growthOf(prepare, smallest = 250) {
  let n = smallest;
  prepare(n)();
  while (n < 64_000 && microsecondsOf(prepare(n)) < MIN_MICROSECONDS) n *= 2;
  const [small, large] = [prepare(n), prepare(10 * n)];
  let ratio = Infinity;
  for (let attempt = 0; attempt < ATTEMPTS && ratio > MAX_RATIO; attempt++) {
    ratio = microsecondsOf(large) / Math.max(microsecondsOf(small), MIN_MICROSECONDS / 4);
  }
  return ratio;
}

export const NO_LIMITS = { depth: Infinity, attributes: Infinity, names: Infinity };
