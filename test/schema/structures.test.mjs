import { describe, expect, test } from 'vitest';
import {
  constraint,
  recursiveSchema,
  rootWith,
  schemaOf,
  violationsOf,
} from '../support/schemas.mjs';

/** Each document has no violation, or exactly one: at this path, and with these words. */
function cases(title, body, ...rows) {
  describe(title, () => {
    test.each(rows)('%s', (xml, ...[path, words]) => {
      const errors = violationsOf(schemaOf(body), xml);
      expect(errors.map((error) => [error.code, error.path, error.message])).toEqual(
        typeof path === 'string' ? [['INVALID', path, expect.stringContaining(words)]] : [],
      );
    });
  });
}

const element = (name, rest = '') => `<element name="${name}" ${rest}/>`;
const INT = 'type="xs:int"';

cases(
  'sequences and choices',
  rootWith(
    `<sequence>${element('a', INT)}<choice minOccurs="2" maxOccurs="3">${element('b', INT)}<group ref="g"/></choice></sequence>`,
    `<group name="g"><sequence>${element('c')}${element('d', 'minOccurs="0"')}</sequence></group>`,
  ),
  ['<r> <a>1</a> <c/><d/><b>2</b> </r>'],
  ['<r><b>1</b><b>2</b></r>', '/r/b[1]', '<b> is not allowed here in <r>; expected <a>'],
  ['<r><a>1</a><a>1</a><c/><c/></r>', '/r/a[2]', 'expected <b> or <c>'],
  ['<r><a>1</a><c/></r>', '/r', '<r> ends too early; expected <d>, <b> or <c>'],
  ['<r><a>1</a><c/><c/><c/><c/></r>', '/r/c[4]', 'expected <d> or </r>'],
  ['<r><a>1</a><b>1</b><c/><b>x</b></r>', '/r/b[2]', '<b> is "x"; expected a whole number'],
  ['<r><a>1<i/></a><c/><c/></r>', '/r/a/i', 'expected only text'],
  ['<r>so<a>1</a>so<c/><c/></r>', '/r', 'has the text "so"; expected only elements'],
  ['<r><a>1<!-- -->2<![CDATA[3]]></a><c/><c/></r>'],
  ['<q><a/></q>', '/q', '<q> is not declared; expected <r>'],
  ['<r xmlns="urn:x"/>', '/r', 'expected it in no namespace, not in the namespace "urn:x"'],
);

cases(
  'all',
  rootWith(
    `<all minOccurs="0">${element('a')}${element('b', 'minOccurs="0"')}${element('c')}</all>`,
  ),
  ['<r><c/><a/></r>'],
  ['<r/>'],
  ['<r><b/><a/></r>', '/r', 'expected <c>'],
  ['<r><a/><c/><a/></r>', '/r/a[2]', 'expected <b> or </r>'],
);

cases(
  'attributes',
  rootWith(
    '<attribute name="sku" type="xs:int" use="required"/><attribute name="v" type="xs:decimal" fixed="1.0"/>',
  ),
  ['<r sku=" 1" v="1" xsi:noNamespaceSchemaLocation="http://127.0.0.1:1/never"/>'],
  ['<r/>', '/r/@sku', '<r> lacks an attribute; expected "sku"'],
  ['<r skuu="1"/>', '/r/@skuu', 'is not allowed; expected "sku"'],
  ['<r sku=""/>', '/r/@sku', 'the attribute "sku" of <r> is empty'],
  ['<r sku="1" v="2"/>', '/r/@v', 'is "2"; expected "1.0"'],
  ['<r sku="1"> </r>', '/r', 'expected it to be empty'],
);

cases(
  'wildcards',
  rootWith(
    `<sequence><any namespace="##local" minOccurs="0"/><any namespace="urn:lax" processContents="lax" minOccurs="0"/>
     <any namespace="urn:skip" processContents="skip" minOccurs="0"/></sequence><anyAttribute namespace="##local" processContents="lax"/>`,
    `${element('n', INT)}<attribute name="k" ${INT}/>`,
  ),
  ['<r k="1" other="x"><n>1</n><s xmlns="urn:skip"><n xmlns="" k="x">x</n></s></r>'],
  ['<r><u/></r>', '/r/u[1]', '<u> is not declared'],
  ['<r><l xmlns="urn:lax"><n xmlns="">x</n></l></r>', '/r/l[1]/n', 'expected a whole number'],
  ['<r k="x"/>', '/r/@k', 'expected a whole number'],
  ['<r xml:lang="de"/>', '/r/@xml:lang', 'expected an attribute in no namespace'],
);

cases(
  'derived types, substitution groups and nil',
  rootWith(
    `<choice><element ref="shape"/>${element('open', 'type="Base" nillable="true"')}${element('shut', 'type="Base" block="extension"')}${element('f', `${INT} fixed="1"`)}</choice>`,
    `<complexType name="Base"><sequence>${element('a')}</sequence></complexType>
     <complexType name="More"><complexContent><extension base="Base"><sequence>${element('b')}</sequence></extension></complexContent></complexType>
     ${element('shape', 'type="Base" abstract="true"')}${element('circle', 'type="More" substitutionGroup="shape"')}`,
  ),
  ['<r><circle><a/><b/></circle></r>'],
  ['<r><shape><a/></shape></r>', '/r/shape', 'is abstract'],
  ['<r><open xsi:type="More"><a/><b/></open></r>'],
  [
    '<r><open xsi:type="xs:int">1</open></r>',
    '/r/open/@xsi:type',
    'a type that may stand for the type "Base"',
  ],
  ['<r><open xsi:type="None"/></r>', '/r/open/@xsi:type', 'a type that the schema defines'],
  ['<r><shut xsi:type="More"><a/><b/></shut></r>', '/r/shut/@xsi:type', 'may stand for'],
  ['<r><open xsi:nil="true"/></r>'],
  ['<r><open xsi:nil="1"><a/></open></r>', '/r/open/a', 'because that is nil'],
  ['<r><f xsi:nil="true"/></r>', '/r/f/@xsi:nil', 'is not nillable'],
  ['<r><f/></r>'],
  ['<r><f xsi:type="xs:byte">+01</f></r>'],
  ['<r><f>2</f></r>', '/r/f', 'expected "1"'],
);

const ITEMS = `<sequence><element name="i" minOccurs="0" maxOccurs="unbounded"><complexType>
  <sequence>${element('n', 'type="xs:decimal" minOccurs="0" maxOccurs="2"')}</sequence>
  <attribute name="id" type="xs:ID"/><attribute name="to" type="xs:IDREFS"/><attribute name="ref" ${INT}/><attribute name="e" type="xs:ENTITY"/>
</complexType></element></sequence>`;

cases(
  'IDs and entities',
  rootWith(ITEMS),
  ['<r><i to="b a" id="a"/><i id="b"/></r>'],
  ['<r><i id="a"/><i id=" a"/></r>', '/r/i[2]/@id', 'an ID that has not been used before'],
  ['<r><i to="b"/>\n<i id="a"/></r>', '/r/i[1]/@to', ':1:'],
  ['<!DOCTYPE r [<!NOTATION n SYSTEM "n"><!ENTITY u SYSTEM "u" NDATA n>]><r><i e="u"/></r>'],
  ['<r><i e="u"/></r>', '/r/i[1]/@e', 'an unparsed entity'],
);

const KEY = '<key name="k"><selector xpath="i"/><field xpath="n"/></key>';
const keyref = (selector) =>
  `<keyref name="f" refer="k"><selector xpath="${selector}"/><field xpath="@ref"/></keyref>`;

cases(
  'keys',
  `<element name="r"><complexType>${ITEMS}</complexType>${keyref('i')}${KEY}</element>`,
  ['<r><i ref="2"><n>1</n></i><i><n>2.0</n></i></r>'],
  [
    '<r><i><n>1</n></i><i><n>1.0</n></i></r>',
    '/r/i[2]',
    'has n "1.0"; expected a value that has not been used before in "k"',
  ],
  [
    '<r><i ref="3"><n>1</n></i></r>',
    '/r/i[1]',
    'has @ref "3"; expected a value that occurs in "k"',
  ],
  ['<r><i/></r>', '/r/i[1]', '"n" is missing'],
  ['<r><i><n>1</n><n>2</n></i></r>', '/r/i[1]/n[2]', 'occurs more than once'],
  ['<r><i ref="1"><n>one</n></i></r>', '/r/i[1]/n[1]', 'expected a decimal'],
);

cases(
  'keys in an inner scope',
  `<element name="r"><complexType><sequence><element name="g" maxOccurs="9"><complexType>${ITEMS}</complexType>${KEY.replaceAll('key', 'unique')}</element></sequence></complexType>${keyref('.//i')}</element>`,
  ['<r><g><i ref="2"/><i><n>1</n></i></g><g><i><n>1</n></i><i><n>2</n></i></g></r>'],
  ['<r><g><i ref="1"><n>1</n></i></g><g><i><n>1</n></i></g></r>', '/r/g[1]/i[1]', 'occurs in "k"'],
);

test('nested identity constraints cannot multiply the work without bound', () => {
  const schema =
    schemaOf(`<element name="a"><complexType><sequence><element ref="a" minOccurs="0"/></sequence></complexType>
    <unique name="u"><selector xpath=".//a"/><field xpath="@k"/></unique></element>`);
  const nested = (depth) =>
    violationsOf(schema, '<a>'.repeat(depth) + '</a>'.repeat(depth), {
      limits: { amplificationThreshold: 0 },
    });
  expect(nested(50)).toEqual([]);
  expect(() => nested(500)).toThrow('nested identity constraints');
});

test('a large maxOccurs is counted, not unrolled', () => {
  const schema = schemaOf(
    rootWith(
      `<sequence maxOccurs="1000000000">${element('a', 'maxOccurs="100000"')}${element('b')}</sequence>`,
    ),
  );
  const pathsFor = (count) =>
    violationsOf(schema, `<r>${'<a/>'.repeat(count)}<b/></r>`).map(({ path }) => path);
  expect([pathsFor(100_000), pathsFor(100_001)]).toEqual([[], ['/r/a[100001]']]);
});

test("a scope's own key prevails over that of a scope inside it, also if that is its first target", () => {
  const schema = recursiveSchema(
    constraint('unique', 'u', 'i', '@id') + constraint('keyref', 'r', 'i', '@ref', 'refer="u"'),
  );
  const inner = '<s><i id="a"/></s>';
  expect(violationsOf(schema, `<s><s>${inner}<i id="a"/></s><i ref="a"/></s>`)).toEqual([]);
  expect(violationsOf(schema, `<s>${inner}${inner}<i ref="a"/></s>`)).toHaveLength(1);
});
