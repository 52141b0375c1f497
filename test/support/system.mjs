// Files, servers and processes that a test sets up for itself.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { onTestFinished } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** Returns a function that gives the path of a name in a new directory with these files. */
export function withFiles(files = {}) {
  const directory = mkdtempSync(path.join(tmpdir(), 'expat-sax-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(directory, name)), { recursive: true });
    writeFileSync(path.join(directory, name), content);
  }
  return (name = '') => path.join(directory, name);
}

/** Returns the origin of a server on loopback. */
export async function withServer(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** A server on a thread of its own, which a synchronous parse cannot block. */
export async function withThreadedServer(routes) {
  const hits = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL('server-thread.mjs', import.meta.url), {
    workerData: { routes, hits },
  });
  onTestFinished(() => worker.terminate());
  const [port] = await once(worker, 'message');
  return { origin: `http://127.0.0.1:${port}`, hits: () => Atomics.load(hits, 0) };
}

/** Runs a function in a new process, with the package as its argument, and returns its result. */
export function inChild(action, { flags = [], env, input } = {}) {
  const script = `Promise.resolve((${action})(require('expat-sax'), require)).then((r) => console.log(JSON.stringify(r)))`;
  const options = {
    cwd: root,
    encoding: 'utf8',
    input,
    maxBuffer: Infinity,
    env: { ...process.env, ...env },
  };
  const { status, signal, stdout, stderr } = spawnSync(
    process.execPath,
    [...flags, '-e', script],
    options,
  );
  if (status !== 0) throw new Error(`the child ended with ${signal ?? status}:\n${stderr}`);
  return JSON.parse(stdout);
}

export const isPosix = process.platform !== 'win32';
export const canCountDescriptors = process.platform === 'linux';

/** Counts the open files of the tests. Node and the test runner open and close others at any time. */
export function openDescriptors() {
  const targets = readdirSync('/proc/self/fd').map((descriptor) => {
    try {
      return readlinkSync(`/proc/self/fd/${descriptor}`);
    } catch {
      return ''; // The listing's own descriptor has been closed.
    }
  });
  return targets.filter((target) => target.includes(`${path.sep}expat-sax-`)).length;
}

/** A sanitizer's own memory makes figures of RSS meaningless. */
export const isSanitized = Boolean(process.env.ASAN_OPTIONS);
