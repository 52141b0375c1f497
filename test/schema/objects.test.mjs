import {
  createParser,
  editString,
  featureNamespaces,
  loadSchema,
  parseAsync,
  parseObject,
  records,
  recordsSync,
  stringify,
} from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { run } from '../support/command.mjs';
import { violationsOf, XS, XSI, xsd } from '../support/schemas.mjs';
import { withFiles } from '../support/system.mjs';
import { complaintsOfTypeScript } from '../support/typescript.mjs';

const ORDER = xsd(`<element name="order"><complexType><sequence>
  <element name="item" minOccurs="0" maxOccurs="unbounded"><complexType><simpleContent><extension base="xs:integer">
    <attribute name="gift" type="xs:boolean" default="false"/></extension></simpleContent></complexType></element>
  <element name="address" minOccurs="0"><complexType><sequence><element name="town" minOccurs="0" type="xs:string"/></sequence></complexType></element>
  <element name="sizes" minOccurs="0" maxOccurs="2"><simpleType><list itemType="xs:double"/></simpleType></element>
  <element name="total" type="xs:decimal" minOccurs="0" default="0.00"/>
  <element name="due" type="xs:date" minOccurs="0" nillable="true"/>
</sequence></complexType></element>`);
const schema = loadSchema(Buffer.from(ORDER));
const FULL = `<order xmlns:xsi="${XSI}"><item gift="1">2</item><item>9007199254740993</item><address>
  </address><sizes>1.5 -INF</sizes><total/><due xsi:nil="true"/></order>`;

test('the shape follows the schema, with its defaults', () => {
  expect(parseObject('<order/>', { schema })).toEqual({ order: {} });
  expect(parseObject('<order><item>1</item></order>', { schema })).toEqual({
    order: { item: [{ '@gift': 'false', '#text': '1' }] },
  });
  expect(parseObject(FULL, { schema }).order).toMatchObject({
    address: {},
    sizes: ['1.5 -INF'],
    total: '0.00',
    due: '',
  });
});

test('typed converts what JavaScript can hold exactly', () => {
  expect(parseObject(FULL, { schema, typed: true }).order).toEqual({
    item: [
      { '@gift': true, '#text': 2 },
      { '@gift': false, '#text': '9007199254740993' },
    ],
    address: {},
    sizes: [[1.5, -Infinity]],
    total: '0.00',
    due: null,
  });
});

test('xsi:type gives an element of any type its value, but not another shape', () => {
  const options = { schema: loadSchema(Buffer.from(xsd('<element name="v"/>'))), typed: true };
  const withType = (type) =>
    parseObject(`<v xmlns:i="${XSI}" xmlns="" xmlns:s="${XS}" i:type="s:${type}"> 1 </v>`, options)
      .v;
  expect([withType('int'), withType('decimal')['#text']]).toEqual([
    { '@i:type': 's:int', '#text': 1 },
    '1',
  ]);
});

test('a tolerated violation loses nothing', () => {
  const options = { schema, typed: true, errorHandler: { error() {} } };
  expect(
    parseObject('<order>a<item gift="?">0x1</item><total k="v"/><z>1</z></order>', options).order,
  ).toEqual({
    '#text': 'a',
    item: [{ '@gift': '?', '#text': '0x1' }],
    total: { '@k': 'v', '#text': '0.00' },
    z: '1',
  });
});

test('records yields no record in which a violation was thrown', async () => {
  const seen = [];
  const read = async () => {
    for await (const { text } of records(
      ['<order><item>1</item><item>x</item><item>3</item></order>'],
      'item',
      { schema },
    ))
      seen.push(text);
  };
  await expect(read()).rejects.toMatchObject({ code: 'INVALID', path: '/order/item[2]', line: 1 });
  expect(seen).toEqual(['1']);
});

test('parses share a schema, and wait for the error handler and for a default text', async () => {
  const parse = async (content) => {
    const events = [];
    const note = (event) =>
      new Promise((resolve) => setImmediate(() => resolve(events.push(event))));
    const handler = { characters: note, endElementNS: (_, qname) => void events.push(`/${qname}`) };
    await parseAsync([`<order>${content}</order>`], handler, {
      schema,
      errorHandler: { error: ({ path }) => note(path) },
    });
    return events.join(' ');
  };
  expect(await Promise.all([parse('<item>x</item>'), parse('<total/>')])).toEqual([
    'x /order/item[1] /item /order',
    '0.00 /total /order',
  ]);
});

describe('with other options', () => {
  test.each([
    ['<order/><order><z/></order>', { multipleDocuments: true }, ['/order/z']],
    ['<order/>text<z/>', { fragment: true }, ['/', '/z']],
    ['<order><item>x</order>', { recover: true }, ['/order/item[1]']],
    ['<order><item>1</item></order>', { namespacePrefixes: true, fastLane: false }, []],
    [
      '<!DOCTYPE order [<!ENTITY e SYSTEM "e">]><order><item>1&e;</item></order>',
      {},
      ['/order/item[1]'],
    ],
  ])('%s with %j', (xml, options, paths) => {
    const errors = [];
    const errorHandler = { error: (error) => errors.push(error.path), warning() {} };
    parseObject(xml, { schema, errorHandler, ...options });
    expect(errors).toEqual(paths);
  });

  test('both a DTD and a schema are checked', () => {
    const dtd = Buffer.from(
      '<!ELEMENT order EMPTY><!ATTLIST order xmlns:xs CDATA #IMPLIED xmlns:xsi CDATA #IMPLIED>',
    );
    expect(
      violationsOf(schema, '<order k="v"/>', { dtd, validation: true }).map(({ path }) => path),
    ).toEqual([undefined, '/order/@k']);
  });

  test('an edit sees the defaults, and writes none of them', () => {
    const xml = '<order><item>1</item><total/></order>';
    const seen = [];
    expect(editString(xml, { order: (order) => seen.push(order.toObject()) }, { schema })).toBe(
      xml,
    );
    expect(seen).toEqual([{ item: { '@gift': 'false', '#text': '1' }, total: '0.00' }]);
  });

  test('a record stands alone with its defaults', () => {
    const [record] = recordsSync(['<order><item>1</item></order>'], 'item', {
      schema,
      details: true,
    });
    expect(record.toXML()).toBe(stringify(record.value));
  });

  test('validation cannot be turned off by mistake', () => {
    expect(() => createParser({ schema: 'order.xsd' })).toThrow('loadSchema');
    expect(() => createParser({ schema, namespaces: false })).toThrow('needs namespaces');
    expect(() => parseObject('<a/>', { typed: true })).toThrow('with a schema');
    const reader = createParser({ schema });
    reader.setFeature(featureNamespaces, false);
    expect(() => reader.feed('<z/>')).toThrow('needs namespaces');
  });
});

describe('the command', () => {
  const files = { 'o.xsd': ORDER, 'bad.xsd': xsd('<element/>') };

  test('validates, types and formats', () => {
    const cwd = withFiles(files)();
    const checked = run(
      ['check', '--schema', 'o.xsd', '-'],
      '<order><item>x</item><z/></order>',
      cwd,
    );
    expect([checked.status, checked.stderr.match(/not valid/g).length]).toEqual([1, 2]);
    expect(run(['records', '--schema', 'o.xsd', '--typed', '-', 'due'], FULL, cwd).stdout).toBe(
      'null\n',
    );
    expect(
      run(['format', '--schema', 'o.xsd', '-'], '<order><total/></order>', cwd).stdout,
    ).toContain('\n  <total/>\n');
    expect(run(['check', '--schema', 'bad.xsd', '-'], '<a/>', cwd)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^bad.xsd:1:/),
    });
    expect(run(['records', '--schema', 'o.xsd', '--typed', '-', 'sizes'], FULL, cwd).stdout).toBe(
      '[1.5,"-INF"]\n',
    );
    expect(run(['json', '--typed', '-'], '<a/>', cwd).status).toBe(2);
  });

  test.each([false, true])(
    'prints types that the objects satisfy, and others do not; typed: %s',
    (typed) => {
      const { stdout } = run(
        ['types', 'o.xsd', ...(typed ? ['--typed'] : [])],
        '',
        withFiles(files)(),
      );
      const values = [parseObject(FULL, { schema, typed }), { order: { item: { '#text': '1' } } }];
      const modules = values.map((value, i) => [
        `${i}.ts`,
        `${stdout}const value: Document = ${JSON.stringify(value, (_, item) => (item === -Infinity ? 0 : item))};`,
      ]);
      expect(complaintsOfTypeScript(Object.fromEntries(modules))).toEqual([
        expect.stringMatching(/^1.ts/),
      ]);
    },
  );
});
