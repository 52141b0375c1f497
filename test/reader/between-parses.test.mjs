// What is kept from one call to the next must not show.
import { loadSchema, parseObject, parseString, recordsSync } from 'expat-sax';
import { expect, test } from 'vitest';
import { inChild } from '../support/system.mjs';

test('a change to the options is seen, however deep it is', () => {
  const xml = '<r a="1"><b> x </b><c><d/></c></r>';
  const options = { arrays: ['c'], convert: { b: String }, limits: { depth: 9 } };
  const changes = [
    () => (options.trim = true),
    () => options.arrays.push('b'),
    () => (options.arrays[0] = 'd'),
    () => (options.convert.b = ({ length }) => length),
    () => delete options.trim,
    () => (options.prefixes = new Map()),
    () => (options.attributePrefix = '_'),
    () => (options.limits.depth = 2),
  ];
  const outcome = (given) => {
    try {
      return parseObject(xml, given);
    } catch ({ code }) {
      return code;
    }
  };
  for (const change of changes) {
    outcome(options);
    change();
    // Options with a handler are never kept.
    expect(outcome(options)).toEqual(outcome({ ...options, errorHandler: null }));
  }
  expect(outcome(options)).toBe('LIMIT_EXCEEDED');

  const fields = { v: ['@a'] };
  expect(parseObject(xml, { fields })).toEqual({ v: ['1'] });
  fields.v[0] = 'b';
  expect(parseObject(xml, { fields })).toEqual({ v: [' x '] });
  const reader = { namespaces: false };
  parseString('<p:a/>', {}, reader);
  reader.namespaces = true;
  expect(() => parseString('<p:a/>', {}, reader)).toThrow('unbound prefix');
});

test('nothing of one document reaches the next, also after an error', () => {
  const schema = loadSchema(
    Buffer.from(
      `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r" type="ID"/></schema>`,
    ),
  );
  for (const options of [
    { namespaces: true },
    { schema },
    { fields: { text: '.' }, namespaces: true },
  ]) {
    const clean = parseObject('<r>x</r>', options);
    expect(() =>
      parseObject('<!DOCTYPE r [<!ENTITY e "y"><!ATTLIST r xmlns:p CDATA "u">]><r>&e;<', options),
    ).toThrow();
    expect(parseObject('<r>x</r>', options)).toEqual(clean);
    expect(() => parseObject('<r>&e;</r>', options)).toThrow('not declared');
    expect(() => parseObject('<p:r/>', options)).toThrow('unbound prefix');
  }
});

test('a parse inside a parse may have the same options', () => {
  const options = {
    fields: { inner: 'b', last: 'c' },
    convert: { inner: (xml) => parseObject(xml, options) },
  };
  const xml = '<r><b>&lt;r>&lt;c>1&lt;/c>&lt;/r></b><c>2</c></r>';
  const row = { inner: { inner: null, last: '1' }, last: '2' };
  expect([parseObject(xml, options), ...recordsSync([xml], 'r', options)]).toEqual([row, row]);
});

test('memory is bounded when each document has new names and new options, and no handler is kept', () => {
  const [growth, isKept] = inChild(
    async ({ parseObject }) => {
      const heapAfter = (from) => {
        for (let i = from; i < from + 5000; i++) {
          parseObject(
            `<r${i} k${i}="1"><n${i}/></r${i}>`,
            i % 2 ? { arrays: [`n${i}`] } : { fields: { k: `@k${i}` } },
          );
        }
        globalThis.gc();
        return process.memoryUsage().heapUsed;
      };
      const before = heapAfter(0);
      const after = [1, 2, 3].map((round) => heapAfter(5000 * round)).at(-1);
      const handler = new WeakRef({ warning() {} });
      parseObject('<a/>', { errorHandler: handler.deref() });
      await new Promise((resolve) => setTimeout(resolve));
      globalThis.gc();
      return [after - before, handler.deref() !== undefined];
    },
    { flags: ['--expose-gc'] },
  );
  expect([growth < 3e6, isKept]).toEqual([true, false]);
});
