import { Readable } from 'node:stream';
import { parseObject, parseObjectAsync, recordsSync } from 'expat-sax';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check, chunkSizes, cut, documents } from '../support/documents.mjs';

describe('prefixes', () => {
  const prefixes = { i: 'urn:invoice', '': 'urn:parts' };

  test.each([
    '<Invoice xmlns="urn:invoice" xmlns:p="urn:parts" xml:lang="de"><p:ID p:k="1">7</p:ID><x xmlns="urn:x"/></Invoice>',
    '<ubl:Invoice xmlns:ubl="urn:invoice" xml:lang="de"><ID xmlns="urn:parts" xmlns:i="urn:parts" i:k="1">7</ID><i:x xmlns:i="urn:x"/></ubl:Invoice>',
  ])('give the same keys for each sender', (xml) => {
    expect(parseObject(xml, { prefixes, arrays: ['/i:Invoice/ID'] })).toEqual({
      'i:Invoice': {
        '@xml:lang': 'de',
        ID: [{ '@{urn:parts}k': '1', '#text': '7' }],
        '{urn:x}x': '',
      },
    });
    expect([...recordsSync([xml], ['ID', 'x'], { prefixes })].map(({ name }) => name)).toEqual([
      'ID',
    ]);
  });

  test("'none' keeps the prefixes of attributes that would collide", () => {
    const xml = '<p:a xmlns:p="urn:p" p:k="1" k="2" p:l="3"/>';
    expect(parseObject(xml, { prefixes: 'none' })).toEqual({
      a: { '@p:k': '1', '@k': '2', '@l': '3' },
    });
  });

  test.each([{ 'a b': 'urn:a' }, { xml: 'urn:a' }, { a: 1 }, 'all'])('refuses %j', (wrong) => {
    expect(() => parseObject('<a/>', { prefixes: wrong })).toThrow(TypeError);
  });
});

test('raw gives the content as it was written, for any cuts', () => {
  const content = `é <b  k='1'>&amp;</b>\r\n<!--c--><body/><![CDATA[<]]>`;
  const xml = `<r><item><body k="v">${content}</body><body/></item></r>`;
  check(50, chunkSizes, (sizes) => {
    const options = { shape: 'compact', raw: ['body'] };
    expect([...recordsSync(cut(Buffer.from(xml), sizes), 'item', options)]).toEqual([
      { body: [{ '@k': 'v', '#text': content }, ''] },
    ]);
  });
});

test('toXML() parses alone to the same record', () => {
  check(500, documents(), fc.boolean(), (xml, namespaces) => {
    const options = { shape: 'tree', namespaces };
    for (const record of recordsSync([xml], '/root/*/*', { ...options, details: true })) {
      const alone = parseObject(record.toXML(), options);
      expect(parseObject(record.toXML(), { namespaces: true })).toBeTypeOf('object');
      expect(alone).toMatchObject(record.value);
      expect(Object.keys(record)).not.toContain('toXML');
    }
  });
});

test('parseObjectAsync resolves only when all of the input is checked', async () => {
  expect(await parseObjectAsync(Readable.from(['<a>', 'x</a>']))).toEqual({ a: 'x' });
  await expect(parseObjectAsync(Readable.from(['<a/>', '<b/>']))).rejects.toThrow('junk');
  await expect(parseObjectAsync(['<a/>'], { shape: 'element' })).rejects.toThrow('no shape');
});
