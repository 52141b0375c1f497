import { Readable } from 'node:stream';
import * as sax from 'expat-sax';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, chunkSizes, cut, documents } from '../support/documents.mjs';
import { bytes, declaration, errorOf, eventsOf, textOf, traceOf } from '../support/events.mjs';

const ON = { multipleDocuments: true };
const BREAK = [['endDocument'], ['startDocument']];

test('documents give the events that each gives alone, wherever the input is cut', () => {
  // Without a declaration, a comment at the start would be the end of the document before.
  const declared = documents().map((xml) =>
    xml.startsWith('<?xml ') ? xml : `<?xml version="1.0"?>${xml}`,
  );
  check(
    200,
    fc.array(declared, { minLength: 1, maxLength: 3 }),
    chunkSizes,
    fc.boolean(),
    fc.boolean(),
    (list, sizes, namespaces, recover) => {
      const alone = list.flatMap((xml) => [...BREAK, ...eventsOf(xml, { namespaces })]).slice(2);
      expect(eventsOf(cut(bytes(...list), sizes), { ...ON, namespaces, recover })).toEqual(alone);
    },
  );
});

test('a root, a DOCTYPE or a byte-order mark begins the next, and positions run on', () => {
  const trace = traceOf('<a/>\n<b/><!--c--><!DOCTYPE c><c/>\uFEFF<?xml version="1.0"?><d/>\n', ON);
  expect(
    trace.filter(([name]) => /Document|comment/.test(name)).map((event) => event.join(' ')),
  ).toEqual([
    'startDocument 1:0@0',
    'endDocument 2:0@5',
    'startDocument 2:0@5',
    'comment c 2:4@9',
    'endDocument 2:12@17',
    'startDocument 2:12@17',
    'endDocument 2:28@33',
    'startDocument 2:28@33',
    'endDocument 3:0@62',
  ]);
});

test('the first sets the encoding, and nothing else carries over', () => {
  expect(
    textOf(bytes(declaration('latin1'), '<a/>', declaration('utf-8'), '<a>', 0xe9, '</a>'), ON),
  ).toBe('é');
  const first = '<!DOCTYPE a [<!ENTITY e "<b/>"><!ATTLIST a k CDATA "v">]><a>&e;</a>';
  expect(eventsOf(`${first}<a/>`, ON).at(-2)).toEqual(['startElement', 'a', []]);
  expect(errorOf(`${first}<a>&e;</a>`, ON).code).toBe('UNDEFINED_ENTITY');
  expect(errorOf('<a/> text', ON).code).toBe('JUNK_AFTER_DOC_ELEMENT');
});

test('each is validated against its own DTD', () => {
  const valid = (name) =>
    `<!DOCTYPE ${name} [<!ELEMENT ${name} EMPTY><!ATTLIST ${name} k ID #REQUIRED>]><${name} k="x"/>`;
  const errors = traceOf(`${valid('a')}${valid('b')}<a/>`, { ...ON, validation: true }).filter(
    ([name]) => name === 'error',
  );
  expect(errors.map(([, , message]) => message)).toEqual([
    expect.stringContaining('has no DOCTYPE'),
  ]);
});

test('the guard against amplification counts them together', () => {
  const xml = `<!DOCTYPE a [<!ENTITY x "${'x'.repeat(300)}"><!ENTITY y "${'&x;'.repeat(50)}">]><a>${'&y;'.repeat(50)}</a>`;
  sax.parseString(xml.repeat(2), {}, ON);
  expect(() => sax.parseString(xml.repeat(100), {}, ON)).toThrow('limits.amplification');
});

test('records reads across them, and with recover past one that was cut', async () => {
  const xml = '<r><a>1</a></r><r><a>2</a><a>3<?xml version="1.0"?><r><a>4</a></r>';
  const options = { ...ON, recover: true, errorHandler: { warning() {} } };
  const found = await Readable.from(sax.records([xml], '/r/a', options)).toArray();
  expect(found.map(({ text }) => text)).toEqual(['1', '2', '4']);
});

test('it does not go with fragment', () => {
  expect(() => sax.createParser({ ...ON, fragment: true })).toThrow('rule each other out');
});

test.each([[['<a/><?x:y a>b?><b/>']], [['<a/><?x:y zzzzzz', '?><b/>']]])(
  'in %j, expat does not read past an instruction into the next',
  (chunks) => {
    expect(eventsOf(chunks, ON).slice(3, 6)).toEqual([...BREAK, ['startElement', 'b', []]]);
  },
);

test('an entity that recover expands before a root does not spoil the next DOCTYPE', () => {
  const xml = '<!DOCTYPE a [<!ENTITY e "x">]>&e;<a/><!DOCTYPE b [<!ENTITY f "y">]><b>&f;</b>';
  expect(textOf(xml, { ...ON, recover: true, errorHandler: { warning() {} } })).toBe('x|y');
});
