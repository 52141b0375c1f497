// Large inputs give the right results. That their time is linear is tested in test/growth.
import * as sax from 'expat-sax';
import saxLayer from 'expat-sax/sax';
import { expect, test } from 'vitest';
import { cutEvery, errorOf } from '../support/events.mjs';
import { repeat } from '../support/option-pairs.mjs';

const quiet = { error() {}, warning() {} };

function countElements(input, options) {
  let count = 0;
  const startElement = () => void count++;
  sax.parse(
    [input].flat(),
    { startElement, startElementNS: startElement },
    { errorHandler: quiet, ...options },
  );
  return count;
}

test('many names that V8 hashes by their length are refused', () => {
  const xml = (count) => `<a>${repeat(count, (i) => `<${`n${i}`.padStart(16_400, 'n')}/>`)}</a>`;
  expect(countElements(xml(64))).toBe(65);
  expect(errorOf(xml(65)).message).toContain('limits.longNames is 64');
  expect(countElements(xml(4000), { limits: { longNames: Infinity } })).toBe(4001);
});

test('many such IDs are read', () => {
  const dtd = '<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a k ID #IMPLIED>]>';
  const row = (i) => `<a k="${`n${i}`.padStart(16_400, 'n')}"/>`;
  const errors = [];
  const errorHandler = { error: (error) => errors.push(error.message) };
  countElements(`${dtd}<a>${repeat(4000, row)}${row(7)}</a>`, { validation: true, errorHandler });
  expect(errors).toEqual([expect.stringContaining('repeats the ID')]);
});

test("copies of the DTD for external entities count as amplification, and a first reading doesn't", () => {
  const options = (content) => ({
    externalEntities: true,
    entityResolver: { resolveEntity: () => [content] },
  });
  const xml = (declarations, references) =>
    `<!DOCTYPE a [${repeat(declarations, (i) => `<!ENTITY e${i} "">`)}<!ENTITY x SYSTEM "x">]><a>${'&x;'.repeat(references)}</a>`;
  expect(countElements(xml(500, 500), options('<b/>'))).toBe(501);
  expect(errorOf(xml(10_000, 10_000), options('<b/>')).message).toContain('limits.amplification');

  const rows = '<row>plain</row>'.repeat(9 << 16);
  expect(countElements(xml(0, 1), options(rows))).toBe(1 + (9 << 16));
  expect(() => countElements(xml(0, 200), options(rows.slice(0, 1 << 20)))).toThrow(
    'limits.amplification',
  );
});

test('all of many attributes can be read by name', () => {
  const tag = `<a${repeat(200_000, (i) => ` k${i}="${i}"`)}/>`;
  for (const namespaces of [false, true]) {
    let found = 0;
    const read = (...args) => {
      const attrs = args.at(-1);
      for (const [name, value] of attrs) found += attrs.get(name) === value;
      found += attrs.has(namespaces ? ['u', 'k1'] : 'other');
    };
    sax.parseString(
      tag,
      { startElement: read, startElementNS: read },
      { namespaces, limits: { attributes: Infinity } },
    );
    expect(found).toBe(200_000);
  }
});

test('a wrong value of a huge enumeration is reported many times', () => {
  const dtd = `<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a k (${repeat(100_000, (i) => `v${i}|`)}v) #IMPLIED>]>`;
  expect(countElements(`${dtd}<a>${'<a k="x"/>'.repeat(20_000)}</a>`, { validation: true })).toBe(
    20_001,
  );
});

test('expat catches up with the lane again and again, deep inside a document', () => {
  const start = `<!DOCTYPE a [<!ENTITY e "<b/>">]>${'<a xmlns:p="u">'.repeat(9000)}`;
  const xml = `${start}${'<c><d>&e;</d></c>'.repeat(200_000)}${'</a>'.repeat(9000)}`;
  expect(countElements(xml, { namespaces: true })).toBe(609_000);
});

test.each([
  ['a comment', '<!--', '>', '-->'],
  ['an instruction', '<?p ', '>', '?>'],
  ['a CDATA section', '<![CDATA[', ']>', ']]>'],
  ['a value full of references', '<b k="', '&e;>', '"/>'],
  ['an end tag', '<b></b', ' ', '>'],
  ['a text', '', 'é&e;', ''],
])('%s of 8 MB comes in small chunks', (_, start, filler, end) => {
  const xml = `<!DOCTYPE a [<!ENTITY e "&#9;">]><a>${start}${filler.repeat(8e6 / filler.length)}${end}<z/></a>`;
  for (const recover of [false, true]) {
    expect(countElements(cutEvery(xml, 100), { recover })).toBe(start.startsWith('<b') ? 3 : 2);
  }
});

test('the sax layer tells its positions after a comment full of ">"', () => {
  const parser = saxLayer.parser(true);
  let last;
  parser.onopentag = () => (last = [parser.startTagPosition, parser.position]);
  parser.write(`<r><!--${'>'.repeat(4e6)}-->${'<a/>'.repeat(1e6)}</r>`).close();
  expect(last).toEqual([8_000_007, 8_000_010]);
});
