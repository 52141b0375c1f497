// One parser on one document, in a process of its own.
import { readFileSync } from 'node:fs';
import { inputOf, serve } from '../../dist/bench.js';
import { CONTENDERS } from './contenders.mjs';
import { MAKERS } from './makers.mjs';

/** A row that keeps its results holds those of so much input, which makes them outlive the young generation. */
const KEPT_BYTES = 16 * 1024 * 1024;

const LARGEST_MESSAGE = 5000;

/**
 * A service gets a different message each time, so each of these has other digits in its values.
 * @param {Buffer} bytes
 */
function variantsOf(bytes) {
  return Array.from({ length: 64 }, (_, i) =>
    Buffer.from(
      bytes
        .toString('latin1')
        .replace(/(?<=[">][\w -]*\d)\d\d/g, (digits) => String(10 + ((Number(digits) + i) % 90))),
      'latin1',
    ),
  );
}

serve(
  async (/** @type {{ name: string, document: import('./documents.mjs').Document }} */ task) => {
    const { name, document } = task;
    const { form = null } = document;
    const file = (name.includes('fault') && document.faulty) || document.file;
    const bytes = readFileSync(file);
    const tally = { elements: 0, length: 0 };
    const [make, count = () => tally.elements] = MAKERS[name] ?? [];
    const parsers = [];
    for (const each of bytes.length < LARGEST_MESSAGE && !document.schema
      ? variantsOf(bytes)
      : [bytes]) {
      const text = form?.isString ? each.toString() : null;
      const input = {
        ...inputOf(each, form ? each.length : undefined),
        file,
        form,
        text,
        encoding: form?.encoding,
      };
      parsers.push((await make?.(each, document)) ?? CONTENDERS[name](input, tally));
    }
    const all = parsers;
    let turn = 0;
    const parse = all.length === 1 ? all[0] : () => all[turn++ % all.length]();
    const kept = new Array(name.endsWith(', kept') ? Math.ceil(KEPT_BYTES / bytes.length) : 0);
    let parses = 0;
    const run = kept.length > 0 ? () => (kept[parses++ % kept.length] = parse()) : parse;
    return { run, bytes: bytes.length, count };
  },
);
