// Each way of writing grows with its input.
import * as sax from 'expat-sax';
import { expect, test } from 'vitest';
import { growthOf, MAX_RATIO, NO_LIMITS } from '../support/growth.mjs';
import { repeat } from '../support/option-pairs.mjs';
import { schemaOf, XS } from '../support/schemas.mjs';

const nested = (n, inside) => '<a>'.repeat(n) + inside + '</a>'.repeat(n);
const list = (n, make) => Array.from({ length: n }, (_, i) => make(i));
const wrapped = (n, value) => list(n, () => 0).reduce((a) => ({ a }), value);
const manyPrefixes = (n) => `<r${repeat(n, (i) => ` xmlns:p${i}="u${i}"`)}>${'<b/>'.repeat(n)}</r>`;
const prefixes = { o: 'urn:o' };

const stringify = (value, options) => () => sax.stringify(value, options);
const edit = (xml, rules, options) => () =>
  sax.editString(xml, rules, { limits: NO_LIMITS, ...options });
const copy = (xml, options) => () =>
  sax.parseString(xml, new sax.XMLGenerator({ write() {} }, options), {
    namespaces: true,
    limits: NO_LIMITS,
  });

const schema = schemaOf(`<element name="a"><complexType><sequence>
  <element ref="a" minOccurs="0"/>
  <choice minOccurs="0" maxOccurs="unbounded"><sequence><element name="k"/><element name="v" type="xs:int"/></sequence><element name="z"/></choice>
</sequence></complexType></element>`);

/** Each is a label, the action for a size, and the size from which a fault would show. */
test.each([
  [
    'stringify of many elements at a great depth',
    (n) => stringify(wrapped(n / 4, { b: list(20 * n, () => ({ '@k': '' })) })),
    1000,
  ],
  [
    'stringify of many namespaces',
    (n) => stringify({ r: Object.fromEntries(list(n, (i) => [`{u${i}}a`, ''])) }),
  ],
  [
    'stringify of many attributes in namespaces',
    (n) => stringify({ r: Object.fromEntries(list(n, (i) => [`@{u${i}}a`, ''])) }),
  ],
  [
    'stringify in a given order',
    (n) =>
      stringify({
        r: { a: list(n, String), b: list(n, String), '#order': list(2 * n, (i) => 'ab'[i % 2]) },
      }),
  ],
  [
    'stringify of a CDATA section full of its end',
    (n) => stringify({ r: { '#cdata': ']]>'.repeat(20 * n) } }),
  ],
  [
    'stringify of raw markup',
    (n) => stringify({ r: { p: list(n, () => '<b>x</b>') } }, { raw: ['p'] }),
  ],
  [
    'stringify by a schema, of children to interleave',
    (n) =>
      stringify({ a: { z: list(n, String), v: list(n, Number), k: list(n, String) } }, { schema }),
  ],
  [
    'finding and removing each of many children',
    (n) =>
      edit(`<r><g>${'<b/><a/>'.repeat(n)}</g></r>`, {
        r(r) {
          for (let a; (a = r.find('a'));) a.remove();
        },
      }),
  ],
  [
    'loading a WSDL with many schemas',
    (n) => {
      const schemas = repeat(
        n,
        (i) =>
          `<schema xmlns="${XS}" targetNamespace="u${i}"><import namespace="u"/><element name="a"/></schema>`,
      );
      const wsdl = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/"${repeat(Math.min(n, 9000), (i) => ` xmlns:p${i}="u${i}"`)}><types>${schemas}</types></definitions>`;
      return () => sax.loadSchema(Buffer.from(wsdl));
    },
  ],
  ['stringify by a schema, at a great depth', (n) => stringify(wrapped(n, {}), { schema })],
  ['a copy with many prefixes', (n) => copy(manyPrefixes(n), {})],
  ['an indented copy', (n) => copy(`<r>${'<a><b>x</b></a>'.repeat(n)}</r>`, { indent: 1 })],
  [
    'toXML() at a great depth',
    (n) => () => {
      const xml = `<r xmlns:p="u">${nested(n, '<p:b/>'.repeat(n))}</r>`;
      for (const record of sax.recordsSync([xml], 'b', {
        namespaces: true,
        details: true,
        limits: NO_LIMITS,
      }))
        record.toXML();
    },
  ],
  [
    'an append in each child, with many prefixes',
    (n) => edit(manyPrefixes(n), { b: (b) => b.append({ 'o:c': '' }) }, { prefixes }),
  ],
  [
    'a copy of each child, with many prefixes',
    (n) => edit(manyPrefixes(n), { b: (b) => b.after(b) }, { prefixes }),
  ],
  [
    'an edit of ISO-8859-1 with a long text',
    (n) =>
      edit(
        Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?><r>${'x'.repeat(200 * n)}<b/></r>`),
        { b: (b) => b.remove() },
      ),
    4000,
  ],
  ['a search in each of nested rules', (n) => edit(nested(n, ''), { a: (a) => a.find('/t') })],
  [
    'many attributes that are set',
    (n) => edit('<r/>', { r: (r) => list(n, (i) => r.setAttribute(`o:k${i}`, '')) }, { prefixes }),
  ],
  [
    'many calls of prepend',
    (n) => edit('<r/>', { r: (r) => list(n, () => r.prepend('x')) }),
    10_000,
  ],
  [
    'many calls of after',
    (n) => edit('<r>\n<b/>\n</r>', { b: (b) => list(n, () => b.after({ c: '' })) }),
  ],
  [
    'a removal of each child',
    (n) => edit(`<r>${'\n <b/>'.repeat(n)}</r>`, { b: (b) => b.remove() }),
  ],
  [
    'a new name for each of nested elements',
    (n) => edit(nested(n, ''), { a: (a) => (a.name = 'b') }),
  ],
])('%s', (_, prepare, smallest) => expect(growthOf(prepare, smallest)).toBeLessThan(MAX_RATIO));

test.each([
  ['declare one more', (generator) => generator.startPrefixMapping('z', 'z')],
  ['need a prefix for a new URI', () => {}],
])('XMLGenerator with many prefixes in scope, and elements that %s', (_, declare) => {
  const ratio = growthOf(
    (n) => () => {
      const generator = new sax.XMLGenerator({ write() {} }, {});
      for (let i = 0; i < n; i++) generator.startPrefixMapping(`p${i}`, `u${i}`);
      generator.startElementNS([null, 'a'], 'a');
      for (let i = 0; i < 5 * n; i++) {
        declare(generator);
        generator.startElementNS(['z', 'b'], null);
        generator.endElementNS(['z', 'b']);
      }
    },
    3000,
  );
  expect(ratio).toBeLessThan(MAX_RATIO);
});
