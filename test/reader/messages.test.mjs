import { gzipSync } from 'node:zlib';
import { parseObject, recordsSync, XMLGenerator } from 'expat-sax';
import { expect, test } from 'vitest';
import { bytes, cutEvery, errorOf, eventsOf } from '../support/events.mjs';

test.each([
  [bytes('<p>caf', 0xe9, '</p>'), /1:6: .*byte 0xE9 is not UTF-8.*`encoding`/],
  [bytes('<p/>', 0xe9), /byte 0xE9 is not UTF-8/],
  ['\n<?xml version="1.0"?><p/>', /whitespace precedes the XML declaration/],
  ['<p u="/s?a=1&b=2"/>', /bare "&"/],
  ['<p>Q & A</p>', /bare "&"/],
  ['<p>&#12x;</p>', /a character reference must read/],
  ['<p>a\vb</p>', /1:4: .*U\+000B/],
  ['<p>&#11;</p>', /&#11; is not a character/],
  ['<p>1 < 2</p>', /"&lt;"/],
  ['<p k="<"/>', /"<" in an attribute value/],
  ['<p k=1/>', /must stand in straight quotes/],
  ['<p k=“1”/>', /must stand in straight quotes/],
  ['<p checked/>', /needs a value/],
  ['<p a="1"b="2"/>', /a space or ">" must follow/],
  ['<p id="1" id="2"/>', /"id" is given twice/],
  ['<p>]]></p>', /"]]>" must be written/],
  ['<p><!-- a -- b --></p>', /must not contain "--"/],
  ['<a><b></a>', /found <\/a> while <b> is still open/],
  ['<a><b>', /ends while <b> is still open/],
  ['<a><b>text<c k="', /ends while <b> is still open/],
  ['<a/><b/>', /one root element/],
  ['Not found <a/>', /text outside the root/],
  ['<a/> text<b/>', /1:5: junk .*no text after it/],
  ['<?p?>text<b/>', /text outside the root/],
  ['<t>1&nbsp;kg</t>', /&nbsp; is not declared.*`entities`/],
  ['<t k="&eacute;"/>', /&eacute; is not declared.*`entities`/],
  ['', /1:0: no element found: the input is empty/],
  [gzipSync('<p/>'), /gzip/],
  [bytes('PK', 3, 4, 20, 0), /zip archive/],
  ['{"a": 1}', /JSON/],
  ['<a/>.xml', /no text after it/],
  [' [1, 2]', /JSON/],
  ['<!doctype html><html></html>', /an HTML page/],
  [bytes('BZh91AY&SY', 0xb1), /bzip2-compressed data; decompress it first$/],
  [bytes(0xfd, '7zXZ', 0), /xz-compressed data; decompress it first$/],
  [bytes(0x28, 0xb5, 0x2f, 0xfd), /zstd-compressed data; decompress it first$/],
  [
    '<!DOCTYPE h [<!ATTLIST v t CDATA #IMPLIED\n<!ELEMENT r EMPTY>]><r/>',
    /"<!ATTLIST v" lacks its closing ">"/,
  ],
  [bytes('<p>é ', 0xfc, ' è</p>'), /0xFC is not UTF-8; `recover` would read it$/],
])('the error in %j says why', (input, message) => {
  expect(errorOf(bytes(input)).message).toMatch(message);
  expect(errorOf(cutEvery(input)).message).toMatch(message);
});

const DOCUMENT = '<?xml version="1.0"?><!DOCTYPE a><a/>';

test.each([
  [DOCUMENT.repeat(2), ['multipleDocuments', 'recover']],
  ['<a/><!DOCTYPE a><a/>', ['multipleDocuments', 'recover']],
  ['<a/><b/>', ['multipleDocuments', 'fragment', 'recover']],
  [`${DOCUMENT}<b/>`, ['multipleDocuments', 'recover']],
  ['<a/>text ', ['fragment', 'recover']],
  [`${DOCUMENT}text `, ['recover']],
  ['text <a/>', ['fragment', 'recover']],
  ['', []],
])('the error in %j names just the options that read it', (xml, options) => {
  expect(errorOf(xml).message.match(/(?<=`)\w+(?=`)/g) ?? []).toEqual(options);
  for (const option of options) {
    expect(
      eventsOf(xml, { [option]: true, errorHandler: { warning() {} } }).length,
    ).toBeGreaterThan(1);
  }
});

test('a path in place of XML, and a schema in place of a DTD, are named as such', () => {
  for (const path of ['big.xml', '/data/my feed.rss', 'https://example.org/feed?x=1']) {
    expect(() => parseObject(path)).toThrow('looks like a path or URL');
  }
  for (const head of ['', '<?xml version="1.0"?>\n']) {
    const dtd = Buffer.from(`${head}<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"/>`);
    expect(() => parseObject('<a/>', { dtd })).toThrow('an XML Schema, not a DTD');
  }
});

test('a path that misses only for its prefix gets a warning', () => {
  const warnings = [];
  const errorHandler = { warning: ({ message }) => warnings.push(message) };
  const read = (xml) => [...recordsSync([xml], 'loc', { errorHandler })].length;
  expect([read('<r><sm:loc/></r>'), read('<r><sm:loc/><loc/></r>'), read('<r/>')]).toEqual([
    0, 1, 0,
  ]);
  expect(warnings).toEqual([expect.stringContaining('no element matches: there is <sm:loc>')]);
});

test('an attribute without a value is named', () => {
  const write = () => new XMLGenerator({ write() {} }).startElement('a', { id: undefined });
  expect(write).toThrow('the value of the attribute "id" is undefined');
});

test('an unbound prefix names its tag', () => {
  expect(errorOf('<a><p:b/></a>', { namespaces: true }).message).toContain('<p:b>');
});

test('a message holds no control characters, and no endless name', () => {
  expect(errorOf('<a>', { systemId: '\x1B[2J\n' }).message).toMatch(/^\\u001b\[2J\\u000a:1:3/);
  expect(errorOf(`<${'n'.repeat(10_000)}>`).message.length).toBeLessThan(200);
});
