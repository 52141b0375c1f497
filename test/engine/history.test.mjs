// Parsers and names are kept between documents. No result may show it.
import * as sax from 'expat-sax';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chunkSizes, cut, damagedDocuments, documents, SEED } from '../support/documents.mjs';
import { eventsOf, recorder, thrownBy, traceOf } from '../support/events.mjs';
import { inChild, isSanitized } from '../support/system.mjs';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');

test('bad uploads that fill expat with long names leave nothing behind', () => {
  let depth = 0;
  for (let length = 33_000; length >= 32; length >>= 1) {
    for (let i = 0; i < 150; i++) {
      const xml = `${'<a>'.repeat(++depth)}<${'n'.repeat(length)}>`;
      expect(thrownBy(() => sax.parseString(xml, {})).code).toBe('NO_ELEMENTS');
    }
  }
  expect(eventsOf('<!DOCTYPE a [<!ENTITY e "<b/>">]><a>&e;</a>')).toHaveLength(7);
});

const extremes = fc.oneof(
  fc.nat(9).map((seed) => `<a>${times(3000, (i) => `<n${seed}-${i}/>`)}</a>`),
  fc.nat(9).map((seed) => `<a>${times(600, (i) => `<p:a xmlns:p="urn:${seed}-${i}"/>`)}</a>`),
  fc.constantFrom(
    '<a>'.repeat(10_001),
    `<a><${'n'.repeat(70_000)}/><${'m'.repeat(70_000)}/></a>`,
    `<a${times(30_000, (i) => ` k${i}=""`)}/>`,
    `<a>${'text &amp; '.repeat(5000)}`,
    `<a xmlns:p="${'u'.repeat(2000)}"><p:b/></a>`,
    '<!DOCTYPE a [<!ATTLIST a b ID "c"><!ENTITY plain "other">]><a><a>&plain;</a></a>',
    '<?xml version="1.1" standalone="yes"?><a xmlns:p="u"><p:b xmlns:p="">&#1;',
    '<a><![CDATA[never closed',
    '<item>&plain;<p:a/></item>',
  ),
);
const options = fc.record(
  {
    namespaces: fc.boolean(),
    recover: fc.boolean(),
    xml11: fc.boolean(),
    multipleDocuments: fc.boolean(),
    validation: fc.constant(true),
    entities: fc.constantFrom('html', { plain: 'given', x: 'y' }),
    limits: fc.constantFrom(
      { depth: 3 },
      { names: 9 },
      { attributes: 40_000 },
      { documentBytes: 200 },
    ),
  },
  { requiredKeys: [] },
);
const steps = fc.record({
  input: fc.oneof(documents(), damagedDocuments(), extremes).map((xml) => Buffer.from(xml)),
  sizes: chunkSizes,
  options: fc.oneof(fc.constant({}), options),
  ending: fc.constantFrom('whole', 'whole', 'whole', 'abandoned', 'thrown', 'interleaved'),
});

test('in a long history, each result is that of a thread that has parsed nothing', async () => {
  const history = fc.sample(steps, { seed: SEED, numRuns: 1500 });
  const compared = [];
  const halfway = [];
  for (const { input, sizes, options, ending } of history) {
    const trace = () => traceOf(input.length > 5000 ? input : cut(input, sizes), options);
    if (ending === 'whole') {
      const events = JSON.stringify(trace());
      if (events.length < 20_000)
        compared.push({ input: input.toString('base64'), options, events });
      continue;
    }
    let events = 0;
    const after = () => {
      if (++events !== sizes[0]) return;
      if (ending === 'thrown') throw new Error('mine');
      if (ending === 'interleaved') trace();
    };
    const errorHandler = { fatalError() {}, error() {}, warning() {} };
    const reader = sax.createParser({
      ...options,
      errorHandler,
      contentHandler: recorder({ after }),
    });
    halfway[sizes[0] % 8] = reader;
    try {
      reader.feed(input.subarray(0, input.length - sizes[0]));
    } catch (error) {
      expect(error.message).toBe('mine');
    }
  }

  // Each worker loads the engine anew. They are slow to start, so only a sample is held to one.
  const sample = compared.filter((_, i) => i % 6 === 0);
  const fresh = inChild(
    async (sax, require) => {
      const { Worker } = require('node:worker_threads');
      const { once } = require('node:events');
      const script = `const { parentPort, workerData: { input, options } } = require('node:worker_threads');
        const { traceOf } = require('./test/support/events.mjs');
        parentPort.postMessage(JSON.stringify(traceOf(Buffer.from(input, 'base64'), options)));`;
      const traces = [];
      for (const workerData of JSON.parse(require('node:fs').readFileSync(0))) {
        traces.push((await once(new Worker(script, { eval: true, workerData }), 'message'))[0]);
      }
      return traces;
    },
    { input: JSON.stringify(sample) },
  );
  expect(sample.length).toBeGreaterThan(80);
  expect(sample.map(({ events }) => events)).toEqual(fresh);

  // All of them are held to a second reading, with another history behind it.
  for (const { input, options, events } of compared.reverse()) {
    expect(JSON.stringify(traceOf(Buffer.from(input, 'base64'), options))).toBe(events);
  }
});

test('a stream that stays open keeps its names while other documents use up the shared table', () => {
  const handler = recorder();
  const reader = sax.createParser({ contentHandler: handler, namespaces: true });
  reader.feed('<p:s xmlns:p="urn:p"><p:early>');
  for (const round of 'abc') sax.parseString(`<a>${times(5000, (i) => `<${round}${i}/>`)}</a>`, {});
  reader.feed('</p:early><p:late p:k="v"/></p:s>');
  expect(handler.events.slice(4, 6)).toEqual([
    ['endElementNS', ['urn:p', 'early'], 'p:early'],
    ['startElementNS', ['urn:p', 'late'], 'p:late', [[['urn:p', 'k'], 'v']]],
  ]);
});

test.skipIf(isSanitized)('what is kept between documents stays under a few megabytes', () => {
  const growth = inChild(
    async (sax) => {
      const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
      const used = async () => {
        for (let i = 0; i < 3; i++) await new Promise(setImmediate, globalThis.gc());
        const { heapUsed, rss } = process.memoryUsage();
        return [heapUsed, rss];
      };
      const errorHandler = { fatalError() {} };
      const round = (seed) => {
        for (const xml of [
          `<a>${times(3000, (i) => `<n${seed}-${i} xmlns="urn:${seed}-${i}"/>`)}`,
          `${'<a>'.repeat(seed * 30)}<${`n${seed}`.padEnd(33_000, 'n')}>`,
          `<!DOCTYPE a [${times(500, (i) => `<!ENTITY e${seed}-${i} "<b/>">`)}]><a>&e${seed}-1;`,
          `<a k="${'v'.repeat(300_000)}">`,
        ]) {
          sax.parseString(xml, {}, { namespaces: seed % 2 === 0, errorHandler });
        }
      };
      for (let seed = 0; seed < 100; seed++) round(seed);
      const before = await used();
      for (let seed = 100; seed < 300; seed++) round(seed);
      return (await used()).map((bytes, i) => bytes - before[i]);
    },
    { flags: ['--expose-gc', '--max-semi-space-size=4', '--max-old-space-size=48'] },
  );
  expect(growth[0]).toBeLessThan(3e6);
  expect(growth[1]).toBeLessThan(20e6);
});

test('nothing that handlers get is shared with later documents', () => {
  const spoil = (...args) => {
    const attrs = args.at(-1);
    attrs.list.push('x', '1');
    if (args.length === 3)
      expect(
        [args[0], ...attrs.list.slice(0, -2).filter((entry) => entry.qname)].every(Object.isFrozen),
      ).toBe(true);
  };
  for (const namespaces of [false, true]) {
    sax.parseString(
      '<a><b k="v"/></a>',
      { startElement: spoil, startElementNS: spoil },
      { namespaces },
    );
    expect(eventsOf('<a/>', { namespaces })[0].at(-1)).toEqual([]);
  }
  expect(new sax.AttributesImpl().getLength()).toBe(0);
});

test.each([
  ['<r><ab c="1" d="2"/></r>', 'the same names'],
  ['<r><abc cd="1" de="2"/></r>', 'longer names'],
  ['<r><a c ="1" d\n="2"/></r>', 'a shorter name, and spaces'],
  ['<r><ab c="1" c="2"/></r>', 'a duplicate'],
  ['<r><ab c>"1"/></r>', 'a missing "="'],
  ['<r><ab="1"/></r>', 'a tag without a name'],
])('the names that one document had are no guide to %j, with %s', (xml) => {
  sax.parseString('<r><ab c="1" d="2"/></r>', {});
  expect(traceOf(xml)).toEqual(traceOf(xml, { fastLane: false }));
});
