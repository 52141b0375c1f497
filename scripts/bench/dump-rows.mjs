// One way of reading one dump, in a process of its own.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { crc32 } from 'node:zlib';
import { inputOf, Reading, serve, writeDecoded } from '../../dist/bench.js';
import { ours } from './contenders.mjs';
import { DUMPS } from './dump-shapes.mjs';

/**
 * Writes the source of the handler that a careful programmer would write for these fields: a switch on the
 * place, in which a name is compared only where it may matter.
 * @param {import('./dump-shapes.mjs').Dump} dump
 * @param {(name: string) => string} attribute gives the code that reads one
 * @returns {(emit: (row: object) => void) => Record<'start' | 'text' | 'end', (...args: never[]) => void>}
 */
function handlerByHand({ record, fields }, attribute) {
  const places = [{ children: new Map(), atStart: '', atEnd: 'emit(row);' }];
  for (const [key, given] of Object.entries(fields)) {
    const [steps, name] = `/${given}`.split('/@');
    let place = places[0];
    for (const step of steps.split('/').slice(1)) {
      if (!place.children.has(step))
        place.children.set(step, places.push({ children: new Map(), atStart: '', atEnd: '' }) - 1);
      place = places[place.children.get(step)];
    }
    const store = Array.isArray(given) ? `row.${key}.push(value);` : `row.${key} ??= value;`;
    place.atStart += name
      ? `if ((value = ${attribute(name)}) !== undefined) ${store}`
      : `value = ''; isInField = true;`;
    if (!name) place.atEnd += `isInField = false; ${store}`;
  }
  const empty = Object.entries(fields).map(
    ([key, given]) => `${key}: ${Array.isArray(given) ? '[]' : 'null'}`,
  );
  const enter = (/** @type {number} */ index) =>
    `stack[depth++] = place; place = ${index}; ${places[index].atStart} return;`;
  const source = `let place = -1, depth = 0, skipped = 0, row, value, isInField = false; const stack = [];
    return {
      start(name, attributes) {
        if (skipped === 0) switch (place) {
          case -1: if (name !== '${record}') return; row = { ${empty} }; ${enter(0)}
          ${places.map(({ children }, i) => `case ${i}: ${[...children].map(([name, next]) => `if (name === '${name}') { ${enter(next)} }`).join('')} break;`).join('\n')}
        }
        skipped++;
      },
      text(text) { if (isInField) value += text; },
      end() {
        if (skipped > 0) return void skipped--;
        switch (place) { case -1: return; ${places.map(({ atEnd }, i) => `case ${i}: ${atEnd} break;`).join('')} }
        place = stack[--depth];
      },
    };`;
  return /** @type {never} */ (new Function('emit', source));
}

/** @type {(xml: string, record: string, every: number) => Buffer} */
function damaged(xml, record, every) {
  let count = 0;
  return Buffer.from(
    xml.replace(new RegExp(`<${record}(?=[ >])`, 'g'), (tag) =>
      ++count % every ? tag : `${tag} &`,
    ),
  );
}

serve(async (/** @type {{ name: string, dump: string, file: string }} */ { name, dump, file }) => {
  const { parse, ranges, recordsSync } = ours();
  const { record, fields } = DUMPS[dump];
  const every = { 'one in 100 bad': 100, 'all bad': 1 }[name];
  const bytes = every ? damaged(readFileSync(file, 'utf8'), record, every) : readFileSync(file);
  const input = inputOf(bytes);
  // The rows of the first run are hashed, so that the contestants can be compared.
  let [hash, isFirst] = [0, true];
  const emit = (/** @type {unknown} */ row) =>
    void (isFirst && (hash = crc32(JSON.stringify(row), hash)));
  const reading = (/** @type {object} */ options) => () => {
    for (const row of recordsSync(input.chunks, record, options)) emit(row);
  };
  const byHand = handlerByHand(DUMPS[dump], (key) => `attributes.get('${key}') ?? undefined`)(emit);
  const onSaxes = handlerByHand(DUMPS[dump], (key) => `attributes['${key}']`)(emit);
  const skipping = reading({ onBadRecord() {} });
  /** @type {Record<string, () => unknown>} */
  const runs = {
    fields: reading({ fields }),
    'by hand': () =>
      parse(input.chunks, {
        startElement: byHand.start,
        characters: byHand.text,
        endElement: byHand.end,
      }),
    'by hand on saxes'() {
      const parser = new (createRequire(import.meta.url)('saxes').SaxesParser)();
      parser.on('opentag', (/** @type {Record<string, never>} */ tag) =>
        onSaxes.start(tag.name, tag.attributes),
      );
      for (const event of ['text', 'cdata']) parser.on(event, onSaxes.text);
      parser.on('closetag', onSaxes.end);
      writeDecoded(input, parser);
      parser.close();
    },
    events: () => parse(input.chunks, new Reading({ elements: 0, length: 0 })),
    async ranges() {
      for await (const range of ranges(input.chunks, record, { bytes: 1e6 })) emit(range);
    },
    records: reading({}),
    onBadRecord: skipping,
    'one in 100 bad': skipping,
    'all bad': skipping,
  };
  return { run: runs[name], bytes: bytes.length, count: () => ((isFirst = false), hash) };
});
