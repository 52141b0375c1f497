import { parseObject, stringify, XMLGenerator } from 'expat-sax';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, documents } from '../support/documents.mjs';

test('parseObject(stringify(value)) is the value', () => {
  const options = fc.constantFrom(
    {},
    { shape: 'tree' },
    { prefixes: { x: 'urn:p', '': 'urn:q' } },
    { prefixes: { p: 'urn:q2' }, shape: 'tree' },
    { shape: 'tree', namespaces: true, namespacePrefixes: true },
  );
  check(1500, documents(), options, (xml, given) => {
    const value = parseObject(xml, given);
    expect(parseObject(stringify(value, { prefixes: given.prefixes }), given)).toEqual(value);
  });
});

test('keys come back even where the value lacks their namespaces, and with indentation', () => {
  const options = fc.constantFrom({}, { namespaces: true }, { prefixes: 'none' });
  check(400, documents(), options, (xml, given) => {
    const value = parseObject(xml, given);
    expect(parseObject(stringify(value, { indent: 2 }))).toEqual(value);
  });
});

test.each([{}, { shape: 'tree' }])('writes the deepest document, with %j', (options) => {
  const xml = `${'<a k="v">'.repeat(9999)}<b/>${'</a>'.repeat(9999)}`;
  expect(stringify(parseObject(xml, options)) === xml).toBe(true);
});

test.each([
  [
    {
      a: {
        '@n': 1.5,
        '@no': null,
        '@u': undefined,
        b: [true, 2n, null, undefined],
        c: undefined,
        d: [],
      },
    },
    {},
    '<a n="1.5"><b>true</b><b>2</b><b/></a>',
  ],
  [{ a: new Date(0) }, {}, '<a>1970-01-01T00:00:00.000Z</a>'],
  [{ a: { '@k': '"\n<', '#text': ']]>\r&' } }, {}, '<a k="&quot;&#10;&lt;">]]&gt;&#13;&amp;</a>'],
  [{ a: 'x\0\uD800' }, { invalidCharacters: 'replace' }, '<a>x\uFFFD\uFFFD</a>'],
  [
    { a: { b: { c: 1 } } },
    { indent: '\t', declaration: true },
    '<?xml version="1.0" encoding="UTF-8"?>\n<a>\n\t<b>\n\t\t<c>1</c>\n\t</b>\n</a>',
  ],
  [
    { a: { 'p:b': 1, '{urn:3}c': 2 } },
    { prefixes: { '': 'urn:1', p: 'urn:2' } },
    expect.stringMatching(
      /^<a xmlns="urn:1" xmlns:p="urn:2"><p:b>1<\/p:b><(\w+):c xmlns:\1="urn:3">/,
    ),
  ],
  [{ a: [1, 2], '#text': 'x' }, { fragment: true }, '<a>1</a><a>2</a>x'],
  [JSON.parse('{"a":{"__proto__":"1"}}'), {}, '<a><__proto__>1</__proto__></a>'],
])('writes value %#', (value, options, expected) => {
  expect(stringify(value, options)).toEqual(expected);
});

const circle = { b: {} };
circle.b.c = circle;

test.each([
  [{ a: { b: [1, { 'c><d': 1 }] } }, 'at /a/b[1]/c><d: "c><d" is not a name'],
  [{ a: { '@k': {} } }, 'at /a/@k: '],
  [{ a: { b: '\x1B' } }, 'at /a/b: U+001B is not allowed'],
  [{ a: { b: [[1]] } }, 'an array cannot hold another array'],
  [{ a: new Map() }, 'cannot be written'],
  [{ a: () => {} }, 'cannot be written'],
  [{ a: new Date(NaN) }, 'the date is invalid'],
  [{ a: circle }, 'contains itself'],
  [{ a: 1, b: 2 }, 'one root element'],
  [{}, 'one root element'],
  ['<a/>', 'must be an object'],
])('refuses value %#', (value, message) => {
  expect(() => stringify(value)).toThrow(message);
});

test('writeObject writes where the generator stands, and nothing of a bad value', () => {
  let xml = '';
  const out = new XMLGenerator({ write: (text) => (xml += text) }, { indent: 2 });
  out.startElement('list');
  out.writeObject({ item: { '@id': 1, name: 'a' } });
  expect(() => out.writeObject({ item: { ok: 1, 'not ok': 2 } })).toThrow('is not a name');
  out.writeObject({ item: ['b', 'c'] });
  out.endElement('list');
  expect(xml.trimEnd()).toBe(
    '<list>\n  <item id="1">\n    <name>a</name>\n  </item>\n  <item>b</item>\n  <item>c</item>\n</list>',
  );
});
