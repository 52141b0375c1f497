import { closeSync, openSync, readFileSync } from 'node:fs';
import { PassThrough, Writable } from 'node:stream';
import * as sax from 'expat-sax';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check, documents } from '../support/documents.mjs';
import { declaration, eventsOf, textOf } from '../support/events.mjs';
import { withFiles } from '../support/system.mjs';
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

function formatted(xml, options = { indent: 2 }) {
  const out = { text: '', write: (text) => (out.text += text) };
  const generator = new sax.XMLGenerator(out, options);
  sax.parseString(xml, generator, { lexicalHandler: generator });
  return out.text.replace('<?xml version="1.0" encoding="UTF-8"?>\n', '');
}

test.each([
  [
    '<a><b><c>x</c><c/></b><!--n--></a>',
    '<a>\n  <b>\n    <c>x</c>\n    <c></c>\n  </b>\n  <!--n-->\n</a>\n',
  ],
  [
    '<?p d?><!DOCTYPE a><a>\n\t\t<b> </b>\n</a><!--n-->',
    '<?p d?>\n<!DOCTYPE a>\n<a>\n  <b> </b>\n</a>\n<!--n-->\n',
  ],
  ['<a><p><b><i/>\n</b>late</p><q/></a>', '<a>\n  <p><b><i></i>\n</b>late</p>\n  <q></q>\n</a>\n'],
  ['<p><b>x</b> <i>y</i></p>', '<p><b>x</b> <i>y</i></p>\n'],
  ['<p><b/><![CDATA[ ]]></p>', '<p><b></b><![CDATA[ ]]></p>\n'],
  [
    '<a><p xml:space="preserve"><b><c/></b></p></a>',
    '<a>\n  <p xml:space="preserve"><b><c></c></b></p>\n</a>\n',
  ],
])('indent lays out %j, and leaves text and mixed content alone', (xml, expected) => {
  expect(formatted(xml)).toBe(expected);
  expect(formatted(expected)).toBe(expected);
  expect(formatted(xml, { indent: '\t', shortEmptyElements: true })).toBe(
    expected
      .replace(/^( {2})+/gm, (spaces) => '\t'.repeat(spaces.length / 2))
      .replace(/<(\w)><\/\1>/g, '<$1/>'),
  );
});

test('indent holds back only so much, and refuses text that comes later still', () => {
  const rows = '<row><p><b>x</b>y</p></row>'.repeat(400_000);
  expect(
    formatted(`<r>${rows}</r>`) ===
      `<r>${'\n  <row>\n    <p><b>x</b>y</p>\n  </row>'.repeat(400_000)}\n</r>\n`,
  ).toBe(true);
  expect(() => formatted(`<r>${rows}text</r>`)).toThrow('have been indented already');
});

test('invalid characters can be replaced', () => {
  const out = { text: '', write: (text) => (out.text += text) };
  const generator = new sax.XMLGenerator(out, {
    invalidCharacters: 'replace',
    encoding: 'us-ascii',
  });
  generator.startElement('a', { k: '\0' });
  generator.characters('x\v\uD800');
  generator.endElement('a');
  expect(out.text).toBe('<a k="&#65533;">x&#65533;&#65533;</a>');
});

test.each([{ indnet: 2 }, { indent: 'x' }, { indent: -1 }, { invalidCharacters: 'drop' }])(
  '%j are no options',
  (options) => {
    expect(() => new sax.XMLGenerator(null, options)).toThrow(TypeError);
  },
);

test('a path and a descriptor are written at once; bytes and utf-8-sig are as in Python', () => {
  const at = withFiles({ 'old.xml': 'something longer than the document' });
  const descriptor = openSync(at('other.xml'), 'w');
  for (const out of [at('old.xml'), descriptor]) {
    const generator = new sax.XMLGenerator(out, 'utf-8-sig');
    generator.startDocument();
    generator.startElement('a');
    generator.characters(Buffer.from('é'.repeat(20_000)));
    generator.endElement('a');
  }
  closeSync(descriptor);
  for (const name of ['old.xml', 'other.xml']) {
    expect(readFileSync(at(name), 'utf8')).toBe(
      `\uFEFF<?xml version="1.0" encoding="utf-8"?>\n<a>${'é'.repeat(20_000)}</a>`,
    );
  }
});
