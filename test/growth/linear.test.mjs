// Ten times the input may take about ten times the work, under every pair of options. A quadratic
// step takes a hundred times. The work is processor time, so other processes hardly count.
import * as sax from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { OPTION_PAIRS, readRecords, repeat } from '../support/option-pairs.mjs';

const MAX_RATIO = 30;
const ATTEMPTS = 4;
/** The smaller input is doubled until it takes this long, so that fixed costs hide nothing. */
const MIN_MICROSECONDS = 4000;

function microsecondsOf(action) {
  const before = process.cpuUsage();
  action();
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

/** `prepare(n)` returns the action for an input of size n. */
function growthOf(prepare, smallest = 250) {
  let n = smallest;
  prepare(n)();
  while (n < 64_000 && microsecondsOf(prepare(n)) < MIN_MICROSECONDS) n *= 2;
  const [small, large] = [prepare(n), prepare(10 * n)];
  let ratio = Infinity;
  for (let attempt = 0; attempt < ATTEMPTS && ratio > MAX_RATIO; attempt++) {
    ratio = microsecondsOf(large) / Math.max(microsecondsOf(small), MIN_MICROSECONDS / 4);
  }
  return ratio;
}

const nested = (n, inside) => '<a>'.repeat(n) + inside + '</a>'.repeat(n);
const doctype = (subset) => `<!DOCTYPE a [${subset}]>`;
const ENTITY = doctype('<!ENTITY e "<b/>">');

/** Each is [the option that it needs, a label, its document, the size from which a fault would show]. */
const SHAPES = [
  ['', 'records at a great depth', (n) => nested(n, '<a><b/></a>'.repeat(2 * n))],
  ['', 'distinct names', (n) => `<a>${repeat(n, (i) => `<b k${i}="" id="i${i}"/>`)}</a>`],
  ['', 'attributes of one tag', (n) => `<a${repeat(n, (i) => ` k${i}=">"`)}/>`],
  [
    '',
    'prefixes in scope',
    (n) => `<a${repeat(n, (i) => ` xmlns:p${i}="u${i}"`)}>${'<b xmlns:z="z"/>'.repeat(n)}</a>`,
  ],
  ['', 'a long value', (n) => `<a k="${'&lt;b>hi&lt;/b> '.repeat(n)}"/>`],
  ['', 'a long comment', (n) => `<a/><!--${'<b>é</b>'.repeat(2 * n)}-->`],
  ['', 'line ends of XML 1.1', (n) => `<a><b>${'text\x85'.repeat(n)}</b></a>`],
  [
    'doctype',
    'declarations',
    (n) => `${doctype(repeat(n, (i) => `<!ENTITY e${i} "x"><!ELEMENT n${i} ANY>`))}<a/>`,
  ],
  ['doctype', 'a long entity', (n) => `${doctype(`<!ENTITY e "${'<b/>; '.repeat(3 * n)}">`)}<a/>`],
  ['doctype', 'entities at a great depth', (n) => ENTITY + nested(n, '<a>&e;</a>'.repeat(n))],
  [
    'doctype',
    'defaults for made-up markup',
    (n) =>
      `${doctype(`<!ATTLIST expat-sax.wrapper xmlns:p CDATA "${'u'.repeat(9 * n)}"><!ENTITY e "<b/>">`)}<a>${'<a>&e;</a>'.repeat(n)}</a>`,
  ],
  [
    'multipleDocuments',
    'documents with an entity each',
    (n) => repeat(n, (i) => `${doctype(`<!ENTITY e${i} "x">`)}<a/>`),
    6000,
  ],
  ['multipleDocuments', 'instructions between documents', (n) => `<a/>${'<?p >?>'.repeat(n)}<a/>`],
  ['recover', 'end tags that match nothing', (n) => nested(n, '</x><b k=1>&</b>'.repeat(n))],
  [
    'recover',
    'faults after a long declaration',
    (n) =>
      `<!DOCTYPE a [<!ATTLIST a ${repeat(n, (i) => `k${i} CDATA "" `)}!>${'<!x>'.repeat(n)}]><a/>`,
  ],
  ['recover', 'text outside the root', (n) => `<a/>${'x \n<b/>'.repeat(n)}`],
];
const LIMITS = { depth: Infinity, attributes: Infinity, names: Infinity };

describe.each(OPTION_PAIRS)('with %s', (_, pair) => {
  const applies = ([needs]) => needs === '' || (needs === 'doctype' ? !pair.fragment : pair[needs]);
  test.each(SHAPES.filter(applies).map(([, ...shape]) => shape))('%s', (_, make, smallest) => {
    const ratio = growthOf((n) => {
      const xml = make(n);
      return () => readRecords(xml, 'b', { ...pair, limits: LIMITS }, 1400);
    }, smallest);
    expect(ratio).toBeLessThan(MAX_RATIO);
  });
});

test.each([
  ['declare one more', (generator) => generator.startPrefixMapping('z', 'z')],
  ['need a prefix for a new URI', () => {}],
])('XMLGenerator with many prefixes in scope, and elements that %s', (_, declare) => {
  const ratio = growthOf(
    (n) => () => {
      const generator = new sax.XMLGenerator({ write() {} }, {});
      for (let i = 0; i < n; i++) generator.startPrefixMapping(`p${i}`, `u${i}`);
      generator.startElementNS([null, 'a'], 'a');
      for (let i = 0; i < 5 * n; i++) {
        declare(generator);
        generator.startElementNS(['z', 'b'], null);
        generator.endElementNS(['z', 'b']);
      }
    },
    3000,
  );
  expect(ratio).toBeLessThan(MAX_RATIO);
});
