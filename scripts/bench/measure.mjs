// One parser on one document, in a process of its own.
import { readFileSync } from 'node:fs';
import { inputOf, serve } from '../../dist/bench.js';
import { CONTENDERS } from './contenders.mjs';
import { MAKERS } from './makers.mjs';

/** A row that keeps its results holds those of so much input, which makes them outlive the young generation. */
const KEPT_BYTES = 16 * 1024 * 1024;

serve(
  async (/** @type {{ name: string, document: import('./documents.mjs').Document }} */ task) => {
    const { name, document } = task;
    const { form = null } = document;
    const file = (name.includes('fault') && document.faulty) || document.file;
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
    const [make, count = () => tally.elements] = MAKERS[name] ?? [];
    const parse = (await make?.(bytes, document)) ?? CONTENDERS[name](input, tally);
    const kept = new Array(name.endsWith(', kept') ? Math.ceil(KEPT_BYTES / bytes.length) : 0);
    let parses = 0;
    const run = kept.length > 0 ? () => (kept[parses++ % kept.length] = parse()) : parse;
    return { run, bytes: bytes.length, count };
  },
);
