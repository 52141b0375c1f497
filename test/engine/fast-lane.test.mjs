// The option `fastLane`. `npm run test:without-lane` runs whole test files with it off.
import { parseString } from 'expat-sax';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, chunkSizes, cut, damagedDocuments, documents } from '../support/documents.mjs';
import { traceOf } from '../support/events.mjs';

test('with it off, expat reads even a plain document, and no limit turns it off', () => {
  const limits = { allocationAmplification: 1, allocationThreshold: 0 };
  const read = (options) => () => parseString('<a>text</a>', {}, { limits, ...options });
  expect(read({ fastLane: false })).toThrow('limits.allocationAmplification');
  expect(read({})).not.toThrow();
});

test('with it off, the events, errors and positions are the same', () => {
  const inputs = fc.array(fc.oneof(documents().map(Buffer.from), damagedDocuments()), {
    minLength: 1,
    maxLength: 2,
  });
  const modes = fc.constantFrom({}, { fragment: true }, { multipleDocuments: true });
  check(800, inputs, chunkSizes, fc.boolean(), modes, (list, sizes, namespaces, mode) => {
    const bytes = Buffer.concat(list);
    expect(traceOf(cut(bytes, sizes), { ...mode, namespaces, fastLane: false })).toEqual(
      traceOf(bytes, { ...mode, namespaces }),
    );
  });
});

test('half of a surrogate pair in UTF-16 is an error with it off too', () => {
  const bytes = Buffer.from('\uFEFF<a>\uD83D<b/></a>', 'utf16le');
  expect(() => parseString(bytes, {}, { fastLane: false })).toThrow('not valid UTF-16LE');
});
