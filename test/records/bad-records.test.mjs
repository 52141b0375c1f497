import { loadSchema, records, recordsSync } from 'expat-sax';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chunkSizes, cut } from '../support/documents.mjs';
import { build, DAMAGES, dumps, holds, logOf } from '../support/dumps.mjs';

const damages = fc.dictionary(
  fc.constantFrom(0, 1, 2, 3, 4, 5),
  fc.constantFrom(...Object.keys(DAMAGES)),
  { maxKeys: 3 },
);
const damaged = (dump, which) => build(dump, (text, i) => DAMAGES[which[i]]?.(text) ?? text);
const isBad = (entry) => 'bad' in entry;

/** Every record is either yielded as in the undamaged run, or lies in one bad stretch. Returns those that are yielded. */
function account(log, { bytes, spans }, whole, which) {
  let end = 0;
  for (const entry of log) {
    expect(entry.fatal).toBeUndefined();
    expect(entry.start).toBeGreaterThanOrEqual(end);
    end = entry.end;
    if (isBad(entry)) expect(entry.bytes).toEqual(bytes.subarray(entry.start, entry.end));
  }
  return spans.flatMap((span, i) => {
    const [entry, ...others] = log.filter(
      ({ start, end }) => start <= span.start && span.start < end,
    );
    expect([Boolean(entry), others]).toEqual([true, []]);
    if (isBad(entry)) return [];
    expect([entry.start, entry.end, entry.value, which[i]]).toEqual([
      span.start,
      span.end,
      whole[i].value,
      undefined,
    ]);
    return [i];
  });
}

test('each damaged record is reported, and each other one is yielded, however the input is cut', () =>
  holds(300, dumps([0, 1]), damages, chunkSizes, async (dump, which, sizes) => {
    const input = damaged(dump, which);
    const whole = await logOf(build(dump).bytes, 'rec', input.options);
    const log = await logOf(cut(input.bytes, sizes), 'rec', input.options, { onBad: true });
    expect(account(log, input, whole, which)).toEqual([...whole.keys()].filter((i) => !which[i]));
    expect(log.length).toBe(whole.length);
    expect(await logOf(input.bytes, 'rec', input.options, { onBad: true })).toEqual(log);
    const rows = await logOf(
      cut(input.bytes, sizes),
      'rec',
      { ...input.options, details: false, fields: { id: '@id' } },
      { onBad: true },
    );
    expect(rows).toEqual(
      log.map((entry) => (isBad(entry) ? entry : { value: { id: entry.value.attributes.id } })),
    );
  }));

// An open section may end at the terminator of a later one, and such a document can be well-formed.
const certainDamages = damages.filter(
  (which) => !/open(Cdata|Instruction)/.test(Object.values(which).join()),
);

test('the account adds up beside comments, CDATA sections and nested records', () =>
  holds(300, dumps(), certainDamages, chunkSizes, async (dump, which, sizes) => {
    const input = damaged(dump, which);
    const whole = await logOf(build(dump).bytes, 'rec', input.options);
    const log = await logOf(cut(input.bytes, sizes), 'rec', input.options, { onBad: true });
    const yielded = account(log, input, whole, which);
    if (Object.keys(which).length < 2)
      expect(yielded).toEqual([...whole.keys()].filter((i) => !which[i]));
  }));

test('a file that is cut anywhere gives the records before the cut, and reports the rest', () =>
  holds(200, dumps([0, 1, 2, 3]), fc.nat(), fc.boolean(), async (dump, place, recover) => {
    const { bytes, spans, options } = build(dump);
    const length = spans[0].start + (place % (spans.at(-1).end - spans[0].start));
    const whole = await logOf(bytes, 'rec', options);
    const log = await logOf(
      bytes.subarray(0, length),
      'rec',
      { ...options, recover },
      { onBad: true },
    );
    const before = whole.filter(({ end }) => end <= length);
    expect(log.filter((entry) => !isBad(entry))).toEqual(before);
    const reports = log.slice(before.length);
    const cutRecord = spans.find(({ start, end }) => start + 8 < length && length < end);
    if (cutRecord)
      expect([reports[0].start, reports.at(-1).end]).toEqual([cutRecord.start, length]);
    else if (!recover) expect(reports.length).toBe(1);
  }));

test('with recover, damage costs no other record', () =>
  holds(
    300,
    dumps([0, 1]),
    damages,
    chunkSizes,
    fc.boolean(),
    async (dump, which, sizes, onBad) => {
      const { bytes, spans, options } = damaged(dump, which);
      const whole = await logOf(build(dump).bytes, 'rec', options);
      const log = await logOf(cut(bytes, sizes), 'rec', { ...options, recover: true }, { onBad });
      for (const [i, span] of spans.entries()) {
        const entries = log.filter(({ start }) => start === span.start);
        if (!which[i])
          expect(entries).toMatchObject([{ ...span, value: whole[i].value, problems: [] }]);
        else if (onBad)
          expect(entries.map((entry) => isBad(entry) || entry.problems.length > 0)).toEqual([true]);
      }
    },
  ));

test('a well-formed document loses nothing to those options', () =>
  holds(100, dumps(), chunkSizes, fc.boolean(), async (dump, sizes, recover) => {
    const { bytes, spans, options } = build(dump);
    const log = await logOf(cut(bytes, sizes), 'rec', { ...options, recover }, { onBad: true });
    expect(log).toEqual(await logOf(bytes, 'rec', options));
    expect(log).toMatchObject(spans);
  }));

function read(xml, path, options) {
  const log = [];
  const note = (error) => void log.push(error.message);
  const given = { shape: 'compact', errorHandler: { warning: note, error: note }, ...options };
  if (given.onBadRecord)
    given.onBadRecord = ({ bytes, start, end }) => void log.push(`bad ${bytes ?? [start, end]}`);
  for (const record of recordsSync([xml], path, given)) log.push(record);
  return log;
}

const schema = loadSchema(
  Buffer.from(
    `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="c"><complexType><sequence>
    <element name="b" type="int" maxOccurs="unbounded"/></sequence></complexType></element></schema>`,
  ),
);

test('the error handler hears of a violation just before its record', async () => {
  const xml = '<c><b>1</b><b>x</b><b>3</b></c>';
  expect(read(xml, 'b', { schema })).toEqual(['1', expect.stringContaining('"x"'), 'x', '3']);
  const log = [];
  const errorHandler = { error: () => void log.push('error') };
  for await (const { text } of records([xml], 'b', { schema, errorHandler })) log.push(text);
  expect(log).toEqual(['1', 'error', 'x', '3']);
  expect(read(xml, 'b', { schema, onBadRecord: true })).toEqual(['1', 'bad <b>x</b>', '3']);
});

test('with recover, a missing end tag does not take in the records after it', () => {
  const log = read('<d><p>1<p>2</p><p>3</p></d>', '/d/p', { recover: true });
  expect(log).toEqual([expect.stringContaining('<p> has no end tag'), '1', '2', '3']);
});

test('with recover, a warning tells of an element that has hidden a match', () => {
  const log = read('<c>\n<link>\n<i>1</i></c>', '/c/i', { recover: true });
  expect(log.join()).toContain('<link> opens in line 2 and has no end tag, so it has hidden');
});

test('a repaired record has its problems, and toXML can replace what XML does not allow', () => {
  const xml = '<r><b id="a 5" disk"></b><b k="a&#x0E;b"/></r>';
  const [, first, ...rest] = read(xml, 'b', { recover: true, details: true }).filter(
    (entry, i) => i === 0 || entry.toXML,
  );
  expect(first.problems.length).toBeGreaterThan(0);
  expect(() => rest[0].toXML()).toThrow('invalidCharacters');
  expect(rest[0].toXML({ invalidCharacters: 'replace' })).toBe('<b k="a\uFFFDb"/>');
});

test('a record that is too large, or whose convert throws, is a bad one', () => {
  const limits = { recordBytes: 1000 };
  const xml = `<r><b>1</b><b>${'x'.repeat(2000)}</b><b>no</b><b>4</b></r>`;
  const expected = [1n, 'bad 11,2018', 'bad <b>no</b>', 4n];
  expect(read(xml, 'b', { limits, convert: { b: BigInt }, onBadRecord: true })).toEqual(expected);
  const rows = read(xml, 'b', {
    limits,
    fields: { n: '.' },
    convert: { n: BigInt },
    onBadRecord: true,
  });
  expect(rows.map((row) => row.n ?? row)).toEqual(expected);
});

test('a fault between records is reported, and one before the root or over another limit is fatal', () => {
  expect(read('<r><b>1</b> & <b>2</b></r>', 'b', { onBadRecord: true })).toEqual([
    '1',
    'bad & ',
    '2',
  ]);
  expect(() => read('<!DOCTYPE><r><b/></r>', 'b', { onBadRecord: true })).toThrow(
    '1:9: not well-formed',
  );
  const deep = '<r><b><c><c><c/></c></c></b></r>';
  expect(() => read(deep, 'b', { onBadRecord: true, limits: { depth: 3 } })).toThrow('depth');
});

test.each(['', '<!--', '<![CDATA[', '<t k="', '<?p '])(
  'a record that ends with %j spares many megabytes after it',
  (opener) => {
    const good = `<b><t>${'x'.repeat(1000)}</t></b>`;
    const xml = Buffer.from(`<r>${good}<b>${opener}${good.repeat(20_000)}</r>`);
    for (const fields of [undefined, { t: 't' }]) {
      const bad = [];
      const onBadRecord = ({ bytes }) => void bad.push(String(bytes));
      const count = [
        ...recordsSync(xml, '/r/b', {
          fields,
          onBadRecord,
          limits: { recordBytes: 1e6, amplificationThreshold: 1000 },
        }),
      ].length;
      expect([count, bad]).toEqual([20_001, [`<b>${opener}`]]);
    }
  },
);

test('onBadRecord may wait, and may throw to stop', async () => {
  const xml = ['<r><b>1</b><b>&</b><b>3</b></r>'];
  const log = [];
  const slowly = () => new Promise((resolve) => setTimeout(resolve, 5)).then(() => log.push('bad'));
  for await (const { text } of records(xml, 'b', { onBadRecord: slowly })) log.push(text);
  expect(log).toEqual(['1', 'bad', '3']);
  const rethrow = ({ error }) => Promise.reject(error);
  expect(
    (await logOf(xml, 'b', { onBadRecord: rethrow })).map(({ xml, fatal }) => xml ?? fatal),
  ).toEqual(['<b>1</b>', 'INVALID_TOKEN 1:15']);
});

test('an error says where a distant element opened', () => {
  expect(() => [...recordsSync([`<a>\n<b>${'\n'.repeat(1000)}</a>`], 'x')]).toThrow(
    '<b> is still open, since line 2',
  );
});
