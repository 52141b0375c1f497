import { editString, parseObject, recordsSync, stringify } from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { readBack } from '../support/read-back.mjs';
import { rootWith, schemaOf, XSI } from '../support/schemas.mjs';

const namespaces = { namespaces: true };
const onRoot = (xml, rule, options = namespaces) => editString(xml, { '/*': rule }, options);
const firstChild = (xml) => readBack(xml)[0].children[0];

describe('an added name', () => {
  test('in no namespace leaves the default one', () => {
    const result = onRoot('<r xmlns="urn:o"/>', (r) => r.append({ arg: 2 }), {
      prefixes: { o: 'urn:o' },
    });
    expect(result).toBe('<r xmlns="urn:o"><arg xmlns="">2</arg></r>');
  });

  test('does not take a prefix that the value has bound anew', () => {
    const xml = stringify({ '{urn:a}r': { y: { '@xmlns:ns1': 'urn:b', '{urn:a}z': '' } } });
    expect(firstChild(xml).children[0].name).toBe('{urn:a}z');
  });

  test('follows a declaration that the rule has set', () => {
    const result = onRoot('<r xmlns:p="urn:old"/>', (r) => {
      r.setAttribute('xmlns:p', 'urn:new');
      r.append({ '{urn:old}x': '' });
      r.setAttribute('xmlns:t', 'urn:t');
      r.setAttribute('t:k', '1');
    });
    expect(readBack(result)[0]).toMatchObject({
      attributes: { '{urn:t}k': '1' },
      children: [{ name: '{urn:old}x' }],
    });
  });
});

describe('a prefix that nothing binds', () => {
  test.each([namespaces, { prefixes: { a: 'urn:a' } }])(
    'is refused in an edit with %j',
    (options) => {
      expect(() => onRoot('<r/>', (r) => r.append({ 'p:b': '' }), options)).toThrow('not declared');
      expect(() => onRoot('<r/>', (r) => r.setAttribute('p:b', ''), options)).toThrow(
        'not declared',
      );
      expect(() => onRoot('<r/>', (r) => (r.name = 'p:b'), options)).toThrow('not declared');
    },
  );

  test('is refused by stringify with prefixes', () => {
    expect(() => stringify({ r: { 'p:b': '' } }, { prefixes: {} })).toThrow('/r/p:b: the prefix');
  });

  test('gets a warning without namespaces, if the document has any', () => {
    const warningsFor = (xml) => {
      const messages = [];
      const errorHandler = { warning: ({ message }) => messages.push(message) };
      onRoot(xml, (r) => r.setAttribute('tools:replace', 'x'), { errorHandler });
      return messages;
    };
    expect(warningsFor('<r xmlns:android="a"/>')).toEqual([
      expect.stringContaining('tools:replace'),
    ]);
    expect(warningsFor('<r xmlns:tools="t"/>')).toEqual([]);
  });
});

describe('two prefixes of one URI name one attribute', () => {
  const xml = '<r xmlns:p="u:u" xmlns:q="u:u" p:x="1"/>';
  const attributesAfter = (rule) => readBack(onRoot(xml, rule))[0].attributes;

  test('when it is set', () => {
    expect(attributesAfter((r) => r.setAttribute('q:x', '2'))).toEqual({ '{u:u}x': '2' });
  });

  test('when it is removed, and set to its old value', () => {
    const rule = (r) => (r.removeAttribute('p:x'), r.setAttribute('{u:u}x', '1'));
    expect(attributesAfter(rule)).toEqual({ '{u:u}x': '1' });
  });
});

test("the value of xsi:type has the program's prefixes, in both directions", () => {
  const prefixes = { pay: 'urn:a', xsi: XSI };
  const xml = `<a:p xmlns:a="urn:a" xmlns:xsi="${XSI}" xsi:type="a:Card"/>`;
  const value = parseObject(xml, { prefixes });
  expect(value).toEqual({ 'pay:p': { '@xsi:type': 'pay:Card' } });
  expect(stringify(value, { prefixes })).toMatch(/xmlns:pay="urn:a".* xsi:type="pay:Card"/);
});

describe("a schema's qualified default attribute", () => {
  const schema = schemaOf(
    rootWith('<attribute name="d" form="qualified" default="1"/>'),
    'targetNamespace="urn:t"',
  );
  const xml = '<r xmlns="urn:t"/>';

  test('is declared when an edit sets it', () => {
    const result = onRoot(xml, (r) => r.setAttribute('{urn:t}d', '2'), { schema });
    expect(readBack(result)[0].attributes).toEqual({ '{urn:t}d': '2' });
  });

  test('is declared by toXML()', () => {
    const [record] = recordsSync([xml], 'r', { schema, details: true });
    expect(readBack(record.toXML())[0].attributes).toEqual({ '{urn:t}d': '1' });
  });
});

test('with a default prefix, only the key {}b is in no namespace', () => {
  const prefixes = { '': 'urn:a' };
  const value = parseObject('<p:a xmlns:p="urn:a"><b/></p:a>', { prefixes });
  expect(value).toEqual({ a: { b: '' } });
  expect(firstChild(stringify(value, { prefixes })).name).toBe('{urn:a}b');
  expect(firstChild(stringify({ a: { '{}b': '' } }, { prefixes })).name).toBe('b');
});
