import { readFileSync } from 'node:fs';
import * as sax from 'expat-sax';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, chunkSizes, cut, damagedDocuments, documents } from '../support/documents.mjs';
import {
  asAllHandlers,
  cutEvery,
  eventsOf,
  placeOf,
  recorder,
  thrownBy,
  traceOf,
} from '../support/events.mjs';
import { root } from '../support/system.mjs';

test('every indent comes as it was written', () => {
  const indents = [' ', '\t'].flatMap((fill) =>
    Array.from({ length: 40 }, (_, width) => `\n${fill.repeat(width)}`),
  );
  const texts = [];
  sax.parseString(`<a>${indents.join('<b/>')}</a>`, { characters: (text) => texts.push(text) });
  expect(texts).toEqual(indents);
});

test('where the bytes are cut never changes events, positions or errors', () => {
  const inputs = fc.oneof(
    documents().map((xml) => Buffer.from(xml)),
    damagedDocuments(),
  );
  check(2500, inputs, chunkSizes, fc.boolean(), (bytes, sizes, namespaces) => {
    expect(traceOf(cut(bytes, sizes), { namespaces })).toEqual(traceOf(bytes, { namespaces }));
  });
});

test('a string, cut anywhere, gives what its bytes give', () => {
  check(300, documents(), chunkSizes, (xml, sizes) => {
    expect(traceOf(cut(xml, sizes))).toEqual(traceOf(Buffer.from(xml)));
  });
});

test('positions stay exact over many batches', () => {
  const line = '<row k="é">text 😀</row>';
  const lines = 20_000;
  const wrong = [];
  let [locator, row] = [null, 0];
  const expectAt = (column, byte) => {
    const place = `${row + 1}:${column}@${5 + (row - 1) * (Buffer.byteLength(line) + 2) + byte}`;
    if (placeOf(locator) !== place) wrong.push(place);
  };
  sax.parseString(`<r>\r\n${`${line}\r\n`.repeat(lines)}</r>`, {
    setDocumentLocator: (given) => (locator = given),
    startElement: (name) => name === 'row' && ++row && expectAt(0, 0),
    characters: (text) => text !== '\n' && expectAt(11, 12),
  });
  expect([row, wrong]).toEqual([lines, []]);
});

test('a handler that is swapped in gets the very next event', () => {
  const second = recorder();
  const reader = sax.createParser();
  reader.setContentHandler({
    startElement: (name) => name === 'a' && reader.setContentHandler(second),
  });
  reader.feed('<r><a/>x<b/>');
  expect(second.events.map(([, arg]) => arg)).toEqual(['a', 'x', 'b', 'b']);
});

test.each([new Error('mine'), null, undefined, 0])(
  'a thrown %s passes through, and ends the events',
  (thrown) => {
    const handler = recorder({
      after([, name]) {
        if (name === 'a') throw thrown;
      },
    });
    expect(thrownBy(() => sax.parseString('<r><a/><b/></r>', handler))).toBe(thrown);
    expect(handler.events.at(-1)).toEqual(['startElement', 'a', []]);
  },
);

test('another parser may run inside a callback', () => {
  const inner = [];
  const outer = recorder({
    positions: true,
    after: () => void inner.push(eventsOf('<x y="1">\n\nz</x>')),
  });
  sax.parseString('<a>one<b k="v"/>\ntwo</a>', outer);
  expect(outer.events).toEqual(traceOf('<a>one<b k="v"/>\ntwo</a>'));
  expect(new Set(inner.map(String))).toEqual(new Set([String(eventsOf('<x y="1">\n\nz</x>'))]));
});

test('entities and defaults that multiply the input come whole, and in bounded batches', () => {
  const dtd = `<!DOCTYPE r [<!ATTLIST i k CDATA "default"><!ENTITY a "${'<i/>x'.repeat(500)}"><!ENTITY b "${'&a;'.repeat(500)}">]>`;
  const counts = { elements: 0, characters: 0, batches: 0 };
  // The signal is looked at once after each batch.
  const signal = {
    throwIfAborted() {},
    get aborted() {
      counts.batches++;
      return false;
    },
  };
  const handler = {
    startElement: (name, attrs) => void (counts.elements += attrs.get('k') === 'default'),
    characters: (text) => void (counts.characters += text.length),
  };
  sax.parseString(`${dtd}<r>&b;</r>`, handler, { signal });
  expect(counts).toMatchObject({ elements: 250_000, characters: 250_000 });
  expect(counts.batches).toBeGreaterThan(40);
});

test('a run over 16 MiB comes in the same pieces wherever it is cut, with no pair split', () => {
  const text = `${'x'.repeat((16 << 20) - 1)}😀${'y'.repeat(100)}`;
  const piecesOf = (input) => traceOf(input).filter(([name]) => name === 'characters');
  const pieces = piecesOf(`<a>${text}</a>`);
  expect(pieces.map(([, piece, place]) => [piece.length, place])).toEqual([
    [(16 << 20) - 1, '1:3@3'],
    [102, `1:${(16 << 20) + 2}@${(16 << 20) + 2}`],
  ]);
  expect(String(piecesOf(cutEvery(`<a>${text}</a>`, 10_007))) === String(pieces)).toBe(true);
});

test('even a long tag is delivered by the feed() that completes it', () => {
  const handler = recorder();
  const reader = sax.createParser({ contentHandler: handler });
  for (const chunk of cutEvery(`<s><m k="${'v'.repeat(100_000)}"/>`, 999)) reader.feed(chunk);
  expect(handler.events.at(-1)).toEqual(['endElement', 'm']);
});

test('both sides of the boundary list the same events', () => {
  const eventsIn = (file, start) => {
    const source = readFileSync(`${root}/${file}`, 'utf8');
    return source
      .slice(source.indexOf(start))
      .split('}')[0]
      .match(/^ {2}[A-Z]\w+(?=,)/gm);
  };
  expect(eventsIn('native/batch/batch.h', 'enum class Event')).toEqual(
    eventsIn('lib/engine/batch.ts', 'enum Event'),
  );
  expect(eventsIn('native/batch/batch.h', 'enum class Event')).toContain('  Error');
});

test.each([
  ['a tag full of ">"', `<m html="${'&lt;b>hi&lt;/b> '.repeat(4400)}"/>`],
  ['many values', `<m${Array.from({ length: 4000 }, (_, i) => ` k${i}='">'`).join('')}/>`],
  ['a comment', `<!--${'->'.repeat(40_000)}-->`],
  ['an instruction', `<?p ${'?x>'.repeat(30_000)}?>`],
  ['a reference', `&${'e'.repeat(9000)};`],
  ['quotes that recover takes for text', `<m k=a"b l"="${'>'.repeat(70_000)}"/>`, true],
  ['unknown markup', `<!x '${'<'.repeat(70_000)}>`, true],
])('%s is delivered with its last byte', (_, token, needsRecover) => {
  for (const recover of needsRecover ? [true] : [false, true]) {
    const handler = recorder();
    const errorHandler = { warning() {} };
    const reader = sax.createParser({ ...asAllHandlers(handler), recover, errorHandler });
    reader.feed(`<!DOCTYPE s [<!ENTITY ${'e'.repeat(9000)} "<m/>">]><s>`);
    const before = handler.events.length;
    for (const chunk of cutEvery(token, 1400)) reader.feed(chunk);
    expect(handler.events.length).toBeGreaterThan(before);
  }
});
