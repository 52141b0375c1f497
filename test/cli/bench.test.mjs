// The command `bench`. Nothing here depends on a time: a baseline's ratio is either tiny or huge.
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { run } from '../support/command.mjs';
import { withFiles } from '../support/system.mjs';

const XML = `<r>${'<a k="1">text</a>'.repeat(500)}</r>`;
const bench = (files, ...flags) =>
  run(['bench', '--rounds', '1', ...flags], '', withFiles({ 'a.xml': XML, ...files })());

const HANDLER = {
  'handler.mjs':
    'export default class { async startElementNS() {} }\nexport const options = { namespaces: true };',
};
const baselineWith = (ratio) =>
  JSON.stringify({
    ratios: [
      { parser: 'expat-sax, your handler', against: 'reference', byDocument: { 'a.xml': ratio } },
    ],
  });

test('measures events and objects beside the installed peers, and fails the row that miscounts', () => {
  const files = {
    'b|.xml.gz': gzipSync(XML),
    'node_modules/xml2js/package.json': '{ "name": "xml2js", "version": "0.0.1" }',
    'node_modules/xml2js/index.js': 'exports.parseStringPromise = async () => ({ r: "" });',
    'node_modules/sax/package.json': '{ "name": "expat-sax-sax", "version": "0.1.0" }',
  };
  const { status, stdout, stderr } = bench(files, 'b|.xml.gz');
  expect(stderr).toBe('xml2js failed on b|.xml.gz: it counted 1 elements, not 501\n');
  expect(
    stdout
      .replace(/ +/g, ' ')
      .replace(/\| [\d.]+ \|/g, '| N |')
      .split('\n')
      .slice(2)
      .filter((line) => /\w/.test(line)),
  ).toEqual([
    '| Ratio of speeds | b\\|.xml.gz |',
    '| expat-sax, events ÷ reference | N |',
    '| expat-sax, objects ÷ xml2js | failed |',
    '| expat-sax, objects ÷ reference | N |',
    '| MB/s | b\\|.xml.gz |',
    '| expat-sax, events | N |',
    '| expat-sax, objects | N |',
    '| xml2js 0.0.1 | failed |',
    '| reference | N |',
  ]);
  expect(status).toBe(0);
});

test.each([
  [1e-9, 0, /^ok: /],
  [1e9, 1, /^REGRESSION: expat-sax, your handler against reference/],
])('a baseline with the ratio %d gives the status %i', (ratio, status, verdict) => {
  const result = bench(
    { ...HANDLER, 'base.json': baselineWith(ratio) },
    '--handler',
    'handler.mjs',
    '--json',
    '--baseline',
    'base.json',
    'a.xml',
  );
  expect(result).toMatchObject({ status, stderr: expect.stringMatching(verdict) });
  expect(JSON.parse(result.stdout).ratios).toEqual(
    JSON.parse(baselineWith(0), (key, value) => (key === 'a.xml' ? expect.any(Number) : value))
      .ratios,
  );
});

test.each([
  [
    'throws',
    'module.exports = { startElement() { throw new Error("no database"); } };',
    'no database',
  ],
  ['ends its process', 'module.exports = () => process.exit(3);', 'the status 3'],
])('a handler that %s fails the run', (_, code, reason) => {
  expect(bench({ 'h.cjs': code }, '--handler', 'h.cjs', 'a.xml')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(reason),
  });
});

test.each([
  [['bad.xml'], 1, 'bad.xml:1:5: mismatched tag'],
  [['--baseline', 'a.xml', 'a.xml'], 2, 'not the output of a run with --json'],
  [['--max-regression', '5', 'a.xml'], 2, 'needs --baseline'],
])('%j is refused before anything is measured', (flags, status, words) => {
  expect(bench({ 'bad.xml': '<a></b>' }, ...flags)).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringContaining(words),
  });
});

test.each([
  [
    'a document',
    {
      parser: 'expat-sax, your handler',
      against: 'reference',
      byDocument: { 'a.xml': 1e-9, 'b.xml': 1 },
    },
    1,
    'b.xml was not measured',
  ],
  [
    'a peer',
    { parser: 'expat-sax, your handler', against: 'sax', byDocument: { 'a.xml': 1 } },
    0,
    'not compared: expat-sax, your handler against sax',
  ],
])(
  'a baseline with a byte-order mark, and with %s that the run lacks',
  (_, ratio, status, words) => {
    const { ratios } = JSON.parse(baselineWith(1e-9));
    const files = {
      ...HANDLER,
      'base.json': `\uFEFF${JSON.stringify({ ratios: [...ratios, ratio] })}`,
    };
    const result = bench(files, '--handler', 'handler.mjs', '--baseline', 'base.json', 'a.xml');
    expect(result).toMatchObject({ status, stderr: expect.stringContaining(words) });
  },
);

test('a handler that never settles is reported', () => {
  const files = { 'handler.mjs': 'export default { startElement: () => new Promise(() => {}) };' };
  expect(bench(files, '--handler', 'handler.mjs', 'a.xml')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('never settle'),
  });
});
