// The sax layer against the real sax 2. docs/migrating.md lists where sax 1 differs, which the layer follows.
import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  check,
  chunkSizes,
  cut,
  damagedDocuments,
  documents,
  SEED,
} from '../support/documents.mjs';

const require = createRequire(import.meta.url);
const BOTH = [require('sax2'), require('../../dist/sax.js')];
const SWITCHES = [
  'xmlns',
  'trim',
  'normalize',
  'lowercase',
  'keepCase',
  'locations',
  'multipleDocuments',
  'strictEntities',
];
const options = fc.record(Object.fromEntries(SWITCHES.map((name) => [name, fc.boolean()])));
const copy = (value) => JSON.parse(JSON.stringify(value ?? null));

test('callbacks get the same events at the same places, from strings and from bytes', () => {
  check(
    2000,
    documents(),
    documents({ dtd: false }),
    chunkSizes,
    fc.boolean(),
    fc.boolean(),
    options,
    (first, second, sizes, strict, isBytes, opt) => {
      const xml = opt.multipleDocuments ? first + second.replace('\uFEFF', '') : first;
      // The guide says that a lone carriage return ends a line for us, and not for sax.
      const hasSameLines = !/\r(?!\n)/.test(xml);
      const [theirs, ours] = BOTH.map((sax) => {
        const log = [];
        const parser = sax.parser(strict, { ...opt, locations: opt.locations && hasSameLines });
        for (const name of sax.EVENTS) {
          parser[`on${name}`] = (data) => {
            parser.resume();
            log.push([
              name,
              data instanceof Error ? data.message.split('\n')[0] : copy(data),
              hasSameLines && /tag$/.test(name) && [parser.line, parser.column, parser.tokenStart],
            ]);
          };
        }
        for (const chunk of cut(isBytes ? Buffer.from(xml) : xml, sizes)) parser.write(chunk);
        parser.close();
        return log;
      });
      expect(ours).toEqual(theirs);
    },
  );
});

async function outcomeOf(sax, chunks, given) {
  const log = [];
  try {
    for await (const list of sax.events(chunks, given)) log.push(...list);
  } catch (error) {
    // sax 2 reads on after the error, and so goes on changing the tags that it has given.
    for (const { data } of log) delete data?.isImplicitlyClosed;
    return [
      ...copy(log.filter(({ type }) => type !== 'opentagstart')),
      error.message.split('\n')[0],
    ];
  }
  return copy(log);
}

test('events() gives the same events, and the same first error', () => {
  // The guide says that sax 2 takes any control for whitespace in markup, and we do not.
  // eslint-disable-next-line no-control-regex
  const control = /[\0-\x08\v\f\x0E-\x1F]/;
  const inputs = fc
    .oneof(documents(), damagedDocuments().map(String))
    .filter((xml) => !control.test(xml));
  const wanted = fc.constantFrom(undefined, ['opentag', 'text'], ['closetag']);
  const property = fc.asyncProperty(
    inputs,
    chunkSizes,
    fc.boolean(),
    wanted,
    async (xml, sizes, xmlns, events) => {
      const [theirs, ours] = await Promise.all(
        BOTH.map((sax) => outcomeOf(sax, cut(xml, sizes), { strict: true, xmlns, events })),
      );
      expect(ours).toEqual(theirs);
    },
  );
  return fc.assert(property, { seed: SEED, numRuns: 2000 });
});

test.each([
  [
    'a declared encoding',
    Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1'),
  ],
  ['a mismatched tag', Buffer.from('<a><b></a>')],
])('a web stream with %s can be piped into a SAXStream', async (_, bytes) => {
  const logs = [];
  for (const sax of BOTH) {
    for (const hasHandler of [true, false]) {
      const log = [];
      const stream = new sax.SAXStream(true);
      stream.ontext = (text) => log.push(text);
      stream.onend = () => log.push('end');
      if (hasHandler) {
        stream.onerror = ({ cause: { position, column, char, openTag, closeTag } }) =>
          log.push([position, column, char, openTag, closeTag]);
        stream.onclosetag = (name) => log.push([name, stream.parser.tag.isImplicitlyClosed]);
      }
      await ReadableStream.from(cut(bytes, [7]))
        .pipeTo(stream)
        .catch(({ message }) => log.push(message));
      logs.push(log);
    }
  }
  expect(logs.slice(2)).toEqual(logs.slice(0, 2));
});
