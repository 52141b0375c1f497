import { loadSchema } from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { rootWith, schemaOf, violationsOf, xsd } from '../support/schemas.mjs';
import { withFiles, withServer } from '../support/system.mjs';

const simple = (base, facets, name = 's') =>
  `<simpleType name="${name}"><restriction base="${base}">${facets}</restriction></simpleType>`;
const derived = (method, base, own, attributes = '') =>
  `<complexType name="b" ${attributes}>${base}</complexType><complexType name="d"><complexContent><${method} base="b">${own}</${method}></complexContent></complexType>`;
const sequence = (...elements) =>
  `<sequence>${elements.map((rest) => `<element name=${rest}/>`).join('')}</sequence>`;

test.each([
  ['<element/>', 'lacks the attribute "name"'],
  ['<element name="a" minOccurs="0"/>', 'cannot have the attribute "minOccurs"'],
  ['<element name="a" nillable="yes"/>', 'nillable is "yes"'],
  ['<element name="a" block="list"/>', 'block is "list"'],
  ['<element name="a"/><element name="a"/>', 'is defined already'],
  ['<element name="a" type="none"/>', 'there is no type "none"'],
  ['<element name="a" type="p:t" xmlns:p="urn:p"/>', 'has no <import>'],
  ['<element name="a" type="xs:int" default="x"/>', 'the default is "x"'],
  ['<element name="a" type="xs:ID" fixed="x"/>', 'an ID cannot have'],
  [
    '<element name="a" type="xs:int"/><element name="b" type="xs:date" substitutionGroup="a"/>',
    'cannot stand for <a>',
  ],
  ['<element name="a" substitutionGroup="a"/>', 'in terms of itself'],
  ['<group name="g"><choice><group ref="g"/></choice></group>', 'in terms of itself'],
  [
    '<complexType name="t"><complexContent><extension base="t"/></complexContent></complexType>',
    'derived from itself',
  ],
  [rootWith('<attribute name="a"/><sequence/>'), '<sequence> is not allowed here'],
  [rootWith('<attribute name="a"/><attribute name="a"/>'), 'declared twice'],
  [rootWith('<attribute name="a" type="xs:ID"/><attribute name="b" type="xs:ID"/>'), 'both IDs'],
  [rootWith('<attribute name="a" use="required" default="1"/>'), 'cannot be required'],
  [rootWith(sequence('"a" minOccurs="2"')), 'more than maxOccurs'],
  [rootWith(sequence('"a" maxOccurs="2"', '"a"')), 'ambiguous'],
  [rootWith('<choice><any/><element name="a"/></choice>'), 'ambiguous'],
  [rootWith(sequence('"a"', '"a" type="xs:int"')), 'two types'],
  [simple('xs:int', '<length value="1"/>'), 'does not apply to int'],
  [simple('xs:byte', '<maxInclusive value="200"/>'), "the base type's"],
  [simple('xs:int', '<minInclusive value="2"/><maxExclusive value="2"/>'), 'leaves no room'],
  [simple('xs:int', '<enumeration value="x"/>'), 'expected a whole number'],
  [simple('xs:token', '<whiteSpace value="preserve"/>'), "the base type's"],
  [
    simple('xs:string', '<length value="1" fixed="true"/>') +
      simple('s', '<length value="2"/>', 't'),
    "the base type's",
  ],
  [simple('xs:NOTATION', '<enumeration value="n"/>'), 'there is no notation'],
  ...['(a', 'a**', '[z-a]', '\\q', 'a{2,1}', '\\p{IsNone}'].map((pattern) => [
    simple('xs:string', `<pattern value="${pattern}"/>`),
    'in the pattern',
  ]),
  ['<simpleType name="s"><list itemType="xs:NMTOKENS"/></simpleType>', 'cannot be lists'],
  [derived('extension', '', '', 'final="#all"'), 'is final for extension'],
  [derived('extension', sequence('"a"'), sequence('"b"'), 'mixed="true"'), 'both be mixed'],
  [derived('restriction', sequence('"a"'), sequence('"a" maxOccurs="2"')), 'more often'],
  [derived('restriction', sequence('"a"', '"b"'), sequence('"b"')), 'the base requires <a>'],
  [
    derived('restriction', sequence('"a" type="xs:int"'), sequence('"a" type="xs:long"')),
    'does not restrict its type',
  ],
  [
    derived('restriction', '<sequence><any namespace="urn:x"/></sequence>', sequence('"a"')),
    'does not allow <a>',
  ],
  [derived('restriction', '', '<attribute name="k"/>'), 'not allowed by the base'],
  [
    derived('restriction', '<attribute name="k" use="required"/>', '<attribute name="k"/>'),
    'required by the base',
  ],
  [derived('restriction', '', '<anyAttribute/>'), 'allows more'],
  [
    '<element name="a"><key name="k"><selector xpath="@a"/><field xpath="."/></key></element>',
    'is not a path',
  ],
  [
    '<element name="a"><keyref name="k" refer="k"><selector xpath="a"/><field xpath="."/></keyref></element>',
    'no <key>',
  ],
  [rootWith('<assert test="true()"/>'), 'needs XML Schema 1.1'],
  ['<element name="a" type="xs:dateTimeStamp"/>', 'needs XML Schema 1.1'],
])('refuses %s', (body, words) => {
  expect(() => schemaOf(body)).toThrow(
    expect.objectContaining({ code: 'INVALID_SCHEMA', message: expect.stringContaining(words) }),
  );
});

test.each([
  rootWith(sequence('"a" minOccurs="2" maxOccurs="2"', '"a"')),
  derived(
    'restriction',
    '<choice maxOccurs="2"><element name="a"/><element name="b"/></choice>',
    sequence('"b"', '"a"'),
  ),
  derived(
    'restriction',
    '<all><element name="a"/><element name="b" minOccurs="0"/><element name="c"/></all>',
    sequence('"c"', '"a" type="xs:int"'),
  ),
  derived(
    'restriction',
    '<sequence><any maxOccurs="2"/></sequence><anyAttribute/>',
    `${sequence('"a"', '"b"')}<attribute name="k"/>`,
  ),
  rootWith(
    '<assert test="1" xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning" vc:minVersion="1.1"/>',
  ),
])('accepts %s', (body) => {
  expect(() => schemaOf(body)).not.toThrow();
});

describe('several documents', () => {
  const IN_A = 'targetNamespace="urn:a" xmlns="urn:a" xmlns:b="urn:b"';
  const importing = (location) =>
    xsd(`<import namespace="urn:b" ${location}/>\n<element name="r" type="b:s"/>`, IN_A);
  const imported = xsd(simple('xs:int', ''), 'targetNamespace="urn:b"');
  const verdicts = (schema) =>
    ['1', 'x'].map((text) => violationsOf(schema, `<r xmlns="urn:a">${text}</r>`).length);

  test('includes a chameleon, in a circle, and redefines it', () => {
    const at = withFiles({
      'a.xsd': xsd(
        `<redefine schemaLocation="in/c.xsd">${simple('s', '<pattern value="1"/>')}</redefine>`,
        IN_A,
      ),
      'in/c.xsd': xsd(
        `<include schemaLocation="c.xsd"/><element name="r" type="s"/>${simple('xs:string', '')}`,
      ),
    });
    expect(verdicts(loadSchema(at('a.xsd')))).toEqual([0, 1]);
  });

  test('names the file and line of a fault', () => {
    const at = withFiles({
      'a.xsd': importing('schemaLocation="b.xsd"'),
      'b.xsd': imported.replace('<xs:r', '\n\n<xs:x/>$&'),
    });
    expect(() => loadSchema(at('a.xsd'))).toThrow(
      `${at('b.xsd')}:3:0: not a valid schema: <x> is not allowed`,
    );
  });

  test('never goes to the network, but takes an import from the array or the resolver', async () => {
    let hits = 0;
    const url = `${await withServer((_, response) => response.end(`${hits++}`))}/b.xsd`;
    const main = Buffer.from(importing(`schemaLocation="${url}"`));
    expect(() => loadSchema(main)).toThrow('is not a local file');
    expect(() =>
      loadSchema(main, { entityResolver: { resolveEntity: () => new URL(url) } }),
    ).toThrow('is not a local file');
    expect(() => loadSchema(url)).toThrow('does not read from the network');
    expect(verdicts(loadSchema([main, Buffer.from(imported)]))).toEqual([0, 1]);
    const resolveEntity = (namespace, location) =>
      namespace === 'urn:b' && location === url ? [imported] : null;
    expect(verdicts(loadSchema(main, { entityResolver: { resolveEntity } }))).toEqual([0, 1]);
    expect(hits).toBe(0);
  });

  test('warns of a missing document that is not needed', () => {
    const at = withFiles({ 'a.xsd': xsd('<include schemaLocation="gone.xsd"/>') });
    const warnings = [];
    loadSchema(at('a.xsd'), { errorHandler: { warning: ({ message }) => warnings.push(message) } });
    expect(warnings).toEqual([expect.stringContaining('gone.xsd')]);
  });

  test('has the xml namespace built in', () => {
    const schema = schemaOf(
      `<import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="http://127.0.0.1:1/xml.xsd"/>${rootWith('<attribute ref="xml:lang"/>')}`,
    );
    expect(
      ['en', '1 2'].map((tag) => violationsOf(schema, `<r xml:lang="${tag}"/>`).length),
    ).toEqual([0, 1]);
  });
});

test.each([
  ['<schema xmlns="http://www.w3.org/2000/10/XMLSchema"/>', 'a draft of XML Schema'],
  [
    xsd(
      '<complexType name="List"><complexContent><restriction base="e:Array"/></complexContent></complexType>',
      'xmlns:e="http://schemas.xmlsoap.org/soap/encoding/"',
    ),
    'rpc/encoded',
  ],
])('a WSDL with %s is refused with its cause', (schema, cause) => {
  const wsdl = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/"><types>${schema}</types></definitions>`;
  expect(() => loadSchema(Buffer.from(wsdl))).toThrow(cause);
});
