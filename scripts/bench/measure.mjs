// One parser on one document, in a process of its own: measure.mjs CONTENDER FILE MILLISECONDS [DOCUMENT]
import { readFileSync } from 'node:fs';
import { inputOf, sample } from '../../dist/bench.js';
import { CONTENDERS } from './contenders.mjs';
import { MAKERS } from './makers.mjs';

/** A row that keeps its results holds those of so much input, which makes them outlive the young generation. */
const KEPT_BYTES = 16 * 1024 * 1024;

const [name, file, duration, json] = process.argv.slice(2);
/** @type {Partial<import('./documents.mjs').Document>} */
const document = JSON.parse(json ?? '{}');
const { form = null } = document;
const bytes = readFileSync(file);
const text = form?.isString ? bytes.toString() : null;
const input = {
  ...inputOf(bytes, form ? bytes.length : undefined),
  file,
  form,
  text,
  encoding: form?.encoding,
};

const tally = { elements: 0, length: 0 };
const [make, count] = MAKERS[name] ?? [];
const parse = (await make?.(bytes, document)) ?? CONTENDERS[name](input, tally);

const kept = new Array(name.endsWith(', kept') ? Math.ceil(KEPT_BYTES / bytes.length) : 0);
let parses = 0;
const timed = kept.length > 0 ? () => (kept[parses++ % kept.length] = parse()) : parse;

await sample(timed, bytes.length, Number(duration) / 2, 1);
const times = await sample(timed, bytes.length, Number(duration), 3);
const peakBytes = process.resourceUsage().maxRSS * 1024;
tally.elements = 0;
const result = await parse();
console.log(JSON.stringify({ times, elements: count ? count(result) : tally.elements, peakBytes }));
