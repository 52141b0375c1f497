import { loadSchema, parseObject, parseObjectAsync, recordsSync } from 'expat-sax';
import fc from 'fast-check';
import { XmlDocument } from 'libxml2-wasm';
import { expect, test } from 'vitest';
import { check, chunkSizes, cut, damagedDocuments } from '../support/documents.mjs';

const PREFIXES = { p: 'urn:p', q: 'urn:q' };
const names = fc.constantFrom('a', 'a', 'b', 'b', 'p:a', 'q:b');
const attributeNames = fc.constantFrom('k', 'j', 'p:k');
const texts = fc.constantFrom(
  'x',
  ' é日 ',
  '&amp;&#65;',
  '\r\n',
  '<![CDATA[<a>]]>',
  '<!--c-->',
  '<?i d?>',
  '&e;',
  'a long text, which V8 would slice',
);
const attributes = fc
  .dictionary(attributeNames, fc.constantFrom('1', '2', 'é&lt;', ''), { maxKeys: 2 })
  .map((all) =>
    Object.entries(all)
      .map(([name, value]) => ` ${name}="${value}"`)
      .join(''),
  );
const { element } = fc.letrec((tie) => ({
  content: fc.array(fc.oneof({ maxDepth: 4 }, texts, tie('element'), tie('element')), {
    maxLength: 4,
  }),
  element: fc
    .tuple(names, attributes, fc.constantFrom('', '', '', ' xmlns:q="urn:other"'), tie('content'))
    .map(([name, own, xmlns, content]) => `<${name}${own}${xmlns}>${content.join('')}</${name}>`),
}));
const DTD = '<!DOCTYPE d [<!ENTITY e "1<b k=\'e\'>2</b>"><!ATTLIST b j CDATA "default">]>';
const dumps = fc
  .tuple(
    fc.boolean(),
    attributes,
    fc.array(fc.tuple(attributes, fc.array(element, { maxLength: 4 })), {
      minLength: 1,
      maxLength: 3,
    }),
  )
  .map(([hasDtd, own, list]) => {
    const content = list
      .map(([own, children]) => `<r${own}>${children.join('')}</r><b xmlns:z="urn:z">between</b>`)
      .join('');
    return `${hasDtd ? DTD : ''}<d xmlns:p="urn:p" xmlns:q="urn:q"${own}>${hasDtd ? content : content.replaceAll('&e;', '')}</d>`;
  });
const tests = fc.array(fc.constantFrom('[1]', '[2]', '[@k]', '[@k="1"]', '[@p:k]', '[@j="é<"]'), {
  maxLength: 2,
});
const steps = fc.array(
  fc.tuple(
    fc.constantFrom('/', '/', '//'),
    fc.oneof(names, fc.constant('*')),
    fc.oneof(fc.constant([]), tests),
  ),
  { maxLength: 3 },
);
const paths = fc.oneof(
  {
    weight: 9,
    arbitrary: fc
      .tuple(steps, fc.option(attributeNames, { freq: 2 }))
      .map(([list, attribute]) =>
        `.${list.flat(2).join('')}${attribute ? `/@${attribute}` : ''}`.replace(/^\.\/(?!\/)/, ''),
      ),
  },
  fc.constantFrom('../@k', '../../@k'),
);
const fieldLists = fc
  .array(fc.oneof(paths, fc.tuple(paths)), { minLength: 1, maxLength: 5 })
  .map((list) => Object.fromEntries(list.map((path, i) => [`f${i}`, path])));

/** With '' among the prefixes, a name without a prefix is in no namespace, as in XPath. */
const OPTIONS = { prefixes: { ...PREFIXES, '': 'urn:unused' } };

function rowsByXPath(xml, fields) {
  const document = XmlDocument.fromString(xml, { option: 2 | 8 }); // These expand entities and add defaults.
  const valueOf = (record, path) => {
    const all = record.find([path].flat()[0], PREFIXES).map((node) => node.content);
    return Array.isArray(path) ? all : (all[0] ?? null);
  };
  const rows = document
    .find('/d/r')
    .map((record) =>
      Object.fromEntries(Object.entries(fields).map(([key, path]) => [key, valueOf(record, path)])),
    );
  document.dispose();
  return rows;
}

test("fields give what libxml2's XPath gives, in every way of reading", () => {
  check(400, dumps, fieldLists, chunkSizes, (xml, fields, sizes) => {
    const expected = rowsByXPath(xml, fields);
    const read = (source, options) => [
      ...recordsSync(source, '/d/r', { fields, ...OPTIONS, ...options }),
    ];
    const bytes = Buffer.from(xml);
    expect(JSON.stringify(read(bytes))).toBe(JSON.stringify(expected));
    expect(read(cut(bytes, sizes))).toEqual(expected);
    expect(read(cut(bytes, sizes), { fastLane: false })).toEqual(expected);
    expect(read(bytes, { recover: true })).toEqual(expected);
    expect(read(bytes, { details: true }).map(({ value }) => value)).toEqual(expected);
  });
});

test('the engine picks what the matcher in JavaScript picks, with any kind of names', () => {
  const kinds = fc.constantFrom(
    {},
    { namespaces: true },
    { prefixes: 'none' },
    { prefixes: { q: 'urn:p' } },
    { recover: true },
    { recover: true, namespaces: true },
  );
  check(
    400,
    dumps,
    fieldLists,
    kinds,
    fc.constantFrom('r', 'a', 'r/*[@k]'),
    (xml, fields, kind, path) => {
      const read = (options) => [
        ...recordsSync(Buffer.from(xml), path, {
          fields,
          errorHandler: { warning() {} },
          ...kind,
          ...options,
        }),
      ];
      expect(read()).toEqual(read({ details: true }).map(({ value }) => value));
    },
  );
});

test('what no field wants is checked as in a plain parse', () => {
  const outcome = (source, options) => {
    const log = [];
    const errorHandler = { warning: ({ message }) => void log.push(message) };
    try {
      for (const record of recordsSync(source, '/*/*', { errorHandler, ...options }))
        log.push(typeof record);
    } catch ({ message }) {
      log.push(message);
    }
    return log.filter((entry) => !entry.includes('skipped'));
  };
  check(400, damagedDocuments(), fc.boolean(), fc.boolean(), (xml, namespaces, recover) => {
    const [source, options] = [Buffer.from(xml), { namespaces, recover }];
    const expected = outcome(source, options);
    expect(outcome(source, { ...options, fields: { k: '@k' } })).toEqual(expected);
    expect(outcome(source, { ...options, omit: ['/*/*/*'] })).toEqual(expected);
  });
});

test('omit gives what is left when libxml2 has removed those elements', () => {
  const omitted = fc.constantFrom('b', 'a/b', 'a[@k]', 'p:a');
  check(
    200,
    dumps,
    omitted,
    fc.constantFrom('tree', 'compact', 'element'),
    chunkSizes,
    (xml, path, shape, sizes) => {
      const document = XmlDocument.fromString(xml, { option: 2 | 8 });
      for (const node of document.find(`/d/r//${path}`, PREFIXES).reverse()) node.remove();
      const expected = [
        ...recordsSync([document.toString({ format: false })], '/d/r', { shape, ...OPTIONS }),
      ];
      document.dispose();
      const options = { shape, omit: [path], ...OPTIONS };
      expect([...recordsSync(cut(Buffer.from(xml), sizes), '/d/r', options)]).toEqual(expected);
      expect(
        [...recordsSync([xml], '/d/r', { ...options, details: true })].map(({ value }) => value),
      ).toEqual(expected);
    },
  );
});

test('parseObject gives one row, with all the text of mixed content', async () => {
  const xml = '<r id="1"><A> m<s>2</s> of </A></r>';
  const options = {
    fields: { a: 'A', id: '@id', none: 'x', all: ['.//s'] },
    trim: true,
    convert: { id: Number, none: Number, all: BigInt },
  };
  const row = { a: 'm2 of', id: 1, none: null, all: [2n] };
  expect(parseObject(xml, options)).toEqual(row);
  expect(await parseObjectAsync([xml], options)).toEqual(row);
  expect(parseObject(xml, { omit: ['s'] })).toEqual({ r: { '@id': '1', A: ' m of ' } });
  expect(() => parseObject('<r>', options)).toThrow('still open');
});

test('with a schema, typed gives the types of fields', () => {
  const schema = loadSchema(
    Buffer.from(`<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType>
    <sequence><element name="n" type="int" nillable="true" maxOccurs="9"/></sequence>
    <attribute name="on" type="boolean" default="1"/></complexType></element></schema>`),
  );
  const xml =
    '<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><n> 1</n><n i:nil="true"/></r>';
  const fields = { n: ['n'], on: '@on', text: '.' };
  expect(parseObject(xml, { schema, typed: true, fields })).toEqual({
    n: [1, null],
    on: true,
    text: ' 1',
  });
});

test('what is left out does not count against recordBytes, and a field does', () => {
  const xml = [`<d><r id="1"><big>${'<x>text</x>'.repeat(50_000)}</big></r></d>`];
  const read = (options) => [
    ...recordsSync(xml, 'r', { limits: { recordBytes: 1000 }, ...options }),
  ];
  expect(read({ fields: { id: '@id' } })).toEqual([{ id: '1' }]);
  expect(read({ omit: ['big'], shape: 'compact' })).toEqual([{ '@id': '1' }]);
  expect(() => read({ fields: { big: 'big' } })).toThrow('recordBytes');
});

test('there may be any number of fields, with any keys', () => {
  const keys = ['__proto__', ...Array.from({ length: 100 }, (_, i) => `k${i}`)];
  const xml = `<r>${keys.map((key) => `<${key}>${key}</${key}>`).join('')}</r>`;
  for (const some of [keys, keys.slice(0, 3)]) {
    const fields = Object.fromEntries(some.map((key) => [key, key]));
    expect(Object.entries(parseObject(xml, { fields }))).toEqual(Object.entries(fields));
  }
});

test.each([
  { a: '/a' },
  { a: '' },
  { a: '../b' },
  { a: 'a[0]' },
  { a: 'a//@k' },
  { a: ['a', 'b'] },
  { a: 1 },
  ['a'],
  'a',
])('the fields %j are refused', (fields) => {
  expect(() => recordsSync([''], 'r', { fields })).toThrow(/field/);
});
