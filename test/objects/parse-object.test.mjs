import { parseObject, recordsSync, textOf } from 'expat-sax';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, documents } from '../support/documents.mjs';

test.each([
  ['<a/>', ''],
  ['<a> 1 </a>', ' 1 '],
  ['<a k="v"/>', { '@k': 'v' }],
  ['<a k=""> </a>', { '@k': '', '#text': ' ' }],
  ['<a>\n <b>1</b>\n <c/>\n</a>', { b: '1', c: '' }],
  ['<a><b>1</b><c/><b>2</b><b>3</b><c/></a>', { b: ['1', '2', '3'], c: ['', ''] }],
  ['<a>x <b/> <b/><!-- --> y<![CDATA[<]]></a>', { b: ['', ''], '#text': 'x  y<' }],
  ['<a><toString>1</toString><constructor/></a>', { toString: '1', constructor: '' }],
])('compact: %j', (xml, value) => {
  expect(Object.entries(parseObject(xml))).toEqual([['a', value]]);
});

test('__proto__ is an ordinary key', () => {
  const xml = '<__proto__ __proto__="1"><__proto__/><b/><__proto__ k="v"/></__proto__>';
  expect(JSON.stringify(parseObject(xml))).toBe(
    '{"__proto__":{"@__proto__":"1","__proto__":["",{"@k":"v"}],"b":""}}',
  );
  expect(JSON.stringify(parseObject(xml, { shape: 'tree' }).attributes)).toBe('{"__proto__":"1"}');
});

test('arrays makes lists of single elements, by their paths from the root', () => {
  const xml = '<r><a><i>1</i></a><b><i>2</i></b></r>';
  expect(parseObject(xml, { arrays: ['a/i', '/r/b'] })).toEqual({
    r: { a: { i: ['1'] }, b: [{ i: '2' }] },
  });
  const options = { shape: 'compact', arrays: ['/r/a/i'] };
  expect([...recordsSync([xml], 'r/*', options)]).toEqual([{ i: ['1'] }, { i: '2' }]);
});

test('a tree keeps mixed content in order, and textOf reads it', () => {
  const tree = parseObject(Buffer.from('<p k="v">a<![CDATA[é]]><b>x</b>c</p>'), { shape: 'tree' });
  expect(tree).toEqual({
    name: 'p',
    attributes: { k: 'v' },
    children: ['aé', { name: 'b', attributes: {}, children: ['x'] }, 'c'],
  });
  expect(textOf(tree)).toBe('aéxc');
  expect(parseObject('<p:a xmlns:p="u"/>', { shape: 'tree', namespaces: true })).toEqual({
    name: 'p:a',
    attributes: {},
    children: [],
    uri: 'u',
    localName: 'a',
  });
  expect(() => textOf([...recordsSync(['<a/>'], 'a')][0])).toThrow("shape: 'tree'");
});

test('the deepest document that the limits allow', () => {
  const xml = `${'<a>'.repeat(10_000)}x${'</a>'.repeat(10_000)}`;
  expect(textOf(parseObject(xml, { shape: 'tree' }))).toBe('x');
});

test('what has several elements at the top loses none', () => {
  expect(parseObject('x<a/><a/>', { fragment: true })).toEqual({ a: ['', ''], '#text': 'x' });
  expect(parseObject('x', { fragment: true })).toEqual({ '#text': 'x' });
  for (const option of ['fragment', 'multipleDocuments', 'recover']) {
    const options = { shape: 'tree', [option]: true, errorHandler: { warning() {} } };
    const { name, children } = parseObject('<a/><b/>', options);
    expect([name, ...children.map((child) => child.name)]).toEqual(['#fragment', 'a', 'b']);
  }
});

test('errors and limits throw, even past a handler that lets them go', () => {
  const codes = [];
  const errorHandler = { fatalError: ({ code }) => codes.push(code) };
  expect(() => parseObject('<a><b></a>', { errorHandler })).toThrow('mismatched tag');
  const limits = { recordBytes: 10_000 };
  expect(() => parseObject(`<a>${'<b/>'.repeat(100)}</a>`, { limits, errorHandler })).toThrow(
    'limits.recordBytes',
  );
  expect(codes).toEqual(['TAG_MISMATCH', 'LIMIT_EXCEEDED']);
  expect(() => parseObject('<a/>', { shape: 'element' })).toThrow('compact and tree');
});

test('the batch and the events, which a validator needs, make the same objects', () => {
  const shapes = fc.constantFrom('compact', 'tree');
  check(300, documents(), shapes, fc.boolean(), (xml, shape, namespaces) => {
    const validating = { validation: true, errorHandler: { error() {} } };
    expect(parseObject(xml, { shape, namespaces })).toEqual(
      parseObject(xml, { shape, namespaces, ...validating }),
    );
  });
});

test('a tree keeps the text that recover finds around the root', () => {
  const options = { shape: 'tree', recover: true, errorHandler: { warning() {} } };
  expect(parseObject('hi<a/>there', options)).toMatchObject({
    name: '#fragment',
    children: ['hi', { name: 'a' }, 'there'],
  });
});

test('elements with many attributes or children are plain objects, with their keys in order', () => {
  const names = ['__proto__', ...Array.from({ length: 30 }, (_, i) => `k${i}`)];
  const tag = `<row ${names.map((name) => `${name}="v"`).join(' ')}>`;
  const row = `${tag}${names.map((name) => `<${name}>v</${name}>`).join('')}</row>`;
  const xml = `<rows>${row.repeat(100)}</rows>`;
  const objectOf = (keys) => Object.fromEntries(keys.map((key) => [key, 'v']));
  const keys = [...names.map((name) => `@${name}`), ...names];
  for (const object of parseObject(xml).rows.row) {
    expect(Object.entries(object)).toEqual(Object.entries(objectOf(keys)));
    expect(Object.getPrototypeOf(object)).toBe(Object.prototype);
  }
  for (const { attributes, children } of parseObject(xml, { shape: 'tree' }).children) {
    expect(Object.entries(attributes)).toEqual(Object.entries(objectOf(names)));
    expect(children[0].attributes).toStrictEqual({});
    expect(children[0].attributes).not.toBe(children[1].attributes);
  }
});
