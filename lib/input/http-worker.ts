// The thread behind SyncHttpReader.
import { workerData } from 'node:worker_threads';
import { HttpReader } from './http';
import type { HttpAnswer, HttpJob } from './http-sync';

const { url, timeout, port, answered } = workerData as HttpJob;
const reader = new HttpReader(url, timeout);

function send(answer: HttpAnswer): void {
  port.postMessage(answer);
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

port.on('message', (range: [from: number, to: number] | null) => {
  if (range) return void reader.seek(...range);
  reader.read().then(
    (chunk) =>
      send({ chunk, finalUrl: reader.finalUrl, size: reader.size, maySeek: !reader.ignoresRanges }),
    // The error's cause is left out, because it may not be cloneable.
    (error: Error) => send({ error: new Error(error.message) }),
  );
});
