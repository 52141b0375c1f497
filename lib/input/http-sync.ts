// Node cannot fetch synchronously, so a worker does it while this thread waits.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  MessageChannel,
  receiveMessageOnPort,
  Worker,
  type MessagePort,
} from 'node:worker_threads';
import type { Chunk } from '../sax/input-source';
import { withoutPassword } from '../messages/printable';
import type { ChunkReader } from './chunk-reader';

export interface HttpJob {
  url: string;
  timeout: number;
  /** Each message asks for one chunk, or with two offsets for a seek. */
  port: MessagePort;
  /** The worker sets this to 1 once the answer is on the port. */
  answered: Int32Array;
}

export type HttpAnswer =
  | { chunk: Chunk | null; finalUrl: string; size: number | null; maySeek: boolean }
  | { error: Error };

/** The worker times out by itself. This is for one that never starts. */
const GRACE_MS = 10_000;

export class SyncHttpReader implements ChunkReader {
  finalUrl: string;
  size: number | null = null;
  private maySeek = true;
  private readonly answered = new Int32Array(new SharedArrayBuffer(4));
  private readonly port: MessagePort;
  private readonly worker: Worker;

  constructor(
    url: string,
    private readonly timeout: number,
  ) {
    const script = typeof __dirname === 'string' ? join(__dirname, 'http-worker.js') : '';
    if (!existsSync(script)) {
      throw new Error('in a bundle, a URL cannot be read synchronously: use parseAsync()');
    }
    const { port1, port2 } = new MessageChannel();
    const workerData: HttpJob = { url, timeout, port: port2, answered: this.answered };
    this.finalUrl = url;
    this.port = port1;
    this.worker = new Worker(script, {
      workerData,
      transferList: [port2],
      execArgv: [],
    });
    // If the worker fails, read() reports that it is silent.
    this.worker.on('error', () => {}).unref();
  }

  read(): Chunk | null {
    Atomics.store(this.answered, 0, 0);
    this.port.postMessage(null);
    const deadline = performance.now() + this.timeout + GRACE_MS;
    // A late notification for the last chunk may end a wait early.
    while (Atomics.load(this.answered, 0) === 0 && performance.now() < deadline) {
      Atomics.wait(this.answered, 0, 0, deadline - performance.now());
    }
    const answer = receiveMessageOnPort(this.port)?.message as HttpAnswer | undefined;
    if (!answer) {
      throw new Error(
        `cannot read ${withoutPassword(this.finalUrl)}: the fetching thread is silent`,
      );
    }
    if ('error' in answer) throw answer.error;
    ({ finalUrl: this.finalUrl, size: this.size, maySeek: this.maySeek } = answer);
    return answer.chunk;
  }

  seek(from: number, to: number): boolean {
    if (this.maySeek) this.port.postMessage([from, to]);
    return this.maySeek;
  }

  close(): void {
    this.port.close();
    void this.worker.terminate();
  }
}
