import { createReadStream } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { loadSchema, ranges, records, recordsSync } from 'expat-sax';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chunkSizes, cut } from '../support/documents.mjs';
import { build, DAMAGES, dumps, holds, logOf } from '../support/dumps.mjs';
import { withFiles, withServer, withThreadedServer } from '../support/system.mjs';

const damages = fc.dictionary(
  fc.constantFrom(0, 1, 2, 3, 4, 5),
  fc.constantFrom(...Object.keys(DAMAGES)),
  { maxKeys: 2 },
);
const stored = (value) => JSON.parse(JSON.stringify(value));
const modes = fc.constantFrom(
  [{}, false],
  [{}, true],
  [{ recover: true }, false],
  [{ recover: true }, true],
);
const cases = fc.oneof(fc.tuple(dumps(), fc.constant({})), fc.tuple(dumps([0, 1]), damages));

async function all(iterator) {
  const items = [];
  for await (const item of iterator) items.push(item);
  return items;
}

test('resuming from any record gives the rest of the unbroken run, with the same checkpoints', () =>
  holds(120, cases, modes, chunkSizes, async ([dump, which], [mode, onBad], sizes) => {
    const { bytes, options } = build(dump, (text, i) => DAMAGES[which[i]]?.(text) ?? text);
    const checkpoints = [];
    const whole = await logOf(bytes, 'rec', { ...options, ...mode }, { onBad, checkpoints });
    for (const [count, from] of Object.entries(checkpoints)) {
      const later = [];
      const given = { ...options, ...mode, from };
      expect(await logOf(bytes, 'rec', given, { onBad, checkpoints: later })).toEqual(
        whole.slice(count),
      );
      // What is read again after a fault counts again as expansion, so only the places are the same then.
      const compared = Object.keys(which).length > 0 ? ({ offset }) => offset : (all) => all;
      expect(later.slice(1).map(compared)).toEqual(
        checkpoints.slice(Number(count) + 1).map(compared),
      );
      expect(await logOf(cut(bytes, sizes), 'rec', given, { onBad })).toEqual(whole.slice(count));
    }
  }));

test('ranges of any size together give the unbroken run', () =>
  holds(
    200,
    cases,
    modes,
    fc.integer({ min: 1, max: 500 }),
    async ([dump, which], [mode, onBad], size) => {
      const { bytes, options } = build(dump, (text, i) => DAMAGES[which[i]]?.(text) ?? text);
      const given = { ...options, ...mode };
      const whole = await logOf(bytes, 'rec', given, { onBad });
      const pieces = [];
      let failure;
      try {
        for await (const range of ranges(bytes, 'rec', {
          ...given,
          bytes: size,
          onBadRecord: onBad ? () => {} : null,
        })) {
          pieces.push(...(await logOf(bytes, 'rec', { ...given, ...stored(range) }, { onBad })));
        }
      } catch (error) {
        failure = `${error.code} ${error.getLineNumber()}:${error.getColumnNumber()}`;
      }
      expect(pieces).toEqual(whole);
      expect(failure).toBe(whole.at(-1).fatal);
    },
  ));

const XML = `<!DOCTYPE d [<!ENTITY e "é">]>\n<d xmlns:p="u"><g k="1">${'<p:r>&e;</p:r>\n'.repeat(20_000)}<p:r>last</p:r></g></d>`;
const OPTIONS = { namespaces: true, shape: 'compact' };
const lastButOne = [...recordsSync(Buffer.from(XML), 'r', { ...OPTIONS, details: true })]
  .at(-2)
  .checkpoint();
const rest = (source, options) =>
  all(records(source, 'r', { ...OPTIONS, from: lastButOne, ...options }));

test('a file is not read up to the checkpoint', async () => {
  const damaged = Buffer.from(XML).fill('&', 2000, 250_000);
  const file = withFiles({ 'd.xml': damaged })('d.xml');
  for (const source of [file, damaged, createReadStream(file)])
    expect(await rest(source)).toEqual(['last']);
  expect(await rest(file, { decompress: true, onProgress() {} })).toEqual(['last']);
  expect([...recordsSync(file, 'r', { ...OPTIONS, from: lastButOne })]).toEqual(['last']);
  expect(await rest([XML])).toEqual(['last']);
});

test('compressed input is read and dropped up to the checkpoint', async () => {
  const packed = gzipSync(XML);
  const [, { from }] = await all(
    ranges(packed, 'r', { ...OPTIONS, decompress: true, bytes: 299_000 }),
  );
  expect(await rest(packed, { decompress: true, from })).toEqual(await rest([XML], { from }));
});

test.each([true, false])(
  'a URL is asked for a range; the server honours it: %s',
  async (honours) => {
    const bytes = Buffer.from(XML);
    let sent = 0;
    const origin = await withServer(({ headers }, response) => {
      const [, from, to] = (honours && /(\d+)-(\d*)/.exec(headers.range ?? '')) || [];
      const body = from ? bytes.subarray(Number(from), to ? Number(to) + 1 : undefined) : bytes;
      sent += body.length;
      if (from)
        response.writeHead(206, {
          'content-range': `bytes ${from}-${Number(from) + body.length - 1}/${bytes.length}`,
        });
      response.end(body);
    });
    expect(await rest(origin)).toEqual(['last']);
    expect(sent < 2000).toBe(honours);
    const rows = [];
    for await (const range of ranges(origin, 'r', { ...OPTIONS, bytes: 100_000 }))
      rows.push(...(await rest(origin, range)));
    expect(rows.length).toBe(20_001);
  },
);

test('recordsSync resumes at a URL', async () => {
  const { origin } = await withThreadedServer({ '/': XML });
  expect([...recordsSync(origin, 'r', { ...OPTIONS, from: lastButOne })]).toEqual(['last']);
});

test.each([
  [`${XML} `, 'it has'],
  [XML.replace('k="1"', 'k="2"'), 'its beginning differs'],
  [XML.replace('&e;</p:r>\n<p:r>last', 'eee</p:r>\n<p:r>last'), 'the bytes at that place differ'],
])('a changed file is refused (%#)', (xml, cause) =>
  expect(rest(Buffer.from(xml))).rejects.toThrow(cause),
);

test('a damaged checkpoint is refused, and so is a check of the whole document', () => {
  const reading = (options) => () => records([XML], 'r', { from: lastButOne, ...options });
  for (const key of Object.keys(lastButOne)) {
    for (const value of [7, 'x', [[]]])
      expect(reading({ from: { ...lastButOne, [key]: value } })).toThrow(/checkpoint/);
  }
  const schema = loadSchema(Buffer.from('<schema xmlns="http://www.w3.org/2001/XMLSchema"/>'));
  expect(reading({ schema })).toThrow('needs the whole document');
  expect(reading({ validation: true })).toThrow('needs the whole document');
});

test('limits hold in a range as in the whole', async () => {
  const xml = Buffer.from(
    `<!DOCTYPE d [<!ENTITY e "${'x'.repeat(1000)}">]><d>${'<r>&e;</r>'.repeat(100)}</d>`,
  );
  for (const limits of [
    { amplification: 20, amplificationThreshold: 10_000 },
    { documentBytes: 1500 },
  ]) {
    const checkpoints = [];
    const whole = await logOf(xml, 'r', { limits }, { checkpoints });
    expect(whole.at(-1).fatal).toMatch('LIMIT');
    expect(await logOf(xml, 'r', { limits, from: checkpoints[20] })).toEqual(whole.slice(20));
  }
});

test('a record from an entity has no checkpoint, and ranges are cut elsewhere', async () => {
  const xml = Buffer.from(
    '<!DOCTYPE d [<!ENTITY e "<r>1</r><r>2</r>">]><d>&e;<r>3</r><r>4</r></d>',
  );
  const [first] = recordsSync(xml, 'r', { details: true });
  expect(first.checkpoint).toThrow('comes from an entity');
  const list = await all(ranges(xml, 'r', { bytes: 1 }));
  expect(list.map((range) => [...recordsSync(xml, 'r', { ...range, shape: 'compact' })])).toEqual([
    ['1', '2', '3'],
    ['4'],
    [],
  ]);
});

// This checkpoint stands for those that users have stored. It must never be changed.
test('a stored checkpoint of version 1 opens', () => {
  const xml =
    '<!DOCTYPE d [<!ENTITY e "é">]>\r\n<d xmlns:p="u"><g k="1"><p:r>&e;</p:r>\r\n<p:r>&e;2</p:r></g></d>';
  const from = {
    version: 1,
    offset: 71,
    byteIndex: 71,
    line: 2,
    column: 38,
    expansion: 4,
    prolog: [48, 33],
    laterProlog: null,
    open: [
      ['<d xmlns:p="u">', 2],
      ['<g k="1">', 2],
    ],
    names: ['p:r'],
    size: 96,
    head: 2340878655,
    tail: 2340878655,
    check: 3648433098,
  };
  expect([
    ...recordsSync(Buffer.from(xml), 'r', { ...OPTIONS, details: true, from }),
  ]).toMatchObject([
    {
      value: 'é2',
      line: 3,
      column: 0,
      start: 73,
      ancestors: [{ name: 'd' }, { attributes: { k: '1' } }],
    },
  ]);
});
