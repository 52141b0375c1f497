// Holds the tables of docs/migrating.md to the real fast-xml-parser and xml2js.
import { readFileSync } from 'node:fs';
import { parseObject, stringify } from 'expat-sax';
import { XMLBuilder, XMLParser } from 'fast-xml-parser';
import { describe, expect, test } from 'vitest';
import xml2js from 'xml2js';
import { check, documents } from '../support/documents.mjs';

const guide = readFileSync(new URL('../../docs/migrating.md', import.meta.url), 'utf8');
const evaluate = (fields) => new Function(`return { ${fields} }`)();
const plain = (value) => JSON.parse(JSON.stringify(value));

/** Returns the rows of a section that have nothing but options on both sides. The first is the base of the others. */
function rowsOf(heading) {
  const [section] = new RegExp(`## From ${heading}\\n[^]*?\\n## `).exec(guide);
  return [...section.matchAll(/^\| `(\w+: [^`]*)` \| `(\w+: [^`]*)` \|$/gm)].map(
    ([, theirs, ours]) => [theirs, ours],
  );
}

const XML = `<shop xmlns:p="urn:p" open="yes">
  <item id="1"><title> Tea &amp; cake </title><price>4.50</price></item>
  <note lang="en"><![CDATA[<closed>]]></note>
  <p:code>007</p:code>
  <body><b>bold</b></body>
  <tag>a</tag><tag>b</tag><empty/>
</shop>`;

const readers = {
  'fast-xml-parser': async (xml, options) => new XMLParser(options).parse(xml),
  xml2js: (xml, options) => xml2js.parseStringPromise(xml, options),
};

describe.each(Object.entries(readers))('%s', (name, read) => {
  const rows = rowsOf(name);
  const [theirBase, ourBase] = rows[0].map(evaluate);

  test('has its rows', () => expect(rows.length).toBeGreaterThan(3));

  test.each(rows)('%s gives what %s does', async (theirs, ours) => {
    const expected = plain(await read(XML, { ...theirBase, ...evaluate(theirs) }));
    expect(parseObject(XML, { ...ourBase, ...evaluate(ours) })).toEqual(expected);
    // A row whose option changed nothing in this document would prove nothing.
    if (theirs !== rows[0][0]) expect(expected).not.toEqual(plain(await read(XML, theirBase)));
  });
});

test.each([
  ['fast-xml-parser', '<a>007</a>', {}, { a: 7 }, { a: '007' }],
  ['fast-xml-parser', '<a k="1"> x </a>', {}, { a: 'x' }, { a: { '@k': '1', '#text': ' x ' } }],
  [
    'fast-xml-parser',
    '<a k=" 1 "/>',
    { ignoreAttributes: false },
    { a: { '@_k': '1' } },
    { a: { '@k': ' 1 ' } },
  ],
  [
    'fast-xml-parser',
    '<?xml version="1.0"?><a>x <b/> y</a>',
    {},
    { '?xml': '', a: { b: '', '#text': 'xy' } },
    { a: { b: '', '#text': 'x  y' } },
  ],
  [
    'xml2js',
    '<a k="1"><b>x</b></a>',
    {},
    { a: { $: { k: '1' }, b: ['x'] } },
    { a: { '@k': '1', b: 'x' } },
  ],
])('what changes silently from %s: %s', async (name, xml, options, theirs, ours) => {
  expect(plain(await readers[name](xml, options))).toEqual(theirs);
  expect(parseObject(xml)).toEqual(ours);
});

test.each([
  [{ explicitArray: true }, { arrays: ['/*//*'] }, '<a><b><c>1</c></b><d/></a>'],
  [{ explicitCharkey: true }, { objects: ['*'] }, '<a><b>1</b></a>'],
  [
    { tagNameProcessors: [xml2js.processors.stripPrefix] },
    { prefixes: 'none' },
    '<xml:a><xml:b>1</xml:b></xml:a>',
  ],
])('xml2js with %o agrees, apart from what the table says', async (theirs, ours, xml) => {
  const expected = await readers.xml2js(xml, { explicitArray: false, ...theirs });
  expect(parseObject(xml, { textKey: '_', ...ours })).toEqual(plain(expected));
});

const AS_XML2JS = { arrays: true, attributesKey: '$', textKey: '_' };

/** The guide lists these differences: line ends, whitespace in attributes, and CDATA that is only whitespace. */
const likeForXml2js = documents({ dtd: false }).map((xml) =>
  xml
    .replace(/\r/g, '\n')
    .replace(/<!\[CDATA\[/g, '$&x')
    .replace(/=\s*("[^"]*"|'[^']*')/g, (value) => value.replace(/[\t\n]/g, ' ')),
);

test("three options give the objects of xml2js's defaults, and each writes what the other reads", () => {
  const read = (xml) => {
    let result;
    xml2js.parseString(xml, (error, value) => (result = error ?? plain(value)));
    return result;
  };
  check(2000, likeForXml2js, (xml) => {
    const value = read(xml);
    expect(JSON.stringify(parseObject(xml, AS_XML2JS))).toBe(JSON.stringify(value));
    expect(read(stringify(value, { attributesKey: '$', textKey: '_' }))).toEqual(value);
    const built = new xml2js.Builder({ renderOpts: { pretty: false } }).buildObject(value);
    expect(plain(parseObject(built, AS_XML2JS))).toEqual(read(built));
  });
});

test("stringify writes the DOCTYPE of xml2js's builder", () => {
  const built = new xml2js.Builder({
    xmldec: { version: '1.0', encoding: 'UTF-8' },
    doctype: { pubID: '-//A//EN', sysID: 'a.dtd' },
  }).buildObject({ a: 'x' });
  expect(
    stringify(
      { a: 'x' },
      { declaration: true, doctype: { publicId: '-//A//EN', systemId: 'a.dtd' } },
    ),
  ).toBe(built);
});

test('fast-xml-parser reads what we refuse', () => {
  expect(new XMLParser().parse('<a>Q&A</a>')).toEqual({ a: 'Q&A' });
  expect(() => parseObject('<a>Q&A</a>')).toThrow('recover');
});

test("stringify writes the values of fast-xml-parser's builder", () => {
  const value = { a: { '@_k': '1', b: ['x & y', { '@_j': '2', '#text': 'z' }] } };
  expect(stringify(value, { attributePrefix: '@_' })).toBe(
    new XMLBuilder({ ignoreAttributes: false }).build(value),
  );
});
