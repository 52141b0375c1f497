// The benchmark's arithmetic and reports. Nothing here is timed.
import { expect, test } from 'vitest';
import { compareWithBaseline } from '../../dist/bench.js';
import { toSvg } from '../../scripts/bench/chart.mjs';
import { toMarkdown } from '../../scripts/bench/markdown.mjs';
import { computeRatios } from '../../scripts/bench/ratios.mjs';
import { textOf } from '../support/events.mjs';

function reportOf(speeds) {
  const documents = [
    { name: 'a|b', group: 'real' },
    { name: 'c', group: 'real' },
    { name: 'm', group: 'message' },
  ];
  const results = Object.entries(speeds).flatMap(([parser, row]) =>
    row.map((megabytesPerSecond, i) => ({
      parser,
      document: documents[i].name,
      megabytesPerSecond,
      spread: 0.1,
      peakMegabytes: 50,
    })),
  );
  return {
    machine: 'M',
    documents,
    results,
    failures: [],
    loadMilliseconds: {},
    ratios: computeRatios({ documents, results }),
  };
}

const report = reportOf({
  'expat-sax': [200, 800, 100],
  saxes: [100, 100, 100],
  ltx: [400, 50, 10],
});

test('a mean is geometric, and over the real documents alone', () => {
  expect(report.ratios).toEqual([
    {
      parser: 'expat-sax',
      against: 'saxes',
      mean: expect.closeTo(4),
      byDocument: { 'a|b': 2, c: 8, m: 1 },
    },
    {
      parser: 'expat-sax',
      against: 'fastest peer',
      mean: expect.closeTo(2),
      byDocument: { 'a|b': 0.5, c: 8, m: 1 },
    },
  ]);
});

test('a slower machine is no regression, and a lower ratio is', () => {
  const lossOf = (speeds) =>
    compareWithBaseline(reportOf(speeds).ratios, report.ratios)[0].lossPercent;
  expect(lossOf({ 'expat-sax': [100, 400, 50], saxes: [50, 50, 50] })).toBeCloseTo(0);
  expect(lossOf({ 'expat-sax': [150, 600], saxes: [100, 100] })).toBeCloseTo(25);
});

test("the table keeps a file's name in its cell, and the chart is XML", () => {
  expect(toMarkdown(report)).toMatch(/mean \| a\\\|b \|[^]*expat-sax ÷ saxes +\| 4\.00 \| 2\.00/);
  expect(textOf(toSvg(report))).toContain('expat-sax|4.00×');
});
