// Prints what this runtime makes of many documents. scripts/check/platforms.mjs compares the runtimes.
import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { records } from 'expat-sax';
import fc from 'fast-check';
import { chunkSizes, cut, damagedDocuments, documents, SEED } from './documents.mjs';
import { traceOf } from './events.mjs';
import { decidableTests, judge } from './w3c.mjs';

const hash = createHash('sha256');
const inputs = fc.tuple(fc.oneof(documents(), damagedDocuments()), chunkSizes, fc.boolean());
const samples = fc.sample(inputs, { seed: SEED, numRuns: 500 });
for (const [input, sizes, namespaces] of samples) {
  hash.update(
    JSON.stringify([input, cut(input, sizes)].map((given) => traceOf(given, { namespaces }))),
  );
}

const tests = decidableTests();
for (const entry of tests) {
  const { verdict, output } = judge(entry, { validation: true });
  hash.update(`${verdict} ${output}`);
}

const rows = Readable.from(['<r>', '<a k="é">text 😀</a>\r\n'.repeat(20_000), '</r>']);
for await (const record of records(rows, 'a')) hash.update(JSON.stringify(record));

console.log(`${samples.length} generated and ${tests.length} W3C documents: ${hash.digest('hex')}`);
