// Measures some rows on one document. A shared machine changes its speed from second to second, so the rows
// take short turns, and each is slowed as much as the others. V8 also compiles the same code a little
// better or worse in each process, so every round has new processes.
import { fork, type ChildProcess } from 'node:child_process';
import type { Answer, Measurement } from './sampler';

/** A row's `script` calls `serve`, and is sent the `task`. */
export interface Row {
  name: string;
  script: string;
  task: object;
  /** A runtime other than this Node. */
  execPath?: string;
}

const WARM_UP_MS = 300;
const TURN_MS = 25;
const TURNS = 16;
/** A parse is given up after this long, and so much longer for each megabyte. */
const PATIENCE_MS = 15_000;
const PATIENCE_PER_MEGABYTE_MS = 5_000;

class Worker {
  readonly measurement: Measurement = { times: [], count: 0, peakBytes: 0 };
  failure: string | null = null;
  private readonly child: ChildProcess;
  private settle: (answer: Answer) => void = () => {};

  constructor(
    readonly row: Row,
    private readonly patience: number,
  ) {
    this.child = fork(row.script, {
      execPath: row.execPath,
      serialization: row.execPath ? 'json' : 'advanced',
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

  async ask(message: object | number): Promise<void> {
    if (this.failure !== null) return;
    const seconds = Math.round(this.patience / 1000);
    const failure = `a parse has not ended after ${seconds} seconds; does a promise never settle?`;
    const timer = setTimeout(() => this.settle({ failure }), this.patience);
    const answer = await new Promise<Answer>((resolve) => {
      this.settle = resolve;
      this.child.send(message);
    });
    clearTimeout(timer);
    if ('failure' in answer) this.failure = answer.failure;
    else {
      Object.assign(this.measurement, answer, {
        times: [...this.measurement.times, ...answer.times],
      });
    }
  }

  end(): void {
    this.child.removeAllListeners('exit').kill('SIGKILL');
  }
}

/** Returns what each row has measured on a document of so many bytes, or why it has failed. */
export async function measureRound(
  rows: Row[],
  bytes: number,
): Promise<Map<string, Measurement | string>> {
  const patience = PATIENCE_MS + (PATIENCE_PER_MEGABYTE_MS * bytes) / 1e6;
  const workers = rows.map((row) => new Worker(row, patience));
  try {
    for (const worker of workers) await worker.ask(worker.row.task);
    for (const worker of workers) await worker.ask(WARM_UP_MS);
    for (const worker of workers) worker.measurement.times = [];
    // A turn is at least one parse, so a large document gets fewer of them.
    const end = performance.now() + 4 * TURNS * TURN_MS * rows.length;
    for (let turn = 0; turn < TURNS && performance.now() < end; turn++) {
      for (const worker of workers) await worker.ask(TURN_MS);
    }
  } finally {
    for (const worker of workers) worker.end();
  }
  return new Map(
    workers.map(({ row, measurement, failure }) => [row.name, failure ?? measurement]),
  );
}
