// One parser on one document, in a process of its own: measure.mjs CONTENDER FILE MILLISECONDS [DOCUMENT]
import { readFileSync } from 'node:fs';
import { CONTENDERS } from './contenders.mjs';
import { MAKERS } from './makers.mjs';

const CHUNK_BYTES = 64 * 1024;
/** Small documents are parsed many times in a sample, so that the clock's cost does not count. */
const SAMPLE_BYTES = 1024 * 1024;

/** A row that keeps its results holds those of so much input, which makes them outlive the young generation. */
const KEPT_BYTES = 16 * 1024 * 1024;

const [name, file, duration, json] = process.argv.slice(2);
/** @type {Partial<import('./documents.mjs').Document>} */
const document = JSON.parse(json ?? '{}');
const { form = null } = document;
const bytes = readFileSync(file);
const chunks = [];
for (let at = 0, size = form ? bytes.length : CHUNK_BYTES; at < bytes.length; at += size) {
  chunks.push(bytes.subarray(at, at + size));
}
const text = form?.isString ? bytes.toString() : null;

// sax and saxes do not read a DTD, so they are told its entities, as their users would tell them.
const declared = [
  ...bytes.toString('utf8', 0, CHUNK_BYTES).matchAll(/<!ENTITY\s+(\S+)\s+(["'])(.*?)\2/g),
];
const entities =
  declared.length > 0 ? Object.fromEntries(declared.map(([, key, , text]) => [key, text])) : null;

const tally = { elements: 0, length: 0 };
const [make, count] = MAKERS[name] ?? [];
const parse =
  (await make?.(bytes, document)) ??
  CONTENDERS[name]({ chunks, file, entities, form, text }, tally);
const repeats = Math.ceil(SAMPLE_BYTES / Math.max(bytes.length, 256));

const kept = new Array(name.endsWith(', kept') ? Math.ceil(KEPT_BYTES / bytes.length) : 0);
let parses = 0;

/** This is a function of its own, because a variable of the loop would keep each result through the next parse. */
function parseOnce() {
  const result = parse();
  if (kept.length > 0) kept[parses++ % kept.length] = result;
  return result instanceof Promise ? result : null;
}

/**
 * The samples cover all of the time, so they include the collections that run between two parses.
 * @param {number} milliseconds
 * @param {number} fewest
 * @returns {Promise<number[]>} the milliseconds of one parse, for each sample
 */
async function sample(milliseconds, fewest) {
  const times = [];
  for (
    const end = performance.now() + milliseconds;
    times.length < fewest || performance.now() < end;
  ) {
    tally.elements = tally.length = 0;
    const start = performance.now();
    for (let i = 0; i < repeats; i++) {
      const pending = parseOnce();
      if (pending) await pending;
    }
    await new Promise((resolve) => setImmediate(resolve)); // Native peers free their memory here.
    times.push((performance.now() - start) / repeats);
  }
  return times;
}

await sample(Number(duration) / 2, 1);
const times = await sample(Number(duration), 3);
const peakBytes = process.resourceUsage().maxRSS * 1024;
const elements = count ? count(await parse()) : tally.elements / repeats;
console.log(JSON.stringify({ times, elements, peakBytes }));
