// The threads of `records --jobs`.
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { RecordRange } from '../../records/types';
import type { Flags } from '../flags';
import type { Piece } from './held-bytes';
import type { Counts } from './lines';

export interface WorkerSetup {
  flags: Flags;
  paths: string[];
  systemId: string;
  /** The name for the lines of --bad, if there are several files. */
  badFile: string | undefined;
  isForTerminal: boolean;
}

export interface RangeTask extends RecordRange {
  pieces: Piece[];
}

export interface RangeResult {
  rows: Uint8Array[];
  bad: string;
  messages: string[];
  counts: Counts;
  hasFailed: boolean;
  isFatal: boolean;
}

interface Thread {
  worker: Worker;
  waiting: { resolve(result: RangeResult): void; reject(error: unknown): void }[];
}

export class Pool {
  private readonly threads: Thread[] = [];

  constructor(
    private readonly size: number,
    private readonly setup: WorkerSetup,
  ) {}

  run(task: RangeTask): Promise<RangeResult> {
    const { threads } = this;
    const [least] = threads.toSorted((a, b) => a.waiting.length - b.waiting.length) as (
      Thread | undefined
    )[];
    const thread =
      least && (least.waiting.length === 0 || threads.length === this.size) ? least : this.start();
    thread.worker.postMessage(
      task,
      task.pieces.map(({ bytes }) => bytes.buffer as ArrayBuffer),
    );
    const result = new Promise<RangeResult>((resolve, reject) =>
      thread.waiting.push({ resolve, reject }),
    );
    result.catch(() => {}); // It is awaited in its turn.
    return result;
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
  }

  private start(): Thread {
    const worker = new Worker(join(__dirname, 'records-worker.js'), { workerData: this.setup });
    const thread: Thread = { worker, waiting: [] };
    worker.on('message', (result: RangeResult) => thread.waiting.shift()?.resolve(result));
    worker.on('error', (error) => thread.waiting.splice(0).forEach((task) => task.reject(error)));
    this.threads.push(thread);
    return thread;
  }
}
