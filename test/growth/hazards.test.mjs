// Inputs on which one step of reading could easily be quadratic.
import * as sax from 'expat-sax';
import saxLayer from 'expat-sax/sax';
import { expect, test } from 'vitest';
import { cutEvery } from '../support/events.mjs';
import { growthOf, MAX_RATIO, NO_LIMITS } from '../support/growth.mjs';
import { repeat } from '../support/option-pairs.mjs';

const errorHandler = { error() {}, warning() {} };
const parse =
  (chunks, options, handler = {}) =>
  () =>
    sax.parse([chunks].flat(), handler, { errorHandler, limits: NO_LIMITS, ...options });

function readEachByName(...args) {
  const attrs = args.at(-1);
  for (const [name] of attrs) attrs.get(name);
}

const IN_CHUNKS = [
  ['a comment', '<!--', '>', '-->'],
  ['an instruction', '<?p ', '>', '?>'],
  ['a CDATA section', '<![CDATA[', ']>', ']]>'],
  ['a value full of references', '<b k="', '&e;>', '"/>'],
  ['a value full of ">"', '<b k="', '>', '"/>'],
  ['an end tag', '<b></b', ' ', '>'],
  ['a text', '', 'é&e;', ''],
].flatMap(([label, start, filler, end]) =>
  [false, true].map((recover) => [
    `${label} in small chunks; recover: ${recover}`,
    (n) =>
      parse(
        cutEvery(
          `<!DOCTYPE a [<!ENTITY e "&#9;">]><a>${start}${filler.repeat(20 * n)}${end}</a>`,
          100,
        ),
        { recover },
      ),
    2000,
  ]),
);

/** Each is a label, the action for a size, and the size from which a fault would show. */
test.each([
  [
    'IDs that V8 would hash by their length',
    (n) => {
      const rows = repeat(n, (i) => `<a k="${`n${i}`.padStart(16_400, 'n')}"/>`);
      return parse(`<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a k ID #IMPLIED>]><a>${rows}</a>`, {
        validation: true,
      });
    },
    150,
  ],
  ...[false, true].map((namespaces) => [
    `each of many attributes by its name; namespaces: ${namespaces}`,
    (n) =>
      parse(
        `<a${repeat(n, (i) => ` k${i}=""`)}/>`,
        { namespaces },
        { startElement: readEachByName, startElementNS: readEachByName },
      ),
    2000,
  ]),
  [
    'many violations of a huge enumeration',
    (n) => {
      const dtd = `<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a k (${repeat(5 * n, (i) => `v${i}|`)}v) #IMPLIED>]>`;
      return parse(`${dtd}<a>${'<a k="x"/>'.repeat(n)}</a>`, { validation: true });
    },
    1000,
  ],
  [
    'expat catching up again and again, deep inside a document',
    (n) =>
      parse(
        `<!DOCTYPE a [<!ENTITY e "<b/>">]>${'<a xmlns:p="u">'.repeat(n)}${'<c><d>&e;</d></c>'.repeat(5 * n)}${'</a>'.repeat(n)}`,
        { namespaces: true },
      ),
  ],
  [
    'references to an external entity that is not read, among many entities',
    (n) =>
      parse(
        `<!DOCTYPE a [${repeat(n, (i) => `<!ENTITY e${i} "">`)}<!ENTITY x SYSTEM "x">]><a>${'&x;'.repeat(n)}</a>`,
      ),
    2000,
  ],
  ...IN_CHUNKS,
  [
    'the positions of the sax layer, after a comment full of ">"',
    (n) => () => {
      const parser = saxLayer.parser(true);
      parser.onopentag = () => parser.line + parser.column;
      parser.write(`<r><!--${'>'.repeat(40 * n)}-->${'<a/>'.repeat(10 * n)}</r>`).close();
    },
  ],
])('%s', (_, prepare, smallest) => expect(growthOf(prepare, smallest)).toBeLessThan(MAX_RATIO));
