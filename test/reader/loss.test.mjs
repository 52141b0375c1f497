// No front end drops content without a warning.
import { spawnSync } from 'node:child_process';
import { Readable } from 'node:stream';
import * as sax from 'expat-sax';
import { expect, onTestFinished, test, vi } from 'vitest';
import { root } from '../support/system.mjs';

const XML =
  '<!DOCTYPE d SYSTEM "d.dtd"><d><n k="&ouml;">M&uuml;ller</n><n k="&ouml;">&uuml;</n></d>';

function listening() {
  const warnings = [];
  return [warnings, { errorHandler: { warning: (warning) => warnings.push(warning.message) } }];
}

test('records keeps unknown references as written, and warns once for each name', async () => {
  const [warnings, options] = listening();
  const found = await Readable.from(sax.records([XML], 'n', options)).toArray();
  expect(found.map(({ attributes, text }) => [attributes.k, text])).toEqual([
    ['&ouml;', 'M&uuml;ller'],
    ['&ouml;', '&uuml;'],
  ]);
  expect(warnings).toEqual(
    [/&ouml;.*`entities`.*`dtd`/, /&uuml;.*`entities`.*`dtd`/].map((pattern) =>
      expect.stringMatching(pattern),
    ),
  );
});

test.each([
  ['records', '-', 'n'],
  ['events', '-'],
  ['check', '-'],
  ['stats', '-'],
])('so does the command %s', (...args) => {
  const { stdout, stderr, status } = spawnSync(process.execPath, [`${root}/dist/cli.js`, ...args], {
    input: XML,
    encoding: 'utf8',
  });
  expect([status, stderr.match(/&\w+;(?= is not declared.*--entities html.*--dtd)/g)]).toEqual([
    0,
    ['&ouml;', '&uuml;'],
  ]);
  expect(stdout.includes('"k":"&ouml;"')).toBe(/records|events/.test(args[0]));
  expect(stdout.includes('M&uuml;ller')).toBe(args[0] === 'records');
});

const filtered = (handler) => {
  const filter = new sax.XMLFilterBase(sax.makeParser());
  filter.setContentHandler(handler);
  return filter;
};

test.each([
  ['a plain object', {}, 1],
  ['a ContentHandler', new sax.ContentHandler(), 1],
  ['a filter before such a handler', filtered({}), 1],
  ['a generator that has no DOCTYPE', new sax.XMLGenerator({ write() {} }), 1],
  ['a handler with a skippedEntity of its own', { skippedEntity() {} }, 0],
  ['a filter before that', filtered({ skippedEntity() {} }), 0],
])('for %s, a skipped entity is so many warnings', (_, handler, count) => {
  const [warnings, options] = listening();
  sax.parseString('<!DOCTYPE d SYSTEM "d.dtd"><d>&uuml;&uuml;</d>', handler, options);
  expect(warnings).toEqual(
    Array(count).fill(expect.stringContaining('&uuml; is not declared, and is left out')),
  );
});

test('an external entity that is not read points to the option that would read it', () => {
  const [warnings, options] = listening();
  sax.parseString('<!DOCTYPE d [<!ENTITY e SYSTEM "e.xml">]><d>&e;</d>', {}, options);
  expect(warnings).toEqual([
    expect.stringMatching(/&e; is an external entity.*`externalEntities`/),
  ]);
});

test.each([
  [`<!DOCTYPE d SYSTEM "d"><d>${Array.from({ length: 50 }, (_, i) => `&e${i};`).join('')}</d>`, {}],
  [`<d>${'& '.repeat(50)}</d>`, { recover: true }],
])(
  'the default handler prints ten warnings for each document, and then one line',
  (xml, options) => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const reader = sax.createParser(options);
    for (let i = 0; i < 2; i++) reader.parse([xml]);
    const lines = [
      ...Array(10).fill([expect.stringMatching(/^<unknown>:1:/)]),
      [expect.stringContaining('more warnings were left out')],
    ];
    expect(warn.mock.calls).toEqual([...lines, ...lines]);
  },
);
