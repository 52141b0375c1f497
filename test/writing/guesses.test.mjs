// Where a value could mean two documents, the writer gives the right one or says so.
import { readFileSync, writeFileSync } from 'node:fs';
import { loadSchema, parseObject, SAXException, stringify, XMLGenerator } from 'expat-sax';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { check } from '../support/documents.mjs';
import { follow, particle, xsdOf } from '../support/generated-schemas.mjs';
import { readBack } from '../support/read-back.mjs';
import { rootWith, schemaOf, xsd } from '../support/schemas.mjs';
import { withFiles } from '../support/system.mjs';

function written(value, options) {
  const messages = [];
  const errorHandler = { warning: ({ message }) => messages.push(message) };
  try {
    return { xml: stringify(value, { ...options, errorHandler }), messages };
  } catch (error) {
    if (!(error instanceof SAXException)) throw error;
    return { xml: null, messages: [error.message] };
  }
}
const roundTrip = (xml, options) => written(parseObject(xml, options), options);
const load = (...sources) => loadSchema(sources.map((source) => Buffer.from(source)));
const inNamespace = (uri, body) =>
  xsd(
    body,
    `targetNamespace="${uri}" elementFormDefault="qualified" xmlns:v1="urn:v1" xmlns:v2="urn:v2"`,
  );

describe('a name in two namespaces', () => {
  const twin = '<element name="D" type="xs:string"/><attribute name="k"/>';
  const around = `<import namespace="urn:v2"/>${twin}
    <element name="r"><complexType><choice maxOccurs="unbounded">
      <element ref="v1:D"/><element ref="v2:D"/><element ref="v1:r"/>
      <element name="open"><complexType><sequence><any processContents="lax"/></sequence></complexType></element>
      <element name="q" type="xs:QName"/>
    </choice><attribute ref="v1:k"/><attribute ref="v2:k"/></complexType></element>`;
  const schema = load(inNamespace('urn:v1', around), inNamespace('urn:v2', twin));

  test('is refused if nothing suggests one', () => {
    expect(roundTrip('<D xmlns="urn:v2">x</D>', { schema })).toEqual({
      xml: null,
      messages: [expect.stringMatching(/"urn:v1" or .*"urn:v2".*`prefixes/)],
    });
  });

  test.each([
    [{ D: { '@xmlns': 'urn:v2', '#text': 'x' } }, {}],
    [{ 'p:D': { '@xmlns:p': 'urn:v2', '#text': 'x' } }, {}],
    [{ '{urn:v2}D': 'x' }, {}],
    [{ D: 'x' }, { prefixes: { '': 'urn:v2' } }],
  ])('is certain in %j with %j', (value, options) => {
    const { xml, messages } = written(value, { schema, ...options });
    expect([readBack(xml), messages]).toEqual([readBack('<D xmlns="urn:v2">x</D>'), []]);
  });

  test('comes back the same, or with a message; and with prefixes the same without one', () => {
    const prefix = fc.constantFrom('', 'p', 'v1', 'v2');
    const uri = fc.constantFrom('urn:v1', 'urn:v2');
    const tag = (p, u, name, inside, more = '') =>
      `<${p && `${p}:`}${name} xmlns${p && `:${p}`}="${u}"${more}>${inside}</${p && `${p}:`}${name}>`;
    const { root } = fc.letrec((tie) => ({
      child: fc.oneof(
        { maxDepth: 2 },
        fc.tuple(prefix, uri).map(([p, u]) => tag(p, u, 'D', 'x')),
        fc
          .tuple(prefix, prefix, uri)
          .map(([p, q, u]) => tag(p, 'urn:v1', 'open', tag(q, `${u}x`, 'z', ''))),
        tie('root'),
      ),
      root: fc
        .tuple(
          prefix,
          fc.array(tie('child'), { minLength: 1, maxLength: 3 }),
          fc.option(uri, { freq: 2 }),
        )
        .map(([p, children, u]) =>
          tag(p, 'urn:v1', 'r', children.join(''), u ? ` xmlns:a="${u}" a:k="1"` : ''),
        ),
    }));
    check(600, root, (xml) => {
      const bare = roundTrip(xml, { schema });
      if (bare.messages.length === 0) expect(readBack(bare.xml)).toEqual(readBack(xml));
      const exact = roundTrip(xml, { schema, prefixes: schema.prefixes, keepOrder: true });
      expect([readBack(exact.xml), exact.messages]).toEqual([readBack(xml), []]);
    });
  });

  test('is doubted in a value of the type QName', () => {
    const xml = '<v1:r xmlns:v1="urn:v1"><v1:q xmlns="urn:other">a</v1:q></v1:r>';
    expect(roundTrip(xml, { schema }).messages).toEqual([expect.stringContaining('"a" is in')]);
  });
});

describe('the order of children', () => {
  const schema = schemaOf(
    rootWith(`<sequence maxOccurs="unbounded">
      <element name="head" type="xs:string"/><element name="line" type="xs:string" maxOccurs="unbounded"/>
    </sequence>`),
  );
  const order = (words) =>
    `<r>${words
      .split(' ')
      .map((word) => (word.length > 1 ? `<line>${word}</line>` : `<head>${word}</head>`))
      .join('')}</r>`;

  test('is a guess if a line could belong to either head', () => {
    expect(roundTrip(order('A a1 a2 B b1'), { schema }).messages).toEqual([
      expect.stringMatching(/at \/r .*`keepOrder`/),
    ]);
  });

  test.each([
    ['A a1 a2 a3', {}],
    ['A a1 B b1 C c1', {}],
    ['A a1 a2 B b1', { keepOrder: true }],
  ])('is certain in %s with %j', (words, options) => {
    expect(roundTrip(order(words), { schema, ...options })).toEqual({
      xml: order(words),
      messages: [],
    });
  });

  test('is printed by default, and once for a generator', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const generator = new XMLGenerator({ write() {} }, {});
    const value = parseObject(order('A a1 a2 B b1'), { schema });
    for (let i = 0; i < 3; i++) generator.writeObject(value, { schema });
    expect(warn.mock.calls).toEqual([[expect.stringContaining('keepOrder')]]);
  });

  test('comes back the same, or with a message; and with keepOrder the same without one', () => {
    let doubts = 0;
    check(600, particle, fc.infiniteStream(fc.noBias(fc.nat())), (model, numbers) => {
      const schema = loadSchema(Buffer.from(xsdOf(model)));
      const xml = `<r>${follow(model, 'e', (count) => numbers.next().value % count).join('')}</r>`;
      const bare = roundTrip(xml, { schema });
      if (bare.messages.length === 0) expect(readBack(bare.xml)).toEqual(readBack(xml));
      else doubts++;
      const exact = written(parseObject(xml, { schema, keepOrder: true }), { schema });
      expect([readBack(exact.xml), exact.messages]).toEqual([readBack(xml), []]);
    });
    expect(doubts).toBeGreaterThan(0);
    expect(doubts).toBeLessThan(300);
  });

  test.each([
    ['<element name="r"/>', '<r><a/><b/><a/></r>', 'keepOrder'],
    [
      '<element name="r"><complexType mixed="true"><sequence><element name="b"/></sequence></complexType></element>',
      '<r>m<b/>n</r>',
      "shape: 'tree'",
    ],
  ])('is a guess for %s', (source, xml, advice) => {
    const options = { schema: schemaOf(source), prefixes: {} };
    expect(roundTrip(xml, options).messages).toEqual([expect.stringContaining(advice)]);
  });
});

test('a value without an end is refused', () => {
  const copying = () => ({
    toJSON() {
      return { ...this, toJSON: undefined };
    },
  });
  const [a, b] = [copying(), copying()];
  Object.assign(a, { b, c: b });
  Object.assign(b, { a });
  expect(() => stringify({ a })).toThrow(/at \/a\/b.*contains itself/);
  const again = {
    toJSON() {
      return { ...this };
    },
  };
  expect(() => stringify({ r: { again } })).toThrow('at /r/again: toJSON()');
  const endless = () => ({
    get a() {
      return endless();
    },
    get b() {
      return endless();
    },
  });
  expect(() => stringify({ a: endless() })).toThrow('levels deep');
});

test.each([
  { 'xmlns:a': 1 },
  { '@xmlns:a': 'u', 'a:b:c': 1 },
  { '@xmlns:xml': 'u' },
  { '@p:b:c': 1 },
  { 'p:b:c': 1 },
])('with namespaces, %j is refused', (r) => {
  expect(() => stringify({ r }, { prefixes: { p: 'u' } })).toThrow('cannot write XML at /r');
  expect(() => stringify({ r }, { schema: schemaOf('<element name="r"/>') })).toThrow(
    'cannot write XML at /r',
  );
});

test.each([
  ['<r><_id>2</_id></r>', { attributePrefix: '_' }, 1],
  ['<r id="1"><_id>2</_id></r>', { attributePrefix: '_' }, 0],
  ['<r><t>2</t></r>', { textKey: 't' }, 1],
  ['<r k="1"><at>2</at></r>', { attributesKey: 'at' }, 1],
])(
  'reading %s with %j warns of a key that would be written as something else',
  (xml, options, count) => {
    const warning = vi.fn();
    const value = parseObject(xml, { ...options, errorHandler: { warning } });
    expect(warning).toHaveBeenCalledTimes(count);
    if (count === 0) expect(stringify(value, options)).toBe(xml);
  },
);

test('attributes without a prefix go both ways under attributesKey', () => {
  const xml = '<r id="1"><id k="v">2</id><e/></r>';
  const value = parseObject(xml, { attributesKey: '$' });
  expect(value).toEqual({ r: { $: { id: '1' }, id: { $: { k: 'v' }, '#text': '2' }, e: '' } });
  expect(stringify(value, { attributesKey: '$' })).toBe(xml);
  expect(() => stringify({ r: { $: 'x' } }, { attributesKey: '$' })).toThrow('must be an object');
  expect(() => stringify(value, { attributePrefix: '' })).toThrow('`attributesKey`');
});

test('a key that a node does not have is not dropped in silence', () => {
  const node = { name: 'r', attributes: {}, children: [{ name: 'a', children: [], tail: 'x' }] };
  expect(written(node).messages).toEqual([expect.stringMatching(/at \/r\/a .*"tail"/)]);
});

test('a large whole number keeps its digits', () => {
  const schema = schemaOf('<element name="n" type="xs:long"/>');
  expect(stringify({ n: 2 ** 60 }, { schema })).toBe('<n>1152921504606846976</n>');
});

test.each(['<b>', '</b>', 'a & b', '</content><content>'])(
  'the fault in the raw markup %s is told in its own terms',
  (r) => {
    const [message] = written({ top: { r } }, { raw: ['r'] }).messages;
    expect(message).toContain('at /top/r');
    expect(message).not.toMatch(/<content>|recover|fragment/);
  },
);

test('a violation has the facts that reading gives it', () => {
  const schema = schemaOf(
    rootWith('<sequence><element name="a" type="xs:int" maxOccurs="9"/></sequence>'),
  );
  const factsOf = (action) => {
    try {
      action();
    } catch ({ code, path, violation }) {
      return { code, path, violation };
    }
  };
  const read = factsOf(() => parseObject('<r><a>1</a><a>x</a></r>', { schema }));
  expect(read.path).toBe('/r/a[2]');
  expect(factsOf(() => stringify({ r: { a: [1, 'x'] } }, { schema }))).toEqual(read);
  expect(factsOf(() => stringify({ r: '<a>1</a><a>x</a>' }, { schema, raw: ['r'] }))).toEqual(read);
});

describe('a generator to a file, without startDocument()', () => {
  test('leaves the old file after a comment and a failure', () => {
    const at = withFiles({ 'a.xml': '<old/>' });
    const generator = new XMLGenerator(at('a.xml'), {});
    generator.comment('new');
    expect(() => generator.startElement('not a name')).toThrow('not a name');
    expect(readFileSync(at('a.xml'), 'utf8')).toBe('<old/>');
  });

  test('declares an encoding that needs it, or refuses if that is too late', () => {
    const at = withFiles();
    new XMLGenerator(at('a.xml'), 'iso-8859-1').writeObject({ a: 'é' });
    expect(parseObject(readFileSync(at('a.xml')))).toEqual({ a: 'é' });
    writeFileSync(at('a.xml'), '<old/>');
    const late = new XMLGenerator(at('a.xml'), 'iso-8859-1');
    late.comment('first');
    expect(() => late.writeObject({ a: 'é' })).toThrow('startDocument()');
    expect(() => late.endDocument()).toThrow('startDocument()');
    expect(readFileSync(at('a.xml'), 'utf8')).toBe('<old/>');
  });
});
