// Whatever is done to a reader, at whatever moment, the process survives and the reader stays sane.
import * as sax from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { asAllHandlers, eventsOf, recorder, thrownBy } from '../support/events.mjs';
import { inChild } from '../support/system.mjs';

const XML = `<!DOCTYPE r SYSTEM "d" [<!ENTITY e SYSTEM "e">]><r k="v">text&e;<!--c--></r>`;
const entityResolver = {
  resolveEntity: (publicId, id) => [id === 'd' ? '<!ELEMENT r ANY>' : '<b>x</b>'],
};
const OPTIONS = { externalEntities: true, entityResolver };

const ARGUMENTS = {
  parse: [['<x/>']],
  parseAsync: [['<x/>']],
  feed: ['<x/>'],
  prepareParser: [new sax.InputSource('x')],
  getFeature: [sax.featureNamespaces],
  setFeature: [sax.featureStringInterning, true],
  getProperty: [sax.propertyXmlString],
  setProperty: [sax.propertyEncoding, 'utf-8'],
  setLocale: ['en'],
};
const REFUSED_IN_CALLBACK = [
  'parse',
  'parseAsync',
  'feed',
  'flush',
  'close',
  'reset',
  'setFeature',
  'setProperty',
];
const METHODS = [
  ...new Set([
    ...Object.getOwnPropertyNames(sax.XMLReader.prototype),
    ...Object.getOwnPropertyNames(sax.IncrementalParser.prototype),
    ...Object.getOwnPropertyNames(sax.Locator.prototype),
  ]),
].filter((name) => name !== 'constructor');

/** Returns what the call threw or rejected with. A setter of a handler sets the one that is there. */
async function attempt(reader, method) {
  const args =
    ARGUMENTS[method] ?? (method.startsWith('set') ? [reader[method.replace('set', 'get')]()] : []);
  try {
    await reader[method](...args);
  } catch (error) {
    return error;
  }
}

function expectUsable(reader) {
  const handler = recorder();
  reader.reset();
  reader.setContentHandler(handler);
  reader.parse(['<ok/>']);
  expect(handler.events.slice(1, -1)).toEqual(eventsOf('<ok/>'));
}

describe.each(METHODS)('%s()', (method) => {
  test('inside every callback', async () => {
    const expected = eventsOf(XML, OPTIONS);
    for (let turn = 1; turn <= expected.length + 2; turn++) {
      let outcome;
      const handler = recorder({
        after: () => void (handler.events.length === turn && (outcome = attempt(reader, method))),
      });
      const reader = sax.createParser({ ...asAllHandlers(handler), ...OPTIONS });
      reader.parse([XML]);
      expect(await outcome).toEqual(
        REFUSED_IN_CALLBACK.includes(method) ? expect.any(sax.SAXException) : undefined,
      );
      if (method === 'stop') expect(handler.events).toHaveLength(turn);
      else expect(handler.events.slice(1, -1)).toEqual(expected);
      expectUsable(reader);
    }
  });

  test('after an error', async () => {
    const reader = sax.createParser();
    const error = thrownBy(() => reader.feed('<a></b>'));
    const expected = {
      feed: error,
      flush: error,
      getProperty: expect.any(sax.SAXNotSupportedException),
    };
    expect(await attempt(reader, method)).toEqual(expected[method]);
    expectUsable(reader);
  });

  test('after close()', async () => {
    const reader = sax.createParser();
    reader.feed('<a/>');
    reader.close();
    expect(await attempt(reader, method)).toEqual(
      method === 'getProperty' ? expect.any(sax.SAXNotSupportedException) : undefined,
    );
    expectUsable(reader);
  });
});

describe('the input buffer', () => {
  const bufferOf = (rows) => new TextEncoder().encode(`<r>${'<a k="v">text</a>'.repeat(rows)}</r>`);
  const detach = ({ buffer }) =>
    buffer.byteLength > 0 && structuredClone(buffer, { transfer: [buffer] });

  test.each([
    ['overwritten', (input) => input.fill(0)],
    ['detached', detach],
  ])('may be %s once the parser has taken it; before that, it is an error', (_, spoil) => {
    const small = bufferOf(10);
    const handler = recorder({
      after: ([, name]) => name === 'r' && small.length > 0 && void spoil(small),
    });
    sax.parse(small, handler);
    expect(handler.events.slice(1, -1)).toEqual(eventsOf(bufferOf(10)));

    const large = bufferOf(10_000);
    expect(() =>
      sax.parse(large, { startElement: () => void (large.length > 0 && spoil(large)) }),
    ).toThrow(/U\+0000|detached/);
  });

  test('may be reused between feeds', () => {
    const handler = recorder();
    const reader = sax.createParser({ contentHandler: handler });
    const shared = new Uint8Array(new SharedArrayBuffer(1));
    for (shared[0] of Buffer.from('\uFEFF<?xml version="1.0"?><é k="€">😀</é>'))
      reader.feed(shared);
    expect(handler.events.slice(1)).toEqual(eventsOf('<é k="€">😀</é>'));
  });
});

test('the main thread and workers parse side by side, and a worker may be ended at any stage', () => {
  const counts = inChild(async (sax, require) => {
    const { Worker } = require('node:worker_threads');
    const { once } = require('node:events');
    function work(stage, sax, { parentPort }) {
      const stall = () => {
        parentPort.postMessage(stage);
        for (;;);
      };
      const entityResolver = {
        resolveEntity: () => (stage === 'resolver' ? stall() : ['<!ELEMENT a ANY>']),
      };
      const declarationHandler = { elementDecl: () => stage === 'dtd' && stall() };
      const reader = sax.createParser({
        externalEntities: true,
        entityResolver,
        declarationHandler,
      });
      reader.setContentHandler({ startElement: () => stage === 'handler' && stall() });
      reader.feed('<!DOCTYPE r SYSTEM "d"><r>');
      if (stage === 'idle') stall();
      parentPort.postMessage(stage);
      for (const chunk = Buffer.from('<a k="v">text</a>'.repeat(5000)); ;) reader.feed(chunk);
    }
    const counts = [];
    for (const stage of ['resolver', 'dtd', 'handler', 'idle', 'busy', 'busy', 'busy']) {
      const script = `(${work})('${stage}', require('expat-sax'), require('node:worker_threads'))`;
      const workers = [0, 1].map(() => new Worker(script, { eval: true }));
      await Promise.all(workers.map((worker) => once(worker, 'message')));
      let count = 0;
      sax.parseString(`<r>${'<a/>'.repeat(9999)}</r>`, { startElement: () => void count++ });
      await Promise.all(workers.map((worker) => worker.terminate()));
      counts.push(count);
    }
    return counts;
  });
  expect(counts).toEqual(Array(7).fill(10_000));
});

test('the process may exit in the middle of an external DTD', () => {
  const result = inChild((sax) => {
    const resolveEntity = () => (console.log('"reached"'), process.exit(0));
    sax.parseString(
      '<!DOCTYPE r SYSTEM "d"><r/>',
      {},
      { externalEntities: true, entityResolver: { resolveEntity } },
    );
  });
  expect(result).toBe('reached');
});

test('garbage collection spares what is in use, and frees readers that were left halfway', () => {
  const result = inChild(
    async (sax) => {
      const kept = [];
      const left = Array.from({ length: 10 }, (_, i) => {
        const never = { resolveEntity: () => new Promise(() => {}) };
        const reader = sax.createParser({ externalEntities: true, entityResolver: never });
        if (i % 2) reader.feed('<r><a>text');
        else void reader.parseAsync(['<!DOCTYPE r SYSTEM "d"><r/>']);
        return new WeakRef(reader);
      });
      await sax.parseAsync(['<r k="1">\n', '<a k="2"/></r>'], {
        setDocumentLocator: (locator) => void kept.push(locator),
        async startElement(name, attrs) {
          await new Promise(setImmediate);
          globalThis.gc();
          kept.push(attrs);
        },
      });
      await new Promise(setImmediate);
      globalThis.gc();
      const [locator, ...attributes] = kept;
      return [
        locator.getLineNumber(),
        attributes.map((attrs) => attrs.get('k')),
        left.filter((ref) => ref.deref()).length,
      ];
    },
    { flags: ['--expose-gc'] },
  );
  expect(result).toEqual([2, ['1', '2'], 0]);
});
