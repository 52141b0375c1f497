// The options that give the objects of other libraries. test/drop-in holds them to those libraries.
import { parseObject, recordsSync, stringify } from 'expat-sax';
import { expect, test } from 'vitest';

test('attributePrefix and textKey serve both directions', () => {
  const [xml, options] = ['<a k="1">x</a>', { attributePrefix: '@_', textKey: '_' }];
  expect(parseObject(xml, options)).toEqual({ a: { '@_k': '1', _: 'x' } });
  expect(stringify(parseObject(xml, options), options)).toBe(xml);
});

test('neither an attribute nor the text overwrites a child', () => {
  const options = { attributePrefix: '_', textKey: 't' };
  const xml = '<a k="1"><_k>2</_k><t>3</t>4</a>';
  expect(parseObject(xml, options)).toEqual({ a: { '@k': '1', _k: '2', t: '3', '#text': '4' } });
  expect(stringify(parseObject(xml, options), options)).toBe(xml);
  expect(parseObject('<a k="1" j="2"><k>3</k></a>', { attributePrefix: '' })).toEqual({
    a: { '@k': '1', j: '2', k: '3' },
  });
});

test("trim takes off XML's whitespace, and no other", () => {
  expect(parseObject('<a k=" 1 "><b>\n x y\t</b><c>\xA0z </c></a>', { trim: true })).toEqual({
    a: { '@k': ' 1 ', b: 'x y', c: '\xA0z' },
  });
});

test('objects gives an element one shape, with or without attributes', () => {
  const { a } = parseObject('<a><b>x</b><b k="1">y</b><c>z</c></a>', { objects: ['b'] });
  expect(a).toEqual({ b: [{ '#text': 'x' }, { '@k': '1', '#text': 'y' }], c: 'z' });
});

test('convert is given only the texts and attributes at its paths', () => {
  const xml = '<a n="1"><n>2</n><n k="3">4</n><zip>007</zip></a>';
  const convert = { n: Number, 'n/@k': BigInt };
  const a = { '@n': '1', n: [2, { '@k': 3n, '#text': 4 }], zip: '007' };
  expect(parseObject(xml, { convert })).toEqual({ a });
  expect([...recordsSync([xml], 'a', { shape: 'compact', convert })]).toEqual([a]);
});

test('a converter that returns an array gives one item', () => {
  const convert = { b: (text) => text.split(',') };
  expect(parseObject('<a><b>1,2</b><b>3</b></a>', { convert }).a.b).toEqual([['1', '2'], ['3']]);
});

test.each([{ trim: true }, { convert: { a: Number } }, { objects: ['a'] }, { keepOrder: true }])(
  '%o is for the shape compact',
  (options) => {
    expect(() => parseObject('<a/>', { shape: 'tree', ...options })).toThrow('compact');
  },
);
