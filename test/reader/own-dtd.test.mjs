// The option `dtd`.
import { Readable } from 'node:stream';
import { parse, parseAsync, parseObject, XMLGenerator } from 'expat-sax';
import { expect, test } from 'vitest';
import { cutEvery, traceOf } from '../support/events.mjs';
import { withFiles } from '../support/system.mjs';

const DTD = `<!-- ours --><!ELEMENT r (a*)><!ELEMENT a (#PCDATA)>
  <!ATTLIST a k CDATA "usual" id NMTOKEN #REQUIRED><!ENTITY uuml "ü">`;
const dtd = Buffer.from(DTD);
const BODY = '<r><a id=" 1 ">M&uuml;ller</a></r>';

function violations(xml, options) {
  const messages = [];
  const note = ({ message }) => messages.push(message);
  const errorHandler = { error: note, warning: note };
  parse([xml], {}, { dtd, validation: true, errorHandler, ...options });
  return messages;
}

test.each([
  '',
  '<?xml version="1.0"?>\n<!-- > > --> <?p?>',
  '<!DOCTYPE r>',
  '<!DOCTYPE r SYSTEM "missing.dtd">',
  '<!DOCTYPE r PUBLIC "p" "http://127.0.0.1:1/r.dtd" [<!ENTITY own "x">]>',
])('it holds after the prolog %j, however that is cut', (prolog) => {
  const expected = { r: { a: { '@id': '1', '@k': 'usual', '#text': 'Müller' } } };
  for (const more of [
    {},
    { recover: true },
    { validation: true },
    { limits: { allocationThreshold: 1e6 } },
    { fastLane: false },
  ]) {
    expect(parseObject(prolog + BODY, { dtd, ...more })).toEqual(expected);
    const seen = [];
    const handler = { startElement: (_, attrs) => seen.push(...attrs.values()) };
    parse(cutEvery(prolog + BODY), handler, { dtd, ...more });
    expect(seen).toEqual(['1', 'usual']);
  }
});

test('without a DOCTYPE, a copy gets nothing of the DTD but its effects', () => {
  let copy = '';
  const generator = new XMLGenerator({ write: (text) => void (copy += text) }, {});
  parse([BODY], generator, { dtd, lexicalHandler: generator });
  expect(copy.split('\n')[1]).toBe('<r><a id="1" k="usual">Müller</a></r>');
});

test('it finds what is not valid', () => {
  expect(violations('<r><a/></r>')).toEqual([expect.stringContaining('"id"')]);
  expect(violations('<x/>')).toEqual([expect.stringContaining('<x> is not declared')]);
  expect(violations('<!DOCTYPE a><r/>')).toEqual([expect.stringContaining('expected <a>')]);
});

test.each([
  '<!ELEMENT x ANY>',
  '<!ATTLIST a id CDATA #IMPLIED>',
  '<!ENTITY % model "ANY">',
  '<!ENTITY % more SYSTEM "x">',
])('the document cannot loosen it with %s', (declaration) => {
  expect(violations(`<!DOCTYPE r [${declaration}]><r/>`)).toEqual([
    expect.stringContaining('the document may not declare'),
  ]);
});

test("it opens its own modules, and none of the document's files", () => {
  const at = withFiles({
    'main.dtd': '<!ENTITY % hook ""><!ENTITY % m SYSTEM "module.dtd">%m;%hook;',
    'module.dtd': '<!ELEMENT r ANY><!ENTITY ours SYSTEM "ours.txt">',
    'ours.txt': 'ours',
    secret: 'secret',
  });
  const read = (subset, text, more) =>
    parseObject(`<!DOCTYPE r SYSTEM "r.dtd" [${subset}]><r>${text}</r>`, {
      dtd: at('main.dtd'),
      validation: true,
      errorHandler: { error() {}, warning() {} },
      ...more,
    }).r;
  const entity = `<!ENTITY e SYSTEM "${at('secret')}">`;
  expect(read(entity, '&ours; &e;')).toBe('ours &e;');
  expect(read(`<!ENTITY % hook '${entity}'>`, '&e;')).toBe('&e;');
  expect(read(entity, '&ours; &e;', { externalEntities: true })).toBe('ours secret');
});

test('a stream serves every document, also at once', async () => {
  const options = { dtd: Readable.from(cutEvery(DTD)), multipleDocuments: true, validation: true };
  const texts = [];
  const read = () => parseAsync([BODY + BODY], { characters: (text) => texts.push(text) }, options);
  await Promise.all([read(), read()]);
  await read();
  expect(texts).toEqual(Array(6).fill('Müller'));
});

test('a DTD that cannot be read, or is broken, is an error that names it', () => {
  expect(() => parseObject(BODY, { dtd: 'missing.dtd' })).toThrow(/that `dtd` gives.*missing.dtd/);
  const broken = withFiles({ 'b.dtd': '\n<!ELEMENT>' })('b.dtd');
  expect(() => parseObject(BODY, { dtd: broken })).toThrow('b.dtd:2:');
  expect(() => parseObject(BODY, { dtd, fragment: true })).toThrow('rule each other out');
});

test('text before the root is the same error wherever the input is cut', () => {
  const xml = '<?xml version="1.0"?>%p;<r/>';
  const whole = traceOf(xml, { dtd });
  expect(whole.find(([name]) => name === 'fatalError')[1]).toBe('PARAM_ENTITY_REF');
  for (let at = 1; at < xml.length; at++) {
    expect(traceOf([xml.slice(0, at), xml.slice(at)], { dtd })).toEqual(whole);
  }
});

test('it holds after a DOCTYPE whose quote `recover` finds open', () => {
  const options = { dtd, recover: true, errorHandler: { warning() {} } };
  expect(parseObject(`<!DOCTYPE r SYSTEM 'r.dtd>${BODY}`, options).r.a['@k']).toBe('usual');
});

test('it is read before a CDATA section that `recover` finds before the root', () => {
  const xml = '<![CDATA[one <b> two]]><r/>';
  const whole = traceOf(xml, { dtd, recover: true });
  expect(whole.filter(([name]) => name === 'characters')).toMatchObject([{ 1: 'one <b> two' }]);
  expect(whole.map(([name]) => name)).toContain('elementDecl');
  expect(traceOf(cutEvery(xml), { dtd, recover: true })).toEqual(whole);
});

test.each([
  ['<!ENTITY r "admin">', '<o role="admin"/>', 'may not declare the entity "r"'],
  ['<!ENTITY r SYSTEM "x">', '<o/>', 'may not declare the entity "r"'],
  ['<!ENTITY u SYSTEM "x" NDATA n>', '<o/>', 'may not declare the unparsed entity "u"'],
  ['<!ENTITY e SYSTEM "x">', '<o>&e;</o>', '"e" is not read'],
])('an upload with %s is refused', (subset, body, message) => {
  const own =
    '<!ELEMENT o ANY><!NOTATION n SYSTEM "n"><!ENTITY r "guest"><!ATTLIST o role CDATA #FIXED "&r;">';
  const options = { dtd: Buffer.from(own), validation: true };
  expect(parseObject('<!DOCTYPE o [<!ENTITY mine "x">]><o>&mine;</o>', options).o['@role']).toBe(
    'guest',
  );
  expect(() => parseObject(`<!DOCTYPE o [${subset}]>${body}`, options)).toThrow(message);
});

test.each([
  ['', '<!ENTITY % m SYSTEM "m">%m;', '%m;'],
  ['<!DOCTYPE a [%x;]>', '', '%x;'],
  [`<!DOCTYPE a [<!ENTITY % p "<!ENTITY e '&#37;x;'>">%p;]>`, '', 'a parameter entity'],
])('%j and %j cannot make it ignore its declarations in silence', (doctype, start, cause) => {
  const options = { dtd: Buffer.from(`${start}<!ATTLIST a k CDATA "v">`), externalEntities: false };
  expect(() => parseObject(`${doctype}<a/>`, options)).toThrow(
    `are ignored from here on, because ${cause}`,
  );
});

test('an iterator that has thrown fails the next parse too', () => {
  const dtd = (function* () {
    yield '<!ELEMENT r ANY>';
    throw new Error('mine');
  })();
  for (let i = 0; i < 2; i++) expect(() => parseObject('<r/>', { dtd })).toThrow('mine');
});

test('with multiple documents it counts as input once, and never as amplification', () => {
  const large = `<!ENTITY % p "<!--${'x'.repeat(100_000)}-->">%p;%p;`;
  const options = { dtd: Buffer.from(large), multipleDocuments: true };
  const entities = [1, 2, 3, 4].map((i) => `<!ENTITY e${i} "${`&e${i - 1};`.repeat(10)}">`);
  const bomb = `<!DOCTYPE a [<!ENTITY e0 "${'x'.repeat(3000)}">${entities.join('')}]><a>&e4;</a>`;
  parse(['<a/>'.repeat(120)], {}, { ...options, limits: { documentBytes: 1e6 } });
  expect(() => parse(['<a/>'.repeat(120), bomb], {}, options)).toThrow('limits.amplification');
});
