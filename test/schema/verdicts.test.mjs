// Documents on which a validator can easily be wrong, and what it says about them.
import { InputSource, loadSchema, parseObject, parseString } from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { repeat } from '../support/option-pairs.mjs';
import {
  constraint,
  recursiveSchema,
  rootWith,
  schemaOf,
  violationsOf,
  XS,
  xsd,
} from '../support/schemas.mjs';
import { withFiles } from '../support/system.mjs';

const reasonsOf = (...args) => violationsOf(...args).map(({ reason }) => reason);
const factsOf = (...args) => violationsOf(...args).map(({ violation }) => violation);
const sequence = (...particles) => rootWith(`<sequence>${particles.join('')}</sequence>`);
const restricted = (base, facets) =>
  `<element name="r"><simpleType><restriction base="xs:${base}">${facets}</restriction></simpleType></element>`;

test('constraints that match nothing do not count as amplification', () => {
  const schema = recursiveSchema(
    repeat(1000, (i) => constraint('unique', `u${i}`, `.//k${i}`, '@id')),
  );
  expect(reasonsOf(schema, `<s>${'<i/>'.repeat(10_000)}</s>`)).toEqual([]);
});

test('xsi:type makes a root only if the schema declares no element', () => {
  const xml = '<other xsi:type="xs:anyType"><x/></other>';
  expect(reasonsOf(schemaOf('<element name="r"/>'), xml)).toEqual([expect.stringContaining('<r>')]);
  expect(reasonsOf(schemaOf('<complexType name="t"/>'), xml)).toEqual([]);
});

test('a fixed QName is compared by its namespace', () => {
  const schema = schemaOf('<element name="r" type="xs:QName" fixed="p:a"/>', 'xmlns:p="urn:p"');
  expect(reasonsOf(schema, '<r xmlns:q="urn:p">q:a</r>')).toEqual([]);
  expect(reasonsOf(schema, '<r xmlns:p="urn:other">p:a</r>')).toHaveLength(1);
});

test('whitespace that a DTD calls ignorable is still text to the schema', () => {
  const schema = schemaOf('<element name="r" type="xs:string" fixed="A"/>');
  const xml = '<!DOCTYPE r [<!ELEMENT r (a*)>]><r> </r>';
  expect(() => parseString(xml, {}, { schema, validation: true })).toThrow('expected "A"');
});

test('a duplicate ID that is also a key is one violation', () => {
  const schema = recursiveSchema(constraint('key', 'k', 'i', '@id'), 'xs:ID');
  expect(reasonsOf(schema, '<s><i id="a"/><i id="a"/></s>')).toHaveLength(1);
});

test('a list that a wildcard has let in is one item among its namesakes', () => {
  const schema = schemaOf(
    sequence(
      '<any processContents="lax"/>',
      '<element name="b" type="xs:int"/>',
      '<element ref="a"/>',
    ) + '<element name="a"><simpleType><list itemType="xs:int"/></simpleType></element>',
  );
  const { r } = parseObject('<r><a>1 2</a><b>0</b><a>3 4</a></r>', { schema, typed: true });
  expect(r.a).toEqual([
    [1, 2],
    [3, 4],
  ]);
});

describe('loading', () => {
  const inT = 'targetNamespace="urn:t"';
  const sourceOf = (systemId, text) => {
    const source = new InputSource(systemId);
    source.setByteStream(Buffer.from(text));
    return source;
  };
  const include = (location) => `<include schemaLocation="${location}"/>`;
  const accepts = (schema, xml) => reasonsOf(schema, xml).length === 0;

  test('reads an import whose namespace another schema in the array has too', () => {
    const at = withFiles({
      'a.xsd': xsd(
        '<import namespace="urn:t" schemaLocation="c.xsd"/><element name="r"><complexType><sequence><any processContents="lax"/></sequence></complexType></element>',
      ),
      'b.xsd': xsd('<element name="b"/>', inT),
      'c.xsd': xsd('<element name="c" type="xs:int"/>', inT),
    });
    expect(accepts(loadSchema([at('a.xsd'), at('b.xsd')]), '<r><c xmlns="urn:t">x</c></r>')).toBe(
      false,
    );
  });

  test('fails if a part of the schema is in an entity that is not read', () => {
    const text = `<!DOCTYPE s [<!ENTITY values SYSTEM "values.ent">]>${xsd(restricted('string', '&values;'))}`;
    expect(() => loadSchema(Buffer.from(text))).toThrow('values');
  });

  test('reads a document once, however its location is spelled, and tells the resolver', () => {
    const texts = {
      'mem:/a.xsd': xsd(`${include('x/../c.xsd')}${include('./c.xsd')}<element name="a"/>`),
      'mem:/c.xsd': xsd(`${include('a.xsd')}<element name="c"/>`),
    };
    const entityResolver = { resolveEntity: (_, __, resolved) => Buffer.from(texts[resolved]) };
    expect(
      accepts(loadSchema(sourceOf('mem:/a.xsd', texts['mem:/a.xsd']), { entityResolver }), '<c/>'),
    ).toBe(true);
  });

  test('finds an include among the sources of the array', () => {
    const schema = loadSchema([
      sourceOf('zip/main.xsd', xsd(`${include('parts/t.xsd')}<element name="r" type="t"/>`)),
      sourceOf('zip/parts/t.xsd', xsd('<complexType name="t"/>')),
    ]);
    expect(accepts(schema, '<r/>')).toBe(true);
  });

  test('takes a file in the array for an include by URL', () => {
    const at = withFiles({
      'main.xsd': xsd(`${include('https://example.invalid/t.xsd')}<element name="r" type="t"/>`),
      't.xsd': xsd('<complexType name="t"/>'),
    });
    expect(accepts(loadSchema([at('main.xsd'), at('t.xsd')]), '<r/>')).toBe(true);
  });

  test.each([
    'file://server.invalid/t.xsd',
    'main.xsd/t.xsd',
    `https://example.invalid/${'long/'.repeat(30)}t.xsd`,
  ])('warns of an unused import of %s, and names it whole', (location) => {
    const at = withFiles({
      'main.xsd': xsd(
        `<import namespace="urn:t" schemaLocation="${location}"/><element name="r"/>`,
      ),
    });
    const warnings = [];
    loadSchema(at('main.xsd'), {
      errorHandler: { warning: ({ message }) => warnings.push(message) },
    });
    expect(warnings).toEqual([expect.stringContaining(location)]);
  });

  test('allows any content for a reference to xs:schema', () => {
    const schema = schemaOf(sequence('<element ref="xs:schema"/>'));
    expect(accepts(schema, '<r><xs:schema id="s"><xs:element name="a"/></xs:schema></r>')).toBe(
      true,
    );
  });
});

describe('a message', () => {
  test('names the near miss first', () => {
    const choices = `${repeat(15, (i) => `<element name="a${i}"/>`)}<element name="firstname"/>${repeat(14, (i) => `<element name="z${i}"/>`)}`;
    const [reason] = reasonsOf(
      schemaOf(rootWith(`<choice>${choices}</choice>`)),
      '<r><firstName/></r>',
    );
    expect(reason).toContain('expected <firstname>');
  });

  test("has the document's prefix for an attribute", () => {
    const schema = schemaOf(
      rootWith('<attribute name="val" form="qualified"/>'),
      'targetNamespace="urn:w"',
    );
    expect(reasonsOf(schema, '<w:r xmlns:w="urn:w" w:vall=""/>')[0]).toContain('"w:val"');
  });

  test('names the namespace whose schema is missing', () => {
    expect(reasonsOf(schemaOf(sequence('<any/>')), '<r><x xmlns="urn:x"/></r>')[0]).toMatch(
      /no schema for .*urn:x/,
    );
  });

  test('is the place and the reason', () => {
    const errors = violationsOf(schemaOf('<element name="r" type="xs:int"/>'), '<r>x</r>');
    parseString('<a></b>', {}, { errorHandler: { fatalError: (error) => errors.push(error) } });
    expect(errors.map(({ violation }) => violation?.kind)).toEqual(['type', undefined]);
    for (const { message, reason, line, column } of errors) {
      expect(message).toContain(reason);
      expect(reason).not.toMatch(new RegExp(`${line}:${column}|\\(at /`));
    }
  });
});

test.each([
  ['unexpectedElement', sequence('<element name="a"/>'), '<r><b/></r>', 'b', ['a']],
  ['missingElement', sequence('<element name="a"/>'), '<r/>', null, ['a']],
  ['unexpectedAttribute', rootWith('<attribute name="k"/>'), '<r j=""/>', 'j', ['k']],
  ['missingAttribute', rootWith('<attribute name="k" use="required"/>'), '<r/>', null, ['k']],
  ['unexpectedText', rootWith(''), '<r>x</r>', 'x', []],
  ['type', restricted('int', ''), '<r>x</r>', 'x', ['int']],
  [
    'enumeration',
    restricted('string', '<enumeration value="a"/><enumeration value="b"/>'),
    '<r>x</r>',
    'x',
    ['a', 'b'],
  ],
  ['pattern', restricted('string', '<pattern value="\\d"/>'), '<r>x</r>', 'x', ['\\d']],
  ['fixed', '<element name="r" type="xs:string" fixed="a"/>', '<r>x</r>', 'x', ['a']],
  ...[
    ['length', 2],
    ['minLength', 2],
    ['maxLength', 0],
  ].map(([kind, bound]) => [
    kind,
    restricted('string', `<${kind} value="${bound}"/>`),
    '<r>x</r>',
    'x',
    [`${bound}`],
  ]),
  ...[
    ['totalDigits', 1],
    ['fractionDigits', 0],
    ['minInclusive', 2],
    ['minExclusive', 2],
    ['maxInclusive', 1],
    ['maxExclusive', 1],
  ].map(([kind, bound]) => [
    kind,
    restricted('decimal', `<${kind} value="${bound}"/>`),
    '<r>1.5</r>',
    '1.5',
    [`${bound}`],
  ]),
  [
    'xsiType',
    '<element name="r" type="xs:int"/>',
    '<r xsi:type="xs:date">1</r>',
    'xs:date',
    ['int'],
  ],
  ['nil', '<element name="r"/>', '<r xsi:nil="true"/>', 'true', []],
  ['reference', '<element name="r" type="xs:IDREF"/>', '<r>x</r>', 'x', []],
])('a violation of the kind %s has its facts', (kind, body, xml, found, expected) => {
  expect(factsOf(schemaOf(body), xml)).toEqual([{ kind, found, expected }]);
});

test('the violations of a key have their facts', () => {
  const schema = recursiveSchema(constraint('key', 'k', 'i', '@id'));
  expect(factsOf(schema, '<s><i id="a"/><i id="a"/><i/></s>')).toEqual([
    { kind: 'duplicate', found: 'a', expected: ['k'] },
    { kind: 'keyField', found: null, expected: ['@id'] },
  ]);
});

describe('SOAP', () => {
  const types = `<types>
    <xs:schema targetNamespace="urn:s"><xs:import namespace="urn:t"/><xs:element name="add" type="t:sum"/></xs:schema>
    <xs:schema targetNamespace="urn:t"><xs:complexType name="sum"><xs:sequence>
      <xs:element name="n" type="xs:int" maxOccurs="9"/></xs:sequence></xs:complexType></xs:schema></types>`;
  const wsdl = (inside, version = 1) => {
    const [root, uri] =
      version === 1
        ? ['definitions', 'http://schemas.xmlsoap.org/wsdl/']
        : ['description', 'http://www.w3.org/ns/wsdl'];
    return `<${root} xmlns="${uri}" xmlns:xs="${XS}" xmlns:t="urn:t">${inside}</${root}>`;
  };
  const envelope = (body) =>
    `<e:Envelope xmlns:e="urn:e"><e:Header><n>1</n></e:Header><e:Body>${body}</e:Body></e:Envelope>`;
  const add = (n) => envelope(`<s:add xmlns:s="urn:s"><n>${n}</n></s:add>`);

  test.each([1, 2])(
    'the body is validated and typed by a WSDL %i, and the rest is left alone',
    (version) => {
      const at = withFiles({
        'a.wsdl': wsdl('<import namespace="urn:b" location="b.wsdl"/>', version),
        'b.wsdl': wsdl(types, version),
      });
      const options = {
        schema: loadSchema(at('a.wsdl')),
        validateAt: ['Body/*'],
        typed: true,
        prefixes: 'none',
      };
      expect(parseObject(add(2), options)).toEqual({
        Envelope: { Header: { n: '1' }, Body: { add: { n: [2] } } },
      });
      expect(() => parseObject(add('x'), options)).toThrow('(at /e:Envelope/e:Body/s:add/n[1])');
    },
  );

  test('the path needs no prefix, also if the program has a default namespace', () => {
    const schema = loadSchema(Buffer.from(wsdl(types)));
    const options = { schema, validateAt: ['Body/*'], prefixes: { '': 'urn:s' } };
    expect(() => parseObject(add('x'), options)).toThrow('expected a whole number');
  });

  test('a document without such an element is invalid', () => {
    expect(
      factsOf(loadSchema(Buffer.from(wsdl(types))), envelope(''), { validateAt: ['Body/*'] }),
    ).toEqual([{ kind: 'missingElement', found: null, expected: ['Body/*'] }]);
  });

  test('an error has the line in the WSDL', () => {
    const at = withFiles({ 'a.wsdl': wsdl(types.replace('xs:int', 'xs:none')) });
    expect(() => loadSchema(at('a.wsdl'))).toThrow(/a\.wsdl:4:/);
  });

  test('validateAt needs a schema', () => {
    expect(() => parseObject('<a/>', { validateAt: ['a'] })).toThrow('schema');
  });
});
