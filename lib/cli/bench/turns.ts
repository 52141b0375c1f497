// Measures some rows on one document. A shared machine changes its speed from second to second, so the rows
// take short turns, and each is slowed as much as the others. V8 also compiles the same code a little
// better or worse in each process, so every round has new processes.
import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { megabytesPerSecond } from '../../bench/sampler';
import type { Flags } from '../flags';

export interface Task {
  row: string;
  bytes: Buffer;
  flags: Flags;
  /** How many elements the row must count. */
  elements: number;
}

export type Answer = { times: number[] } | { failure: string };

const WARM_UP_MS = 300;
const TURN_MS = 25;
const TURNS = 16;
/** A parse is given up after this long, and so much longer for each megabyte. */
const PATIENCE_MS = 15_000;
const PATIENCE_PER_MEGABYTE_MS = 5_000;

class Worker {
  /** The milliseconds of one parse, for each sample. */
  readonly times: number[] = [];
  failure: string | null = null;
  private readonly child: ChildProcess;
  private settle: (answer: Answer) => void = () => {};

  constructor(
    readonly row: string,
    private readonly patience: number,
  ) {
    this.child = fork(join(__dirname, 'bench-worker.js'), {
      serialization: 'advanced',
      stdio: 'ignore',
    });
    const fail = (failure: string): void => this.settle({ failure: (this.failure ??= failure) });
    this.child
      .on('message', (answer: Answer) => this.settle(answer))
      .on('error', ({ message }) => fail(message))
      .on('exit', (status, signal) =>
        fail(`its process ended with ${signal ?? `the status ${status}`}`),
      );
  }

  async ask(message: Task | number): Promise<number[]> {
    if (this.failure !== null) return [];
    const seconds = Math.round(this.patience / 1000);
    const failure = `a parse has not ended after ${seconds} seconds; does a promise never settle?`;
    const timer = setTimeout(() => this.settle({ failure }), this.patience);
    const answer = await new Promise<Answer>((resolve) => {
      this.settle = resolve;
      this.child.send(message);
    });
    clearTimeout(timer);
    if ('times' in answer) return answer.times;
    this.failure = answer.failure;
    return [];
  }

  end(): void {
    this.child.removeAllListeners('exit').kill('SIGKILL');
  }
}

/** Returns each row's megabytes a second, which include garbage collection, or why it has failed. */
export async function measureRound(
  rows: string[],
  task: Omit<Task, 'row'>,
): Promise<Map<string, number | string>> {
  const patience = PATIENCE_MS + (PATIENCE_PER_MEGABYTE_MS * task.bytes.length) / 1e6;
  const workers = rows.map((row) => new Worker(row, patience));
  try {
    for (const worker of workers) await worker.ask({ ...task, row: worker.row });
    for (const worker of workers) await worker.ask(WARM_UP_MS);
    // A turn is at least one parse, so a large document gets fewer of them.
    const end = performance.now() + 4 * TURNS * TURN_MS * rows.length;
    for (let turn = 0; turn < TURNS && performance.now() < end; turn++) {
      for (const worker of workers) worker.times.push(...(await worker.ask(TURN_MS)));
    }
  } finally {
    for (const worker of workers) worker.end();
  }
  return new Map(
    workers.map(({ row, times, failure }) => [
      row,
      failure ?? megabytesPerSecond(task.bytes.length, times),
    ]),
  );
}
