import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const script = fileURLToPath(new URL('dependents.cjs', import.meta.url));
const run = (...args) => JSON.parse(execFileSync(process.execPath, [script, ...args]));

test.each([
  ['xml2js', 'sax'],
  ['xml-js', 'sax'],
  ['svgo', 'sax'],
  ['sitemap', 'sax'],
  ['exceljs', 'saxes'],
  ['jsdom', 'saxes'],
  ['xml2json', 'node-expat'],
  ['xml-stream', 'node-expat'],
])('%s gives the same output on our layer as on %s', (program, peer) => {
  const { outputs } = run(program);
  expect(new Set(outputs).size).toBeGreaterThan(outputs.length / 4); // they are not all refusals
  expect(run(program, peer)).toEqual({ isSwapped: true, outputs });
});
