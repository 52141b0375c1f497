// Our patches and the fast lane must not change what expat says.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildAddon } from '../../scripts/build/addon.mjs';
import { chunkSizes, cut, damagedDocuments, documents, SEED } from '../support/documents.mjs';
import { traceOf } from '../support/events.mjs';
import { inChild, isSanitized } from '../support/system.mjs';

test.skipIf(isSanitized)(
  'stock expat gives the same events, errors and positions',
  { timeout: 300_000 },
  () => {
    const inputs = fc.oneof(
      documents().map((xml) => Buffer.from(xml)),
      damagedDocuments(),
    );
    const samples = fc.sample(fc.tuple(inputs, chunkSizes, fc.boolean()), {
      seed: SEED,
      numRuns: 4000,
    });
    const jobs = samples.map(([bytes, sizes, namespaces], i) => ({
      chunks: (i % 4 ? [bytes] : cut(bytes, sizes)).map((chunk) => chunk.toString('base64')),
      namespaces,
    }));
    const stock = inChild(
      (sax, require) => {
        const { traceOf } = require('./test/support/events.mjs');
        const traces = JSON.parse(require('node:fs').readFileSync(0)).map(
          ({ chunks, namespaces }) =>
            traceOf(
              chunks.map((chunk) => Buffer.from(chunk, 'base64')),
              { namespaces },
            ),
        );
        return { traces, fifthEdition: traceOf('<ሀ/>')[1][0] };
      },
      {
        input: JSON.stringify(jobs),
        env: {
          EXPAT_SAX_PREBUILD: buildAddon('stock', { expat: 'stock', env: { CXXFLAGS: '-O0' } }),
        },
      },
    );
    expect(stock.fifthEdition).toBe('fatalError'); // so it really is another build

    let compared = 0;
    samples.forEach(([bytes, , namespaces], i) => {
      const ours = traceOf(bytes, { namespaces });
      const theirs = stock.traces[i];
      const [, code, , place] = theirs.find(([name]) => name === 'fatalError') ?? [];
      // Damage can move these into a name, where only the fifth edition allows them.
      const rest = place ? bytes.subarray(Number(place.split('@')[1])).toString() : '';
      if (code === 'INVALID_TOKEN' && /^[€😀]/u.test(rest)) return;
      // Only the patched build can name an undeclared entity in an attribute.
      const comparable = (trace) =>
        trace.map((event) => (event[1] === 'UNDEFINED_ENTITY' ? event.with(2, '') : event));
      expect(comparable(ours), bytes.toString()).toEqual(comparable(theirs));
      compared++;
    });
    expect(compared).toBeGreaterThan(3800);
  },
);
