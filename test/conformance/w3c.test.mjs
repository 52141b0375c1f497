import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decidableTests, judge } from '../support/w3c.mjs';

// Expat expands parameter entities without saying where they begin and end.
const GROUP = 'a parameter entity holds half of a group in a content model';
const DECLARATION = 'a parameter entity holds half of a declaration';
const SECTION = 'a parameter entity holds the "[" of a conditional section';

/** Invalid documents that we take for valid. */
const MISSED = {
  'invalid--002': GROUP,
  'invalid--005': DECLARATION,
  'invalid--006': DECLARATION,
  'invalid-not-sa-022': SECTION,
  'ibm-invalid-P49-ibm49i01.xml': GROUP,
  'ibm-invalid-P50-ibm50i01.xml': GROUP,
  'ibm-invalid-P51-ibm51i01.xml': GROUP,
  'rmt-e2e-14': DECLARATION,
};

const tests = decidableTests();

test('the suite has all its tests', () => {
  expect(tests).toHaveLength(1974);
  expect(tests.filter(({ output }) => output)).toHaveLength(379);
});

describe.each([
  ['whole', false],
  ['byte by byte', true],
])('%s', (_, byteByByte) => {
  function failures(validation) {
    return tests
      .filter((entry) => {
        const { verdict, output } = judge(entry, { validation, byteByByte });
        const expected = entry.type === 'invalid' && !validation ? 'valid' : entry.type;
        return (
          verdict !== expected || (entry.output && output !== readFileSync(entry.output, 'utf8'))
        );
      })
      .map(({ id }) => id);
  }

  test('every verdict on well-formedness and every canonical output is right', () => {
    expect(failures(false)).toEqual([]);
  });

  test('every verdict on validity is right, but for those listed', () => {
    expect(failures(true)).toEqual(Object.keys(MISSED));
  });
});
