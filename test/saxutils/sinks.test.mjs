// Every kind of output of XMLGenerator, with every way in which it can go.
import { createWriteStream, readFileSync } from 'node:fs';
import { PassThrough, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGzip, gunzipSync } from 'node:zlib';
import * as sax from 'expat-sax';
import readableStream2 from 'readable-stream';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { textOf } from '../support/events.mjs';
import { connectTo } from '../support/http.mjs';
import { withFiles } from '../support/system.mjs';

const mine = new Error('mine');
const CHUNK = Array.from({ length: 2000 }, (_, i) => `<row>${Math.sin(i)}</row>`).join('');
const CHUNKS = 300;

// Nothing reads a sink until `drain` is called, which returns all that was written.
function duplex(sink, decode = String) {
  const chunks = [];
  const drain = () =>
    new Promise((resolve) =>
      sink
        .on('data', (chunk) => chunks.push(Buffer.from(chunk)))
        .on('end', () => resolve(String(decode(Buffer.concat(chunks))))),
    );
  return { sink, drain, fail: () => sink.destroy(mine), disconnect: () => sink.destroy() };
}

const response = (version) => async () => {
  let arrive;
  const arrival = new Promise((resolve) => (arrive = resolve));
  const peer = await connectTo(version, (_, sink) => arrive(sink));
  onTestFinished(peer.close);
  const { body, answer, cutOff } = peer.upload();
  body.end();
  const sink = await arrival;
  return { sink, drain: answer, fail: () => sink.destroy(mine), disconnect: cutOff };
};

const SINKS = {
  'Node stream': () => duplex(new PassThrough()),
  gzip: () => duplex(createGzip({ level: 0 }), gunzipSync),
  'readable-stream 2'() {
    const sink = new readableStream2.PassThrough();
    return {
      ...duplex(sink),
      fail: () => sink.emit('error', mine),
      disconnect: () => sink.emit('close'),
    };
  },
  'HTTP/1 response': response(1),
  'HTTP/2 response': response(2),
};

function copyTo(sink, options) {
  const progress = { sent: 0 };
  function* chunks() {
    yield '<r>';
    for (; progress.sent < CHUNKS; progress.sent++) yield CHUNK;
    yield '</r>';
  }
  const outcome = sax
    .parseAsync(chunks(), new sax.XMLGenerator(sink, 'utf-8'), options)
    .catch((error) => error);
  async function stalled() {
    for (let before = -1; before !== progress.sent; await sleep(40)) before = progress.sent;
    // The kernel's buffers of a socket hold a few megabytes.
    expect(progress.sent).toBeLessThan(CHUNKS * 0.8);
  }
  return { outcome, stalled };
}

describe.each(Object.entries(SINKS))('%s', (_, make) => {
  test('holds the parse back until it is read, and then gets everything', async () => {
    const { sink, drain } = await make();
    const listeners = () => ['drain', 'error', 'close'].map((event) => sink.listenerCount(event));
    const { outcome, stalled } = copyTo(sink);
    await stalled();
    const [whileWaiting, written] = [listeners(), drain()];
    expect(await outcome).toBeUndefined();
    expect(listeners().every((count, i) => count <= whileWaiting[i])).toBe(true);
    sink.end();
    expect((await written).endsWith(`?>\n<r>${CHUNK.repeat(CHUNKS)}</r>`)).toBe(true);
  });

  test.each(['fail', 'disconnect', 'abort'])(
    '%s ends a parse that waits for it',
    async (ending) => {
      const controller = new AbortController();
      const given = { ...(await make()), abort: () => controller.abort(mine) };
      const { outcome, stalled } = copyTo(given.sink, { signal: controller.signal });
      await stalled();
      given[ending]();
      expect(await outcome).toBeInstanceOf(Error);
    },
  );
});

test.each([1, 2])(
  'an HTTP/%i response whose peer has gone already ends the parse',
  async (version) => {
    const { sink, disconnect } = await response(version)();
    const closed = vi.fn();
    sink.on('close', closed);
    disconnect();
    await vi.waitFor(() => expect(closed).toHaveBeenCalled());
    expect(await copyTo(sink).outcome).toBeInstanceOf(Error);
  },
);

test.each([true, false])(
  'a failing stream with autoDestroy: %s rejects with its error',
  async (autoDestroy) => {
    const sink = new Writable({
      autoDestroy,
      write: (chunk, encoding, done) => setImmediate(done, mine),
    });
    expect(await copyTo(sink.on('error', () => {})).outcome).toBe(mine);
  },
);

test('a file stream gets everything', async () => {
  const file = withFiles()('out.xml');
  const sink = createWriteStream(file);
  expect(await copyTo(sink).outcome).toBeUndefined();
  await finished(sink.end());
  expect(readFileSync(file, 'utf8').endsWith(`<r>${CHUNK.repeat(CHUNKS)}</r>`)).toBe(true);
});

test.each([
  ['cp864', '5%'],
  ['ISO646-JP', 'a\\b~'],
])('%s lacks a part of ASCII, which becomes a reference', (encoding, text) => {
  const sink = new PassThrough();
  sax.parseString(`<a>${text}</a>`, new sax.XMLGenerator(sink, encoding));
  expect(textOf(sink.read())).toBe(text);
});
