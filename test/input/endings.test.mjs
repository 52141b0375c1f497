// Every kind of source, with every way in which a parse can end.
import { closeSync, fstatSync, openSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { getEventListeners } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { constants, createGunzip, createGzip } from 'node:zlib';
import * as sax from 'expat-sax';
import readableStream2 from 'readable-stream';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { recorder } from '../support/events.mjs';
import { connectTo } from '../support/http.mjs';
import { canCountDescriptors, openDescriptors, withFiles } from '../support/system.mjs';

const mine = new Error('mine');

// Each source holds `xml`, and ends after it only if `ends`. It may offer `fail` and `disconnect`.
// `verify` checks the state in which the parse has left it.
const file = (xml) => withFiles({ 'a.xml': xml })('a.xml');

function nodeStream(source, input, xml, ends) {
  input.write(xml);
  if (ends) input.end();
  return {
    source,
    fail: () => source.destroy(mine),
    disconnect: () => source.destroy(),
    verify: () => expect(source.destroyed).toBe(true),
  };
}

function webStream(xml, ends) {
  let [queue, isCancelled] = [null, false];
  const source = new ReadableStream({
    start: (given) => (queue = given),
    cancel: () => void (isCancelled = true),
  });
  queue.enqueue(Buffer.from(xml));
  if (ends) queue.close();
  let hasFailed = false;
  return {
    source,
    fail: () => ((hasFailed = true), queue.error(mine)),
    verify: () => expect([source.locked, ends || hasFailed || isCancelled]).toEqual([false, true]),
  };
}

const request = (version) => async (xml, ends) => {
  let arrive;
  const arrival = new Promise((resolve) => (arrive = resolve));
  const peer = await connectTo(version, (...both) => arrive(both));
  onTestFinished(peer.close);
  const { body, answer, cutOff } = peer.upload();
  body[ends ? 'end' : 'write'](xml);
  const [source, response] = await arrival;
  const { socket } = source;
  let isGone = false;
  return {
    source,
    fail: () => ((isGone = true), source.destroy(mine)),
    disconnect: () => ((isGone = true), cutOff()),
    async verify() {
      if (isGone) return;
      expect(source.socket === socket).toBe(true);
      response.end('answer');
      expect(await answer()).toBe('answer');
    },
  };
};

const SOURCES = {
  file(xml) {
    const before = canCountDescriptors && openDescriptors();
    return {
      source: file(xml),
      verify: () => expect(canCountDescriptors && openDescriptors()).toBe(before),
    };
  },
  descriptor(xml) {
    const source = openSync(file(xml));
    return {
      source,
      verify: () => (expect(fstatSync(source).isFile()).toBe(true), closeSync(source)),
    };
  },
  async FileHandle(xml) {
    const source = await open(file(xml));
    return {
      source,
      verify: async () => (expect((await source.stat()).isFile()).toBe(true), source.close()),
    };
  },
  Blob: (xml) => ({ source: new Blob([xml]), verify() {} }),
  'HTTP/1 request': request(1),
  'HTTP/2 request': request(2),
  async 'fetch Response'(xml, ends) {
    let served;
    const peer = await connectTo(1, (_, response) =>
      (served = response)[ends ? 'end' : 'write'](xml),
    );
    onTestFinished(peer.close);
    const source = await fetch(peer.origin);
    return {
      source,
      disconnect: () => served.destroy(),
      verify: () => vi.waitFor(() => expect(served.closed).toBe(true)),
    };
  },
  gunzip(xml, ends) {
    const input = createGzip({ flush: constants.Z_SYNC_FLUSH });
    return nodeStream(input.pipe(createGunzip()), input, xml, ends);
  },
  'Node stream'(xml, ends) {
    const source = new PassThrough();
    return nodeStream(source, source, xml, ends);
  },
  'readable-stream 2'(xml, ends) {
    const source = new readableStream2.Transform({
      transform: (chunk, _, done) => done(null, chunk),
    });
    // Its destroy() without an error just ends it.
    return {
      ...nodeStream(source, source, xml, ends),
      fail: () => source.emit('error', mine),
      disconnect: undefined,
    };
  },
  'web stream': webStream,
  'teed stream'(xml, ends) {
    const { source: whole, fail } = webStream(xml, ends);
    const [source] = whole.tee();
    return { source, fail, verify: () => expect(source.locked).toBe(false) };
  },
  'cloned Response'(xml, ends) {
    const { source, fail } = webStream(xml, ends);
    return { source: new Response(source).clone(), fail, verify() {} };
  },
};

// `act` runs in the handler of <a>.
const ENDINGS = {
  success: { xml: '<r><a/></r>', ends: true, outcome: undefined, last: 'endDocument' },
  malformed: { xml: '<r><a></r>', outcome: expect.objectContaining({ code: 'TAG_MISMATCH' }) },
  'handler throws': { act: () => Promise.reject(mine), outcome: mine },
  'stop()': { act: ({ reader }) => reader.stop(), outcome: undefined },
  abort: {
    act: ({ controller }) => new Promise(() => setImmediate(() => controller.abort(mine))),
    outcome: mine,
  },
  'source fails': {
    needs: 'fail',
    act: ({ fail }) => void setImmediate(fail),
    outcome: expect.any(Error),
  },
  'peer disconnects': {
    needs: 'disconnect',
    act: ({ disconnect }) => void setImmediate(disconnect),
    outcome: expect.any(Error),
  },
};

describe.each(Object.entries(SOURCES))('%s', (_, make) => {
  test.for(Object.entries(ENDINGS))('%s', async ([, ending], { skip }) => {
    const { xml = '<r><a>', ends = false, needs, act, outcome, last = 'startElement' } = ending;
    const given = await make(xml, ends);
    if (needs && !given[needs]) return (given.source.close?.(), skip());

    const controller = new AbortController();
    const handler = recorder({
      after: ([event, name]) =>
        event === 'startElement' && name === 'a' && act?.({ ...given, reader, controller }),
    });
    const reader = sax.createParser({ contentHandler: handler, signal: controller.signal });
    const result = await reader.parseAsync(given.source).catch((error) => error);
    expect(result).toEqual(outcome);
    // A source that breaks off must not pass for a document that ends too early.
    if (needs) expect(result).not.toBeInstanceOf(sax.SAXParseException);
    await given.verify();
    expect(handler.events.at(-1)[0]).toBe(last);
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  });
});

test("a Response's charset counts as the encoding, unless the option names one", async () => {
  const read = async (options) => {
    const headers = { 'content-type': 'text/xml; Charset="windows-1252"' };
    const handler = recorder();
    await sax.parseAsync(
      new Response(Buffer.from('<a>\x80</a>', 'latin1'), { headers }),
      handler,
      options,
    );
    return handler.events[2][1];
  };
  expect([await read(), await read({ encoding: 'latin1' })]).toEqual(['€', '\x80']);
});

test('a body that has been used, and a closed FileHandle, say so', async () => {
  const response = new Response('<a/>');
  await response.text();
  await expect(sax.parseAsync(response, {})).rejects.toThrow('has been read already');
  const handle = await open(file('<a/>'));
  sax.parse(handle, {});
  await handle.close();
  await expect(sax.parseAsync(handle, {})).rejects.toThrow('has been closed');
});

test("a teed stream's own iterator, whose return() never settles, does not hold the parse", async () => {
  const [branch] = webStream('<a></b>', false).source.tee();
  await expect(sax.parseAsync(branch.values(), {})).rejects.toThrow('mismatched tag');
});

test('a stream that only emits its data is read', async () => {
  const source = new Readable.Stream();
  setImmediate(() => (source.emit('data', '<a/>'), source.emit('end')));
  await expect(sax.parseAsync(source, {})).resolves.toBeUndefined();
});

test.each([
  ['disconnect', 'ECONNRESET'],
  ['destroy', 'ERR_STREAM_PREMATURE_CLOSE'],
])('an HTTP/1 request that ends by %s rejects with %s', async (ending, code) => {
  const { source, disconnect } = await request(1)('<r>', false);
  const startElement = () => void (ending === 'destroy' ? source.destroy() : disconnect());
  await expect(sax.parseAsync(source, { startElement })).rejects.toMatchObject({ code });
});

test.each([1, 2])(
  'reads a request of HTTP/%i that the program has paused',
  async (version) => {
    const peer = await connectTo(version, async (request, response) => {
      response.end((await sax.parseObjectAsync(request.pause())).a);
    });
    onTestFinished(() => peer.close());
    const { body, answer } = peer.upload();
    body.end('<a>x</a>');
    expect(await answer()).toBe('x');
  },
  5000,
);

test('rejects if a request is answered early, and its peer then goes', async () => {
  let outcome;
  const peer = await connectTo(1, (request, response) => {
    outcome = sax.parseObjectAsync(request).catch((error) => error);
    response.end('early');
  });
  onTestFinished(() => peer.close());
  const { body, answer, cutOff } = peer.upload();
  body.write('<a>');
  await answer();
  cutOff();
  expect(await outcome).toMatchObject({ code: 'ECONNRESET' });
}, 5000);
