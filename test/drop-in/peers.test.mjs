// Each layer against the real peer, on generated documents, clean and damaged, in random chunks.
import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, chunkSizes, cut, damagedDocuments, documents } from '../support/documents.mjs';

const require = createRequire(import.meta.url);
const both = (peer) => [require(peer), require(`../../dist/${peer}.js`)];
const snapshot = (...values) =>
  JSON.stringify(values, (_, value) => (value instanceof Error ? value.message : value));
const switches = (...names) =>
  fc.record(Object.fromEntries(names.map((name) => [name, fc.boolean()])));
const RUNS = Number(process.env.RUNS ?? 3000);

/** Pieces of markup in any order, which reach what damage to a good document rarely does. */
const soup = fc
  .array(
    fc.constantFrom(
      ...'< > / = " \' & ; ? ! - ] [ : a B é 😀 \0 \x85 \u2028 \uFEFF'.split(' '),
      ...[
        ' ',
        ' ',
        '\n',
        '\r',
        '\r\n',
        '\t',
        '<a>',
        '<a>',
        '</a>',
        '<B/>',
        '<p:a',
        '<a ',
        '</B',
        '/>',
      ],
      ...[
        ' k="v"',
        ' k=v',
        ' p:k="1"',
        ' xmlns:p="u"',
        ' xmlns=""',
        ' xmlns:xml="u"',
        ' xmlns:p=""',
      ],
      ...['&amp;', '&AMP;', '&#65;', '&#X41;', '&#1;', '&nbsp;', '&e;', '&m;', '<!--', '-->', '--'],
      ...['<![CDATA[', ']]>', '<?p', '?>', '<?xml', ' version="1.1"', '<?xml version="1.1"?>'],
      ...[' encoding="x"', '<!DOCTYPE a', '<!ENTITY', '<script>', '</script>', '<!x>'],
    ),
    { maxLength: 24, size: 'max' },
  )
  .map((pieces) => pieces.join(''));
/** Longer than one scan of the engine. */
const long = fc
  .tuple(
    fc.array(fc.constantFrom('😀', '\n', '\r\n', '\r', '<b k="😀é"/>', 'é'), { maxLength: 4 }),
    soup,
  )
  .map(([pieces, end]) => `<a>${`${pieces.join('')}<c>${'x'.repeat(900)}</c>`.repeat(40)}${end}`);
const inputs = fc.oneof(
  { arbitrary: fc.oneof(documents(), damagedDocuments(3).map(String), soup, soup), weight: 50 },
  { arbitrary: long, weight: 1 },
);
/** Large chunks have the engine's scan take most tokens; small ones, the layer's own reading. */
const sizes = fc.oneof(chunkSizes, fc.constant([1e6]));
/** Lines that nobody asks for are counted another way, so some runs ask only at every n-th event. */
const strides = fc.constantFrom(1, 1, 7, 1000);
const ENTITIES = { e: 'text', m: '<i k="&e;">&e;</i>' };

/** Where a parser cuts text is not part of its contract. */
function joined(events, ...kinds) {
  const result = [];
  for (const event of events) {
    if (kinds.includes(event[0]) && result.at(-1)?.[0] === event[0]) result.at(-1)[1] += event[1];
    else result.push(event);
  }
  return result;
}

test('sax: every event and every error, at the same place', () => {
  const options = switches(
    ...['xmlns', 'trim', 'normalize', 'lowercase', 'noscript', 'strictEntities'],
    ...['unparsedEntities', 'unquotedAttributeValues'],
  );
  check(RUNS, inputs, sizes, fc.boolean(), options, strides, (xml, sizes, strict, opt, stride) => {
    const [theirs, ours] = both('sax').map((sax) => {
      const events = [];
      let count = 0;
      const parser = sax.parser(strict, { ...opt });
      Object.assign(parser.ENTITIES, ENTITIES);
      for (const name of sax.EVENTS) {
        parser[`on${name}`] = (node) => {
          parser.resume();
          const isAsked = name === 'end' || (name !== 'error' && ++count % stride === 0);
          if (!isAsked && stride > 1) return events.push(snapshot(name, node));
          const { line, column, position, startTagPosition } = parser;
          const tagStart = name === 'ready' ? 0 : (startTagPosition ?? 0);
          events.push(snapshot(name, node, line, column, position, tagStart));
        };
      }
      for (const chunk of cut(xml, sizes)) parser.write(chunk);
      parser.close();
      // sax 1.6 takes this, and xml-js relies on that.
      return events.filter((event) => !event.includes('CDATA section outside of root node'));
    });
    expect(ours).toEqual(theirs);
  });
});

test('saxes: every event and every error, at the same place', () => {
  check(RUNS, inputs, sizes, switches('xmlns', 'fragment'), strides, (xml, sizes, opt, stride) => {
    const [theirs, ours] = both('saxes').map(({ EVENTS, SaxesParser }) => {
      const events = [];
      const parser = new SaxesParser(opt);
      Object.assign(parser.ENTITIES, ENTITIES);
      for (const name of EVENTS) {
        parser.on(name, (node) => {
          const isAsked = name === 'end' || (events.length + 1) % stride === 0;
          events.push(snapshot(name, node, isAsked && [parser.line, parser.column]));
        });
      }
      for (const chunk of cut(xml, sizes)) parser.write(chunk);
      parser.close();
      return events;
    });
    expect(ours).toEqual(theirs);
  });
});

test('node-expat: text is cut at the same places, also across pauses', () => {
  check(RUNS / 3, documents(), fc.boolean(), (xml, pauses) => {
    const [theirs, ours] = both('node-expat').map(({ Parser }, isOurs) => {
      const texts = [];
      const parser = new Parser();
      let isPaused = false;
      parser.on('text', (text) => {
        expect(isPaused).toBe(false);
        texts.push(text);
        if (isOurs && pauses) isPaused = parser.stop();
      });
      parser.parse(Buffer.from(xml), true);
      while (isPaused) {
        isPaused = false;
        parser.resume();
      }
      return texts;
    });
    expect(ours).toEqual(theirs);
  });
});

test('node-expat: the same events, and the same first error', () => {
  const names =
    'startElement endElement text processingInstruction comment xmlDecl startCdata endCdata entityDecl';
  const bytes = fc.oneof(
    documents().map((xml) => Buffer.from(xml)),
    damagedDocuments(),
  );
  // Its expat takes some bytes that are no UTF-8 for a part of a name.
  check(RUNS, bytes.filter(isUtf8), chunkSizes, (xml, sizes) => {
    const [theirs, ours] = both('node-expat').map(({ Parser }) => {
      const events = [];
      const parser = new Parser();
      const place = () => [parser.getCurrentLineNumber(), parser.getCurrentByteIndex()];
      for (const name of names.split(' ')) {
        parser.on(name, (...args) =>
          events.push([name, ...args, ...(name === 'startElement' ? place() : [])]),
        );
      }
      const isFine = cut(xml, sizes).every((chunk) => parser.parse(chunk));
      if (!isFine || !parser.parse(Buffer.alloc(0), true)) {
        // How much of the text before an error it reports depends on the chunks.
        while (events.at(-1)?.[0] === 'text') events.pop();
        const error = [parser.getError(), parser.getCurrentColumnNumber(), ...place()];
        // We read the encoding before the rest of the declaration, and know more encodings.
        const isInDeclaration = /^(XML declaration not well-formed|unknown encoding)$/.test(
          error[0],
        );
        if (isInDeclaration) return ['error in the declaration'];
        events.push(['error', ...error]);
      }
      return joined(events, 'text');
    });
    expect(ours).toEqual(theirs);
  });
});
