// Huge inputs, each in a process of its own so that its memory can be read.
import { describe, expect, test } from 'vitest';
import { inChild, isSanitized } from '../support/system.mjs';

const MB = 1e6;

describe.skipIf(isSanitized)('at scale', () => {
  test('2.5 GiB of rows: right counts and offsets, in under 150 MB', { timeout: 300_000 }, () => {
    const result = inChild((sax) => {
      const chunk = Buffer.from('<row/>'.repeat(10_000));
      const chunks = Math.ceil((2.5 * 2 ** 30) / chunk.length);
      let [rows, end] = [0, null];
      const reader = sax.createParser();
      reader.setContentHandler({
        startElement: () => void rows++,
        endElement: (name) =>
          name === 'r' && (end = [reader.getByteIndex(), reader.getColumnNumber()]),
      });
      reader.feed('<r>');
      for (let i = 0; i < chunks; i++) reader.feed(chunk);
      reader.feed('</r>');
      reader.close();
      return { chunks, rows, end, rss: process.resourceUsage().maxRSS * 1024 };
    });
    const offset = 3 + result.chunks * 60_000;
    expect(result).toMatchObject({ rows: 1 + result.chunks * 10_000, end: [offset, offset] });
    expect(result.rss).toBeLessThan(150 * MB);
  });

  test('a text node of 600 MB comes in pieces', () => {
    const { length, longest, rss } = inChild((sax) => {
      let [length, longest] = [0, 0];
      const characters = (text) =>
        void ([length, longest] = [length + text.length, Math.max(longest, text.length)]);
      sax.parse(['<r>', ...Array(10_000).fill(Buffer.alloc(60_000, 'x')), '</r>'], { characters });
      return { length, longest, rss: process.resourceUsage().maxRSS * 1024 };
    });
    expect([length, longest]).toEqual([600 * MB, 16 << 20]);
    expect(rss).toBeLessThan(400 * MB);
  });

  test('a huge attribute in small chunks is read whole, even when full of ">"', () => {
    const lengths = inChild((sax) =>
      [
        [1e6, 16_000, 'x'],
        [30e6, 100, 'x'],
        [30e6, 100, '>'],
      ].map(([size, chunkSize, filler]) => {
        let length;
        const pieces = Array(Math.ceil(size / chunkSize)).fill(Buffer.alloc(chunkSize, filler));
        sax.parse(['<r k="', ...pieces, '"/>'], {
          startElement: (name, attrs) => void (length = attrs.get('k').length),
        });
        return length;
      }),
    );
    expect(lengths).toEqual([1_008_000, 30e6, 30e6]);
  });

  test(
    'over 1,000,000 small parses, errors included, memory stays flat',
    { timeout: 300_000 },
    () => {
      // Left alone, newer versions of V8 let garbage pile up for millions of parses.
      const flags = ['--max-semi-space-size=16', '--max-old-space-size=64'];
      const { early, late, errors } = inChild(
        (sax) => {
          let [early, errors] = [0, 0];
          for (let i = 0; i < 1_600_000; i++) {
            if (i === 600_000) early = process.memoryUsage.rss(); // the heap has its size by now
            const prolog = i % 20 === 1 ? '<!DOCTYPE m [<!ENTITY e "x">]>' : '';
            try {
              sax.parseString(
                `${prolog}<m xmlns="urn:${i}"><n${i} k="v">text</n${i}>${i % 10 ? '</m>' : '</x>'}`,
                {},
                { namespaces: i % 3 === 0 },
              );
            } catch {
              errors++;
            }
          }
          return { early, late: process.memoryUsage.rss(), errors };
        },
        { flags },
      );
      expect(errors).toBe(160_000);
      expect(late - early).toBeLessThan(30 * MB);
    },
  );

  test('readers that are abandoned halfway are freed, even in a synchronous loop', () => {
    const rss = inChild((sax) => {
      for (let i = 0; i < 50_000; i++) sax.createParser().feed(`<a>${'<b>text</b>'.repeat(50)}`);
      return process.resourceUsage().maxRSS * 1024;
    });
    expect(rss).toBeLessThan(300 * MB);
  });

  test('indentation that is far longer than the document is written in flat memory', () => {
    const { length, rss } = inChild((sax) => {
      let length = 0;
      const out = new sax.XMLGenerator({ write: (text) => (length += text.length) }, { indent: 2 });
      sax.parseString('<a>'.repeat(5000) + '<b/>'.repeat(60_000) + '</a>'.repeat(5000), out);
      return { length, rss: process.resourceUsage().maxRSS * 1024 };
    });
    expect(length).toBeGreaterThan(600 * MB);
    expect(rss).toBeLessThan(150 * MB);
  });

  test('values that are kept from records do not keep the input', () => {
    const heaps = inChild(
      (sax) => {
        const id = 'i'.repeat(18);
        const chunk = `<m id="${id}"><t>${id}${id}</t><u>é${id}</u><!--${'x'.repeat(10_000)}--></m>`;
        return [{}, { namespaces: true, namespacePrefixes: true }].map((options) => {
          const source = ['<r>', ...Array(5000).fill(Buffer.from(chunk)), '</r>'];
          const kept = Array.from(sax.recordsSync(source, 'm', options));
          globalThis.gc();
          return kept.length === 5000 && process.memoryUsage().heapUsed;
        });
      },
      { flags: ['--expose-gc'] },
    );
    expect(heaps).toEqual([expect.any(Number), expect.any(Number)]);
    expect(Math.max(...heaps)).toBeLessThan(15 * MB);
  });

  test.each(['parseObject', 'toObject', 'sax', 'saxes'])(
    'the 28 attributes of a row take under 600 bytes in %s, and so are no hash table',
    (way) => {
      const bytes = inChild(
        (sax, require) => {
          const attributes = Array.from({ length: 28 }, (_, i) => ` k${i}="v"`).join('');
          const xml = `<r>${`<row${attributes}/>`.repeat(10_000)}</r>`;
          const kept = [];
          const keep = (tag) => void kept.push(tag.attributes);
          const startElement = (_, attrs) => void kept.push(attrs.toObject());
          const ways = {
            parseObject: () => kept.push(sax.parseObject(xml)),
            toObject: () => sax.parseString(xml, { startElement }),
            sax: () =>
              Object.assign(require('expat-sax/sax').parser(true), { onopentag: keep }).write(xml),
            saxes() {
              const parser = new (require('expat-sax/saxes').SaxesParser)();
              parser.on('opentag', keep);
              parser.write(xml);
            },
          };
          const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed);
          const before = Buffer.byteLength(xml) && heap();
          ways[process.env.WAY]();
          return kept.length > 0 && (heap() - before) / 10_000;
        },
        { flags: ['--expose-gc'], env: { WAY: way } },
      );
      expect(bytes).toBeGreaterThan(0);
      expect(bytes).toBeLessThan(600);
    },
  );

  test("nothing that the parse of a message makes gets into V8's old generation", () => {
    const promoted = inChild(async (sax, require) => {
      const { GCProfiler } = require('node:v8');
      const { Readable } = require('node:stream');
      const xml = `<r>${'<item id="1"><name>Some text of a name</name></item>'.repeat(20)}</r>`;
      const ways = {
        events: () => sax.parseAsync(Readable.from([xml]), {}),
        objects: () => sax.parseObject(xml),
        async records() {
          for await (const record of sax.records([xml], 'item')) void record;
        },
        edit: () => sax.editString(xml, { name: (name) => name.remove() }),
        sax: () => require('expat-sax/sax').createStream(true).end(xml),
      };
      const oldBytes = ({ heapSpaceStatistics }) =>
        heapSpaceStatistics.find(({ spaceName }) => spaceName === 'old_space').spaceUsedSize;
      const bytes = {};
      for (const [name, way] of Object.entries(ways)) {
        // A single round can include what V8 promotes only once. A fault shows in every round.
        for (let round = 0; round < 4; round++) {
          const profiler = new GCProfiler();
          profiler.start();
          for (let i = 0; i < 4000; i++) await way();
          const scavenges = profiler
            .stop()
            .statistics.filter(({ gcType }) => gcType === 'Scavenge');
          const sizes = scavenges.map((gc) => oldBytes(gc.afterGC) - oldBytes(gc.beforeGC));
          const perParse = sizes.reduce((sum, size) => sum + size) / 4000;
          bytes[name] = Math.min(bytes[name] ?? Infinity, perParse);
        }
      }
      return bytes;
    });
    for (const [name, bytes] of Object.entries(promoted)) expect(bytes, name).toBeLessThan(300);
  });

  test('records runs in flat memory', () => {
    const { count, rss } = inChild(async (sax) => {
      const chunk = Buffer.from(
        '<entry id="1"><title>Some text of a title</title></entry>'.repeat(1000),
      );
      let count = 0;
      for await (const { children } of sax.records(
        ['<feed>', ...Array(3000).fill(chunk), '</feed>'],
        'entry',
      ))
        count += children.length;
      return { count, rss: process.resourceUsage().maxRSS * 1024 };
    });
    expect(count).toBe(3e6);
    expect(rss).toBeLessThan(150 * MB);
  });
});
