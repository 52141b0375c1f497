import { loadSchema, parseObject, stringify, XMLGenerator } from 'expat-sax';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { run } from '../support/command.mjs';
import { check } from '../support/documents.mjs';
import { follow, particle, xsdOf } from '../support/generated-schemas.mjs';
import { complaintsOfLibxml2, readBack } from '../support/read-back.mjs';
import { XSI, xsd } from '../support/schemas.mjs';
import { withFiles } from '../support/system.mjs';

const INVOICE = xsd(
  `<element name="invoice"><complexType><sequence>
    <element name="date" type="xs:date"/>
    <element name="note" type="xs:string" minOccurs="0" nillable="true"/>
    <element name="sizes" minOccurs="0"><simpleType><list itemType="xs:double"/></simpleType></element>
    <element name="total" type="xs:decimal" minOccurs="0"/>
    <element name="code" type="xs:QName" minOccurs="0"/>
    <element name="paid" type="i:Payment" minOccurs="0"/>
    <element name="end" type="xs:int" minOccurs="0"/>
  </sequence></complexType></element>
  <complexType name="Payment"/>
  <complexType name="Card"><complexContent><extension base="i:Payment"><attribute name="number"/></extension></complexContent></complexType>`,
  'targetNamespace="urn:i" xmlns:i="urn:i"',
);
const schema = loadSchema(Buffer.from(INVOICE));
const prefixes = { '': 'urn:i', xsi: XSI };
const date = '2024-02-29';

/** Returns the children of the root, once libxml2 has found the output valid. */
function childrenOf(invoice) {
  const xml = stringify({ invoice }, { schema, prefixes });
  expect(complaintsOfLibxml2(INVOICE, xml)).toEqual([]);
  return readBack(xml)[0].children;
}

test('children take the order and the namespace of the schema', () => {
  expect(childrenOf({ end: 1, total: '1.50', date }).map(({ name }) => name)).toEqual([
    'date',
    'total',
    'end',
  ]);
});

test('values take the forms of their types', () => {
  const children = childrenOf({
    date: new Date(Date.UTC(2024, 1, 29)),
    note: null,
    sizes: [1.5, -Infinity],
    total: 1e-7,
  });
  expect(children.map((child) => child.children[0] ?? child.attributes)).toEqual([
    expect.stringMatching(/^2024-02-29Z?$/),
    { [`{${XSI}}nil`]: 'true' },
    '1.5 -INF',
    '0.0000001',
  ]);
});

test.each([false, true])(
  'a name as a value and xsi:type survive other prefixes; typed: %s',
  (typed) => {
    const xml = `<x:invoice xmlns:x="urn:i" xmlns:c="urn:c" xmlns:t="${XSI}"><date>${date}</date><code>c:a</code><paid t:type="x:Card" number="1"/></x:invoice>`;
    const options = { schema, prefixes: schema.prefixes };
    const value = parseObject(xml, { ...options, typed });
    expect(JSON.stringify(value)).toContain('"{urn:c}a"');
    const written = stringify(value, options);
    expect(complaintsOfLibxml2(INVOICE, written)).toEqual([]);
    expect(parseObject(written, { ...options, typed })).toEqual(value);
  },
);

test("names in no namespace stay there, beside the schema's default one", () => {
  const source = xsd(
    `<element name="r"><complexType><sequence><any processContents="lax"/></sequence>
      <attribute name="own" type="xs:QName"/><attribute name="bare" type="xs:QName"/></complexType></element>`,
    'targetNamespace="urn:t" xmlns="urn:t"',
  );
  const options = { schema: loadSchema(Buffer.from(source)), prefixes: { '': 'urn:t' } };
  const value = parseObject('<t:r xmlns:t="urn:t" own="t:a" bare="b"><entry/></t:r>', options);
  const written = stringify(value, options);
  expect(parseObject(written, options)).toEqual({ r: { '@own': 'a', '@bare': '{}b', entry: '' } });
  expect(readBack(written)[0].children[0].name).toBe('entry');
});

describe('a value that would not be valid', () => {
  test.each([
    [{}, '/invoice:'],
    [{ date: 'soon' }, '/invoice/date:'],
    [{ date, totl: 1 }, '/invoice/totl:'],
    [{ date, end: null }, '/invoice/end:'],
    [{ date, end: [1, 2] }, '/invoice/end['],
    [{ date, paid: { '@number': 1, '@other': 1 } }, '/invoice/paid/@'],
  ])('%j is refused at its key', (invoice, path) => {
    expect(() => stringify({ invoice }, { schema, prefixes })).toThrow(`at ${path}`);
  });

  test('has the facts of its violation, and nothing of it is written', () => {
    let written = '';
    const generator = new XMLGenerator({ write: (text) => void (written += text) }, {});
    const write = () =>
      generator.writeObject({ invoice: { date, end: 'x' } }, { schema, prefixes });
    expect(write).toThrow(
      expect.objectContaining({ violation: { kind: 'type', found: 'x', expected: ['int'] } }),
    );
    generator.flush();
    expect(written).toBe('');
  });
});

test('a generated document comes back valid, with the same values, and with keepOrder in the same order', () => {
  check(
    400,
    particle,
    fc.infiniteStream(fc.noBias(fc.nat())),
    fc.boolean(),
    fc.boolean(),
    (model, numbers, typed, keepOrder) => {
      const source = xsdOf(model);
      const schema = loadSchema(Buffer.from(source));
      const xml = `<r>${follow(model, 'e', (count) => numbers.next().value % count).join('')}</r>`;
      const value = parseObject(xml, { schema, typed, keepOrder });
      const reversed = { r: Object.fromEntries(Object.entries(value.r).reverse()) };
      const written = stringify(keepOrder ? value : reversed, { schema });
      expect(complaintsOfLibxml2(source, written)).toEqual([]);
      expect(parseObject(written, { schema, typed, keepOrder })).toEqual(value);

      const childrenIn = (text) => {
        const { children } = readBack(text)[0];
        const ordered = keepOrder
          ? children
          : children.toSorted((a, b) => a.name.localeCompare(b.name));
        return typed ? ordered.map(({ name }) => name) : ordered;
      };
      expect(childrenIn(written)).toEqual(childrenIn(xml));
    },
  );
});

test('the command goes both ways', () => {
  const cwd = withFiles({ 'i.xsd': INVOICE })();
  const flags = ['--schema', 'i.xsd', '--prefix', 'schema', '-'];
  const xml = `<i:invoice xmlns:i="urn:i"><date>${date}</date><sizes>1 2</sizes></i:invoice>`;
  const json = run(['json', '--typed', '--keep-order', ...flags], xml, cwd).stdout;
  expect(json).toContain('[1,2]');
  expect(readBack(run(['xml', ...flags], json, cwd).stdout)).toEqual(readBack(xml));
});
