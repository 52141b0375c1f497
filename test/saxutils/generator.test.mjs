import { PassThrough, Writable } from 'node:stream';
import * as sax from 'expat-sax';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check, documents } from '../support/documents.mjs';
import { declaration, eventsOf, textOf } from '../support/events.mjs';
import { inChild } from '../support/system.mjs';

function generatorFor(encoding = 'utf-8', short = false) {
  const out = { text: '', write: (text) => void (out.text += text) };
  return [new sax.XMLGenerator(out, encoding, short), out];
}

function copy(xml, { encoding = 'utf-8', short = false, ...options } = {}) {
  const out = new PassThrough({ highWaterMark: 1 << 30 });
  const generator = new sax.XMLGenerator(out, encoding, short);
  sax.parseString(xml, generator, { lexicalHandler: generator, ...options });
  return out.read();
}

/** A section may be split, which leaves its text as it was. */
function withoutSections(events) {
  const merged = [];
  for (const event of events.filter(([name]) => !/CDATA|Decl$/.test(name))) {
    if (event[0] === 'characters' && merged.at(-1)?.[0] === 'characters')
      merged.at(-1)[1] += event[1];
    else merged.push(event);
  }
  return merged;
}

test('parse, generate, parse gives the same events', () => {
  check(400, documents(), fc.boolean(), fc.boolean(), (xml, namespaces, short) => {
    const content = (input) => eventsOf(input, { namespaces, declarationHandler: null });
    expect(content(copy(xml, { namespaces, short }))).toEqual(content(xml));
  });
});

test('any text that XML allows survives in any encoding, in text, values and CDATA', () => {
  const text = fc.string({
    unit: fc.constantFrom(...'a é€日😀<>&"\'\t\r\n]', ']]>'),
    minLength: 1,
  });
  const encoding = fc.constantFrom(
    'utf-8',
    'utf-16',
    'iso-8859-1',
    'us-ascii',
    'cp1252',
    'Shift_JIS',
  );
  check(300, text, text, encoding, (first, second, name) => {
    const out = new PassThrough();
    const generator = new sax.XMLGenerator(out, name);
    generator.startDocument();
    generator.startElement('a', { k: first });
    generator.characters(first);
    generator.startCDATA();
    for (const piece of [first, second]) generator.characters(piece);
    generator.endCDATA();
    generator.endElement('a');
    expect(withoutSections(eventsOf(out.read()))).toEqual([
      ['startElement', 'a', [['k', first]]],
      ['characters', first + first + second],
      ['endElement', 'a'],
    ]);
  });
});

test("writes what Python's does, to standard output in Latin-1 by default", () => {
  const xml = `<?p d?><a k='"' l="&lt;"><b/>é€</a>`;
  const body = '<?p d?><a k=\'"\' l="&lt;">';
  expect(copy(xml).toString()).toBe(`${declaration('utf-8')}\n${body}<b></b>é€</a>`);
  expect(copy(xml, { encoding: 'iso-8859-1', short: true }).toString('latin1')).toBe(
    `${declaration('iso-8859-1')}\n${body}<b/>é&#8364;</a>`,
  );
  const written = inChild((sax) => {
    const chunks = [];
    const { write } = process.stdout;
    process.stdout.write = (chunk) => chunks.push(chunk.toString('latin1'));
    sax.parseString('<a>é</a>', new sax.XMLGenerator());
    process.stdout.write = write;
    return chunks.join('');
  });
  expect(written).toBe(`${declaration('iso-8859-1')}\n<a>é</a>`);
});

describe('namespaces', () => {
  const namespaces = true;

  test.each([
    '<r xmlns="urn:a?x&amp;y"></r>',
    '<r>a&#13;b</r>',
    '<r xmlns:p="urn:x" xmlns="urn:x" p:k="1"></r>',
    '<r xmlns="urn:x" xml:lang="en"><s xmlns=""></s></r>',
  ])('%s is copied as it is', (xml) => {
    for (const namespacePrefixes of [false, true]) {
      expect(copy(xml, { namespaces, namespacePrefixes }).toString().split('\n')[1]).toBe(xml);
    }
  });

  test('a URI without a mapping gets one', () => {
    const [generator, out] = generatorFor('utf-8', true);
    generator.startElementNS(['urn:e', 'a'], null, [[['urn:k', 'k'], 'v']]);
    generator.endElementNS(['urn:e', 'a'], null);
    const [, name, , attributes] = eventsOf(out.text, { namespaces })[2];
    expect([name, attributes]).toEqual([['urn:e', 'a'], [[['urn:k', 'k'], 'v']]]);
  });
});

test('keeps the DOCTYPE, and references that it may declare', () => {
  const doctype = '<!DOCTYPE r PUBLIC "p" "r.dtd">';
  expect(copy(`${doctype}<r>&nbsp;</r>`).toString()).toContain(`${doctype}\n<r>&nbsp;</r>`);
});

test.each([
  ['characters', 'a\0b'],
  ['characters', '\uD800'],
  ['comment', 'a--b'],
  ['comment', 'a-'],
  ['comment', '€'],
  ['processingInstruction', 'p', 'a?>b'],
  ['processingInstruction', 'XML', ''],
  ['startElement', 'a>b', {}],
  ['startElement', 'ж', {}],
  ['startElement', 'b', { 'k="1" l': 'v' }],
  ['startElement', 'b', { k: '\v' }],
  ['startElement', 'b', { k: 1 }],
  ['startElementNS', ['u', 'p:b'], null, []],
  ['startPrefixMapping', 'xml', 'urn:x'],
  ['endElement', 'other'],
  ['startDTD', 'a', null, null],
  ['startDocument'],
  ['endDocument'],
  ['endCDATA'],
])('%s(%j, %j) throws, and nothing of it is written', (method, ...args) => {
  const [generator, out] = generatorFor('iso-8859-1', true);
  generator.startElement('a', {});
  expect(() => generator[method](...args)).toThrow(sax.SAXException);
  generator.endElement('a');
  expect(out.text).toBe('<a/>');
});

test('a document has one root and no text outside it, unlike a fragment', () => {
  const [generator, out] = generatorFor();
  const element = () => [generator.startElement('a'), generator.endElement('a')];
  element();
  generator.characters('x');
  element();
  expect(textOf(out.text, { fragment: true })).toBe('x');
  generator.endDocument();

  generator.startDocument();
  element();
  expect(element).toThrow('only one root');
  expect(() => generator.characters('x')).toThrow('outside the root');
});

test("is buffered, and passes a stream's backpressure on to the source", async () => {
  let [writes, mostQueued] = [0, 0];
  const out = new Writable({
    write(chunk, encoding, done) {
      writes++;
      mostQueued = Math.max(mostQueued, out.writableLength);
      setImmediate(done);
    },
  });
  await sax.parseAsync(
    [`<r>${'<row>text</row>'.repeat(100_000)}</r>`],
    new sax.XMLGenerator(out, 'utf-8'),
  );
  expect(writes).toBeLessThan(200);
  expect(mostQueued).toBeLessThan(100_000);
});
