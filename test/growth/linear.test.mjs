// Reading grows with its input, under every pair of options.
import { describe, expect, test } from 'vitest';
import { growthOf, MAX_RATIO, NO_LIMITS } from '../support/growth.mjs';
import { OPTION_PAIRS, readRecords, repeat } from '../support/option-pairs.mjs';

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

describe.each(OPTION_PAIRS)('with %s', (_, pair) => {
  const applies = ([needs]) => needs === '' || (needs === 'doctype' ? !pair.fragment : pair[needs]);
  test.each(SHAPES.filter(applies).map(([, ...shape]) => shape))('%s', (_, make, smallest) => {
    const ratio = growthOf((n) => {
      const xml = make(n);
      return () => readRecords(xml, 'b', { ...pair, limits: NO_LIMITS }, 1400);
    }, smallest);
    expect(ratio).toBeLessThan(MAX_RATIO);
  });
});
