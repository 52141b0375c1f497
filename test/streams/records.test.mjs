import { PassThrough } from 'node:stream';
import { records } from 'expat-sax';
import { expect, test } from 'vitest';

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
])('the path %s (namespaces: %s) finds "%s"', async (path, namespaces, ids) => {
  const found = await collect(records([FEED], path, { namespaces }));
  expect(found.map(({ attributes }) => attributes.id).join(' ')).toBe(ids);
});

test.each(['', 'a//b', 'a[1]', '@id', 'a/'])('%j is no path', (path) => {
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
