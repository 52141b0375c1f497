import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { createParser, propertyXmlString, records, recordsSync } from 'expat-sax';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { check, chunkSizes, cut, documents, SEED } from '../support/documents.mjs';
import { canCountDescriptors, openDescriptors, withFiles } from '../support/system.mjs';

async function collect(iterator, into = []) {
  for await (const record of iterator) into.push(record);
  return into;
}

const FEED = `<feed xmlns="urn:f" xmlns:x="urn:x/y"><entry id="1"><entry id="1a"/></entry>
  <group id="g"><entry id="2"/></group><x:entry id="3"/></feed>`;

test('a record has its name, attributes, children and own text', async () => {
  expect(await collect(records(['<r><a k="v">x<b>y</b><![CDATA[z]]></a></r>'], 'a'))).toEqual([
    {
      name: 'a',
      attributes: { k: 'v' },
      text: 'xz',
      children: [{ name: 'b', attributes: {}, children: [], text: 'y' }],
    },
  ]);
  const [record] = await collect(records([FEED], '{urn:x/y}*'));
  expect(record).toMatchObject({ name: 'x:entry', uri: 'urn:x/y', localName: 'entry' });
});

test.each([
  ['entry', false, '1 2'],
  ['entry', true, '1 2 3'],
  ['x:entry', false, '3'],
  ['x:entry', true, '3'],
  ['/feed/entry', false, '1'],
  ['group/entry', false, '2'],
  ['/entry', false, ''],
  ['/feed/*', false, '1 g 3'],
  ['/{urn:f}feed/{urn:x/y}entry', true, '3'],
  ['{}entry', true, ''],
  ['/feed//entry', false, '1 2'],
  ['feed//group//entry', false, '2'],
  ['//entry', false, '1 2'],
  ['group//group', false, ''],
  [['x:entry', 'group/entry'], false, '2 3'],
  [['entry', '/feed/entry'], false, '1 2'],
])('the path %s (namespaces: %s) finds "%s"', async (path, namespaces, ids) => {
  const found = await collect(records([FEED], path, { namespaces }));
  expect(found.map(({ attributes }) => attributes.id).join(' ')).toBe(ids);
});

test.each(['', 'a///b', '/', 'a[1]', '@id', 'a/'])('%j is no path', (path) => {
  expect(() => records([FEED], path)).toThrow('a path such as');
});

test('the records before an error come first', async () => {
  const seen = [];
  await expect(collect(records(['<r><a/><a/><a></r>'], 'a'), seen)).rejects.toThrow(
    'mismatched tag',
  );
  expect(seen).toHaveLength(2);
});

test('a record comes without more input, and leaving the loop closes the source', async () => {
  const source = new PassThrough();
  source.write('<r><a/>');
  for await (const record of records(source, 'a')) if (record) break;
  expect(source.destroyed).toBe(true);
});

test('a slow loop holds the source back', async () => {
  let sent = 0;
  function* endless() {
    yield '<r>';
    for (; ; sent += 100) yield '<a/>'.repeat(100);
  }
  const iterator = records(endless(), 'a');
  await iterator.next();
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(sent).toBeLessThan(10_000);
  await iterator.return();
});

test('one record may not outgrow its limit, though many may', async () => {
  const limits = { recordBytes: 10_000 };
  const xml = `<r>${'<a>text</a>'.repeat(1000)}</r>`;
  expect(await collect(records([xml], 'a', { limits }))).toHaveLength(1000);
  await expect(collect(records([xml], 'r', { limits }))).rejects.toThrow(
    'limits.recordBytes is 10000',
  );
});

test('details: the name, the ancestors, the place and the source', async () => {
  const xml = '<r v="1">\n <g k="é"><a>x&amp;<b/></a ><a/></g><c/></r>';
  const found = await collect(records([xml], ['a', 'c'], { details: true, shape: 'compact' }));
  const [root, group] = [
    { name: 'r', attributes: { v: '1' } },
    { name: 'g', attributes: { k: 'é' } },
  ];
  expect(found).toEqual([
    {
      value: { b: '', '#text': 'x&' },
      name: 'a',
      ancestors: [root, group],
      line: 2,
      column: 10,
      xml: '<a>x&amp;<b/></a >',
    },
    { value: '', name: 'a', ancestors: [root, group], line: 2, column: 28, xml: '<a/>' },
    { value: '', name: 'c', ancestors: [root], line: 2, column: 36, xml: '<c/>' },
  ]);
});

test("a record's source is whole, wherever the input is cut", () => {
  check(200, documents(), chunkSizes, fc.boolean(), (xml, sizes, validation) => {
    const options = { details: true, validation, errorHandler: { error() {} } };
    const [record] = recordsSync(cut(Buffer.from(xml), sizes), '/root', options);
    expect(record.xml).toMatch(/^<root.*<\/root>$/s);
    expect(xml).toContain(record.xml);
    expect(xml.replace(record.xml, '')).not.toContain('root>');
  });
  const long = `<a>${'<b>é</b>\r\n'.repeat(50_000)}</a>`;
  const found = recordsSync(Buffer.from(`<r>${long}${long}</r>`), 'a', { details: true });
  expect(Array.from(found, ({ xml }) => xml === long)).toEqual([true, true]);
});

test('recordsSync gives what records gives, in each shape', async () => {
  for (const xml of fc.sample(documents(), { seed: SEED, numRuns: 60 })) {
    for (const shape of ['element', 'compact', 'tree']) {
      const options = { shape, namespaces: xml.length % 2 === 0 };
      const expected = await collect(records([xml], '/root/*', options));
      expect([...recordsSync([xml], '/root/*', options)]).toEqual(expected);
    }
  }
});

test('recordsSync is lazy, yields the records before an error, and closes its file', () => {
  const file = withFiles({ f: `<r>${'<a/>'.repeat(100_000)}<a></r>` })('f');
  const before = canCountDescriptors && openDescriptors();
  const [first] = recordsSync(file, 'a');
  expect([first.name, canCountDescriptors && openDescriptors()]).toEqual(['a', before]);
  let count = 0;
  expect(() => {
    for (const record of recordsSync(file, 'a')) count += record.name.length;
  }).toThrow('mismatched tag');
  expect(count).toBe(100_000);
});

test('calls of next() that overlap are answered in order', async () => {
  const iterator = records(['<r><a>1</a>', '<a>2</a><a>3</a></r>'], 'a', { shape: 'compact' });
  const results = await Promise.all(Array.from({ length: 5 }, () => iterator.next()));
  expect(results.map(({ value }) => value)).toEqual(['1', '2', '3', undefined, undefined]);
});

test('wrong arguments throw at once, and XML as a string points to what works', async () => {
  expect(() => records([FEED], [])).toThrow('a path is needed');
  expect(() => records([FEED], 'a', { shape: 'flat' })).toThrow('element, compact and tree');
  expect(() => recordsSync([FEED], 'a', { arrays: ['b'] })).toThrow('for the shape "compact"');
  await expect(records('<a/>', 'a').next()).rejects.toThrow('Buffer.from(xml)');
});

test('a source is closed however early the loop is left', async () => {
  const quiet = new PassThrough();
  const stream = Readable.from(records(quiet, 'm')).resume();
  await new Promise(setImmediate);
  await once(stream.destroy(), 'close');

  const unread = new PassThrough();
  await records(unread, 'm').return();
  const file = { read: () => null, close: vi.fn() };
  recordsSync(file, 'm').return();
  expect([quiet.destroyed, unread.destroyed, file.close.mock.calls]).toEqual([true, true, [[]]]);
});

test('a source or a DTD that fails before it is read rejects the loop', async () => {
  const missing = () => createReadStream(withFiles()('missing'));
  const [source, dtd] = [missing(), missing()];
  const iterators = [records(source, 'a'), records(['<a/>'], 'a', { dtd })];
  await vi.waitFor(() => expect(source.closed && dtd.closed).toBe(true));
  for (const iterator of iterators) await expect(iterator.next()).rejects.toThrow('ENOENT');
});

test("the source has XML 1.1's line ends as they were written", () => {
  const element = '<a k="\x85">\r\x85\u2028</a>';
  for (const sizes of [[1], [100]]) {
    const input = cut(Buffer.from(`<?xml version="1.1"?><r>\u2028${element}</r>`), sizes);
    const [record] = recordsSync(input, 'a', { details: true, xml11: true });
    expect([record.xml, record.value.text]).toEqual([element, '\n\n']);

    const sources = [];
    const reader = createParser({ xml11: true });
    reader.setContentHandler({
      characters: () => sources.push(reader.getProperty(propertyXmlString)),
    });
    reader.parse(input);
    expect(sources).toEqual(['\u2028', '\r\x85\u2028']);
  }
});

test('a deep record has its ancestors too', () => {
  const xml = `${'<d>'.repeat(50)}<g k="1"><a/></g><g k="2"><a/></g>${'</d>'.repeat(50)}`;
  const found = JSON.parse(JSON.stringify([...recordsSync([xml], 'a', { details: true })]));
  expect(found.map(({ ancestors }) => [ancestors.length, ancestors.at(-1).attributes.k])).toEqual([
    [51, '1'],
    [51, '2'],
  ]);
});

test("a record's source counts against its limit", () => {
  const xml = `<a>${'<!-- nothing to keep -->'.repeat(10_000)}</a>`;
  const options = { details: true, limits: { recordBytes: 100_000 } };
  expect(() => [...recordsSync([xml], 'a', options)]).toThrow('limits.recordBytes');
});
