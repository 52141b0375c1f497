// Every limit, under every pair of options.
import fc from 'fast-check';
import * as sax from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { check, chunkSizes, cut, damagedDocuments, documents } from '../support/documents.mjs';
import { asAllHandlers, recorder } from '../support/events.mjs';
import { OPTION_PAIRS, readRecords, repeat } from '../support/option-pairs.mjs';
import { schemaOf } from '../support/schemas.mjs';

const doctype = (subset) => `<!DOCTYPE a [${subset}]>`;
const AMPLIFICATION = { amplification: 4, amplificationThreshold: 20_000 };
const EXTERNAL = {
  externalEntities: true,
  entityResolver: { resolveEntity: (_, id) => [id === '0' ? '' : `&e${id - 1};`] },
};
const SCHEMA = { schema: schemaOf('<element name="a"/><element name="id" type="xs:ID"/>') };

/** Each makes a document that is within its limits for 2, and over them for 100. */
const CASES = [
  ['depth', { depth: 20 }, (n) => '<a>'.repeat(n) + '</a>'.repeat(n)],
  ['attributes', { attributes: 20 }, (n) => `<a${repeat(n, (i) => ` k${i}=""`)}/>`],
  ['attributes', { attributes: 20 }, (n) => `<a${repeat(n, (i) => ` xmlns:k${i}="u"`)}/>`],
  [
    'attributes',
    { attributes: 20 },
    (n) => `${doctype(repeat(n, (i) => `<!ATTLIST a k${i} CDATA "">`))}<a/>`,
  ],
  [
    'declaredAttributes',
    { declaredAttributes: 20 },
    (n) => `${doctype('<!ATTLIST a k CDATA "">'.repeat(n))}<a/>`,
  ],
  ['tokenBytes', { tokenBytes: 99 }, (n) => `<a k="${'x'.repeat(n)}"/>`],
  ['tokenBytes', { tokenBytes: 99 }, (n) => `<a/><!--${'x'.repeat(n)}-->`],
  [
    'tokenBytes',
    { tokenBytes: 999 },
    (n) => `${doctype(`<!ENTITY e "${'x'.repeat(20)}">`)}<a k="${'&e;'.repeat(n)}"/>`,
  ],
  ['names', { names: 20 }, (n) => `<a>${repeat(n, (i) => `<n${i}/>`)}</a>`],
  ['names', { names: 20 }, (n) => `<a>${repeat(n, (i) => `<b xmlns:p${i}="u"/>`)}</a>`],
  ['names', { names: 20 }, (n) => `${doctype(repeat(n, (i) => `<!ENTITY e${i} "">`))}<a/>`],
  [
    'longNames',
    { longNames: 3 },
    (n) => `<a>${repeat(Math.min(n, 5), (i) => `<${'n'.repeat(16_001)}${i}/>`)}</a>`,
  ],
  ['documentBytes', { documentBytes: 300 }, (n) => `<a>${'<b/>'.repeat(n)}</a>`],
  [
    'amplification',
    AMPLIFICATION,
    (n) => `${doctype(`<!ENTITY e "${'x'.repeat(999)}">`)}<a>${'&e;'.repeat(n)}</a>`,
  ],
  [
    'amplification',
    AMPLIFICATION,
    (n) => `${doctype(`<!ATTLIST b k CDATA "${'x'.repeat(999)}">`)}<a>${'<b/>'.repeat(n)}</a>`,
  ],
  // Neither the entities nor the defaults reach the threshold alone.
  [
    'amplification',
    AMPLIFICATION,
    (n) =>
      `${doctype(`<!ENTITY e "${'x'.repeat(150)}"><!ATTLIST b k CDATA "&e;">`)}<a>${'<b>&e;</b>'.repeat(n)}</a>`,
  ],
  [
    'allocationAmplification',
    { allocationAmplification: 10, allocationThreshold: 200_000 },
    (n) =>
      doctype(
        `<!ENTITY e "${'x'.repeat(9999)}"><!ENTITY f "${'&e;'.repeat(n)}"><!ATTLIST a k CDATA "&f;">`,
      ) + '<a/>',
  ],
  [
    'externalEntityDepth',
    { externalEntityDepth: 5 },
    (n) => `${doctype(repeat(n, (i) => `<!ENTITY e${i} SYSTEM "${i}">`))}<a>&e${n - 1};</a>`,
    EXTERNAL,
  ],
  ['recordBytes', { recordBytes: 2000 }, (n) => `<a>${'<b/>'.repeat(n)}</a>`],
  ['keyBytes', { keyBytes: 2000 }, (n) => `<a>${repeat(n, (i) => `<id>i${i}</id>`)}</a>`, SCHEMA],
  ['valueBytes', { valueBytes: 50 }, (n) => `<a><id>${'x<!---->'.repeat(n)}</id></a>`, SCHEMA],
];

test('every limit has a case', () => {
  let message;
  try {
    sax.createParser({ limits: { unknown: 0 } });
  } catch (error) {
    ({ message } = error);
  }
  const covered = new Set(CASES.flatMap(([, limits]) => Object.keys(limits)));
  expect(covered).toEqual(new Set(message.split('the limits are ')[1].split(', ')));
});

test.each(['xmlns:p="u" xmlns:q="u"', 'xmlns:xml="u" xmlns:xmlns="u"'])(
  'a tag with %s that is over two limits is refused for the same one, whatever has been counted',
  (declarations) => {
    const options = { recover: true, namespaces: true, limits: { depth: 1, names: 2 } };
    for (const chunkSize of [Infinity, 1]) {
      expect(() => readRecords(`<a><b ${declarations}/></a>`, '/a', options, chunkSize)).toThrow(
        'limits.depth',
      );
    }
  },
);

describe.each(OPTION_PAIRS)('with %s', (_, pair) => {
  test('each limit holds, for whole input and for small chunks', () => {
    for (const [limit, limits, make, more] of CASES) {
      if (pair.fragment && make(2).startsWith('<!DOCTYPE')) continue;
      for (const chunkSize of [Infinity, 61]) {
        const read = (n) => readRecords(make(n), '/a', { ...pair, ...more, limits }, chunkSize);
        expect(read(2), make(2)).toHaveLength(1);
        expect(() => read(100), make(2)).toThrow(`limits.${limit} `);
      }
    }
  });

  // Only the record functions have this option.
  const options = {
    ...pair,
    externalEntities: false,
    errorHandler: { warning() {}, error() {}, fatalError() {} },
  };
  delete options.details;
  const inputs = fc.oneof(documents().map(Buffer.from), damagedDocuments(3));

  test('what is delivered stays within the limits', () => {
    const limits = { depth: 3, attributes: 2, names: 9, tokenBytes: 90, documentBytes: 700 };
    check(40, inputs, chunkSizes, (bytes, sizes) => {
      const names = new Set();
      let depth = 0;
      const start = (name, attrs) => {
        for (const used of [name, ...attrs.getQNames()]) names.add(used);
        expect(++depth).toBeLessThanOrEqual(limits.depth);
        expect(attrs.getLength()).toBeLessThanOrEqual(limits.attributes);
        expect(names.size).toBeLessThanOrEqual(limits.names);
        expect(reader.getByteIndex()).toBeLessThanOrEqual(limits.documentBytes);
      };
      const contentHandler = {
        startElement: start,
        startElementNS: (_, qname, attrs) => start(qname, attrs),
        endElement: () => depth--,
        endElementNS: () => depth--,
      };
      const comment = (text) => expect(text.length).toBeLessThanOrEqual(limits.tokenBytes);
      const reader = sax.createParser({
        ...options,
        limits,
        contentHandler,
        lexicalHandler: { comment },
      });
      reader.parse(cut(bytes, sizes));
    });
  });

  test('each event comes with the write that has its last byte, but for text', () => {
    const lengthen = (xml) => xml.replace(/<!--|<\?\w+ (?!version)/g, `$&${'>'.repeat(1500)}`);
    check(25, documents({ dtd: !pair.fragment }), chunkSizes, (xml, sizes) => {
      let [written, late] = [0, []];
      const handler = recorder({
        after([name]) {
          if (!/Element|comment|Instruction|CDATA/.test(name) || handler.locator.isInExternalEntity)
            return;
          if (handler.locator.end() <= written) late.push(name);
        },
      });
      const reader = sax.createParser({ ...options, ...asAllHandlers(handler) });
      // With `recover` a late declaration may follow comments, so they wait for the encoding.
      const input = xml.startsWith('<?xml ') ? xml : `<?xml version="1.0"?>${xml}`;
      for (const chunk of cut(Buffer.from(lengthen(input)), sizes)) {
        reader.feed(chunk);
        written += chunk.length;
      }
      reader.close();
      expect([late, handler.events.some(([name]) => name.startsWith('endElement'))]).toEqual([
        [],
        true,
      ]);
    });
  });
});
