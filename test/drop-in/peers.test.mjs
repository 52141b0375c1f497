// Each layer against the real peer, on generated documents.
import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, chunkSizes, cut, documents } from '../support/documents.mjs';

const require = createRequire(import.meta.url);
const both = (peer) => [require(peer), require(`../../dist/${peer}.js`)];
const snapshot = (value) => JSON.parse(JSON.stringify(value));
const switches = (...names) =>
  fc.record(Object.fromEntries(names.map((name) => [name, fc.boolean()])));

/** Where a parser cuts text is not part of its contract. */
function joined(events, ...kinds) {
  const result = [];
  for (const event of events) {
    if (kinds.includes(event[0]) && result.at(-1)?.[0] === event[0]) result.at(-1)[1] += event[1];
    else result.push(event);
  }
  return result;
}

test('sax', () => {
  // sax does not normalise line ends and attribute values.
  const inputs = documents({ dtd: false, normalized: false });
  const options = switches('xmlns', 'trim', 'normalize', 'lowercase');
  check(1000, inputs, chunkSizes, fc.boolean(), options, (whole, sizes, strict, opt) => {
    // Unless strict, sax reports markup after the root as text.
    const xml = strict ? whole : whole.replace(/(?<=<\/root>).*/s, '');
    const [theirs, ours] = both('sax').map((sax) => {
      const events = [];
      const parser = sax.parser(strict, { ...opt });
      for (const name of sax.EVENTS) {
        parser[`on${name}`] = (node) => {
          const place = /^(open|close)tag$/.test(name)
            ? [parser.line, parser.position, parser.startTagPosition]
            : [];
          events.push(snapshot([name, node, ...place]));
        };
      }
      for (const chunk of cut(xml, sizes)) parser.write(chunk);
      parser.close();
      return joined(events, 'cdata');
    });
    expect(ours).toEqual(theirs);
  });
});

test('saxes', () => {
  check(1000, documents({ dtd: false }), chunkSizes, switches('xmlns'), (xml, sizes, opt) => {
    const [theirs, ours] = both('saxes').map(({ EVENTS, SaxesParser }) => {
      const events = [];
      const parser = new SaxesParser(opt);
      for (const name of EVENTS) {
        parser.on(name, (...args) => {
          const place = /^(open|close)tag$/.test(name) ? [parser.line, parser.column] : [];
          events.push(snapshot([name, ...args, ...place]));
        });
      }
      for (const chunk of cut(xml, sizes)) parser.write(chunk);
      parser.close();
      return events;
    });
    expect(ours).toEqual(theirs);
  });
});

test('node-expat', () => {
  const names =
    'startElement endElement text processingInstruction comment xmlDecl startCdata endCdata entityDecl';
  check(1000, documents(), chunkSizes, (xml, sizes) => {
    const [theirs, ours] = both('node-expat').map(({ Parser }) => {
      const events = [];
      const parser = new Parser();
      for (const name of names.split(' ')) {
        parser.on(name, (...args) => {
          const place =
            name === 'startElement'
              ? [parser.getCurrentLineNumber(), parser.getCurrentByteIndex()]
              : [];
          events.push([name, ...args, ...place]);
        });
      }
      for (const chunk of cut(Buffer.from(xml), sizes)) expect(parser.parse(chunk)).toBe(true);
      return joined(events, 'text');
    });
    expect(ours).toEqual(theirs);
  });
});
