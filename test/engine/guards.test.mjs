// One case for each refusal of the fast lane, and each guard of the engine. Generated documents seldom hit
// these, so each is written out.
import * as sax from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { bytes, errorOf, eventsOf, traceOf } from '../support/events.mjs';
import { repeat } from '../support/option-pairs.mjs';

const errorHandler = { warning() {} };
const doctype = (subset) => `<!DOCTYPE r [${subset}]>`;
const long = (length = 60) => 'x'.repeat(length);
const external = (text) => ({
  externalEntities: true,
  entityResolver: { resolveEntity: () => [text] },
});

/** The second reading finds the names in the table, and so takes another path through the lane. */
function expectAsExpat(xml, options) {
  const expected = traceOf(xml, { ...options, fastLane: false });
  expect(traceOf(xml, options)).toEqual(expected);
  expect(traceOf(xml, options)).toEqual(expected);
}

describe.each([false, true])('the lane leaves to expat; namespaces: %s', (namespaces) => {
  test.each([
    '<a k="1" k="2"/>',
    '<a xmlns:p="u" xmlns:q="u"><b p:k="1" q:k="2"/></a>',
    '<a k "1"/>',
    '<a k=1 j=1/>',
    '<a k="<"/>',
    '<a/ >',
    '<a!/>',
    '<a k!="1"/>',
    '<a:b:c/>',
    '<z:a/>',
    '<a xmlns:xmlns="u"/>',
    '<a xmlns:xml="u"/>',
    '<a xmlns:p="http://www.w3.org/2000/xmlns/"/>',
    '<a xmlns:p=""/>',
    '<a></ab>',
    '<a></b>',
    '<!--a--b-->',
    '<? a?>',
    '<?a"?>',
    '<?xml version="1.0"?>',
    '&#x100000041;',
    '&#6a;',
    '&#1;',
    'a]]>b',
    bytes('a', 0xc1, 0x81),
    bytes('a', 0xed, 0xa0, 0x80),
    bytes('a', 0xe0, 0x81, 0x81),
  ])('the content %s', (content) => {
    for (const before of ['', '<a k="1" j="1"/>', '<a k = "1"/>text']) {
      expectAsExpat(bytes('<r>', before, content, '</r>'), { namespaces });
    }
  });

  test.each([
    '<?xml version=""?>',
    '<?xml version="2.0"?>',
    '<?xml version="1."?>',
    '<?xml version="1.0a"?>',
    '<?xml version="11.0"?>',
    '<?xml version="1.10"?>',
    '<?xml version="1.0" encoding="1a"?>',
    '<?xml version="1.0" standalone="maybe"?>',
    '<?xml version="1.0"standalone="no"?>',
    ' <?xml version="1.0"?>',
    '<!DOCTYPE r><!DOCTYPE r>',
    '<!DOCTYPEr>',
    '<!DOCTYPE >',
    '<!DOCTYPE r x>',
    '<!DOCTYPE r SYSTEM"a">',
    '<!DOCTYPE r PUBLIC "{" "a">',
    '<!DOCTYPE r PUBLIC "a  b" "a">',
  ])('the prolog %s', (prolog) => expectAsExpat(`${prolog}<r/>`, { namespaces }));
});

test.each([
  ['an external subset', '<!DOCTYPE r SYSTEM "s"><r/>', external('<!ATTLIST r k CDATA "1">')],
  [
    "an entity's end tag for an outer element",
    `${doctype('<!ENTITY e SYSTEM "e">')}<r><a>&e;</a></r>`,
    external('</a><a>'),
  ],
  ['an entity with markup', `${doctype('<!ENTITY e "<a/>">')}<r>&e;</r>`],
  [
    'an entity that a standalone document may not use',
    '<?xml version="1.0" standalone="yes"?><!DOCTYPE r SYSTEM "s"><r>&e;</r>',
    { ...external('<!ENTITY e "text">'), externalParameterEntities: true },
  ],
  [
    'more text from entities than it has room for',
    `${doctype(`<!ENTITY e "${long(250)}">`)}<r>${'&e;'.repeat(10_000)}</r>`,
  ],
  [
    'the end tag of a repaired name',
    '<r><a!>x</a!><a:b:c>x</a:b:c></r>',
    { recover: true, namespaces: true },
  ],
])('the lane leaves to expat %s', (_, xml, options) => expectAsExpat(xml, options));

test('a known name that only begins a longer one does not count towards limits.names', () => {
  sax.parseString('<b/>', {});
  const options = { recover: true, errorHandler, limits: { names: 2 } };
  expect(eventsOf('<r><b\x01/></r>', options)).toHaveLength(4);
});

test.each([true, false])(
  'what a DTD has expanded counts at the root, once the input has passed the threshold; fastLane: %s',
  (fastLane) => {
    const prolog = doctype(`<!ENTITY e "${long(100)}"><!ATTLIST a k CDATA "${'&e;'.repeat(7)}">`);
    const options = { fastLane, limits: { amplification: 2, amplificationThreshold: 1000 } };
    sax.parseString(`${prolog}<r></r>`, {}, options);
    const error = errorOf(`${prolog}${' '.repeat(150)}<r></r>`, options);
    expect(error.message).toContain('limits.amplification');
  },
);

test('the lane leaves to expat a tag whose attributes could pass the limit on allocations', () => {
  const xml = `<r${repeat(5000, (i) => ` k${i}=""`)}/>`;
  const options = { limits: { allocationAmplification: 1, allocationThreshold: 100_000 } };
  expect(errorOf(xml, options).message).toContain('limits.allocation');
});

describe.each([{}, { fastLane: false }, { recover: true }])('with %j', (mode) => {
  const limitOf = (xml, limits, options) =>
    /limits\.(\w+)/.exec(errorOf(xml, { ...mode, errorHandler, ...options, limits }).message)?.[1];
  const TWICE = `<!ENTITY e "${long(30)}">`;

  test.each([
    ['a start tag', `<r${' '.repeat(60)}/>`],
    ['an end tag', `<r></r${' '.repeat(60)}>`],
    ['a name', `<${long()}/>`],
    ['a comment', `<r/><!--${long()}-->`],
    ['an instruction', `<r/><?p ${long()}?>`],
    ['the XML declaration', `<?xml version="1.0"${' '.repeat(60)}?><r/>`],
    ['values that entities make longer', `${doctype(TWICE)}<r j="&e;" k="&e;"/>`],
    ['a namespace that entities make longer', `${doctype(TWICE)}<r xmlns="&e;&e;"/>`],
    [
      'a default that entities make longer',
      `${doctype(`${TWICE}<!ATTLIST a k CDATA "&e;&e;">`)}<r/>`,
    ],
    ['a content model', `${doctype(`<!ELEMENT a (${'b,'.repeat(30)}b)>`)}<r/>`],
    ["an entity's value", `${doctype(`<!ENTITY e "${long()}">`)}<r/>`],
  ])('tokenBytes holds for %s', (_, xml) => {
    expect(limitOf(xml, { tokenBytes: 50 }, { namespaces: true })).toBe('tokenBytes');
  });

  test('a DOCTYPE with a long identifier has the verdict that expat gives it', () => {
    expectAsExpat(`<!DOCTYPE r SYSTEM "${long()}"><r/>`, { ...mode, limits: { tokenBytes: 50 } });
  });

  test.each([
    [
      'default attributes',
      `${doctype(`<!ATTLIST a k CDATA "${long(500)}">`)}<r>${'<a/>'.repeat(200)}</r>`,
    ],
    [
      'default declarations',
      `${doctype(`<!ATTLIST a xmlns:p CDATA "${long(500)}">`)}<r>${'<a/>'.repeat(200)}</r>`,
    ],
    ['the uses of a long URI', `<r xmlns:p="${long(2000)}">${'<p:a/>'.repeat(50)}</r>`],
  ])('%s count as amplification', (_, xml) => {
    expect(
      limitOf(xml, { amplification: 5, amplificationThreshold: 20_000 }, { namespaces: true }),
    ).toBe('amplification');
  });

  test('a second reading of an external entity counts as amplification', () => {
    const xml = `${doctype('<!ENTITY e SYSTEM "e">')}<r>${'&e;<a/>'.repeat(50)}</r>`;
    expect(
      limitOf(xml, { amplification: 5, amplificationThreshold: 20_000 }, external(long(2000))),
    ).toBe('amplification');
  });

  test("so do expat's copies of the DTD", () => {
    const xml = `${doctype(`${repeat(100, (i) => `<!ENTITY e${i} "">`)}<!ENTITY e SYSTEM "e">`)}<r>${'&e;'.repeat(200)}</r>`;
    expect(limitOf(xml, { amplification: 5, amplificationThreshold: 20_000 }, external(''))).toBe(
      'amplification',
    );
  });

  test('a run of text is cut at 16 MiB', () => {
    for (const [open, close] of [
      ['', ''],
      ['<![CDATA[', ']]>'],
    ]) {
      const lengths = [];
      const characters = ({ length }) => void lengths.push(length);
      sax.parseString(`<r>${open}${long(17 << 20)}${close}</r>`, { characters }, mode);
      expect(lengths).toEqual([16 << 20, 1 << 20]);
    }
  });
});

describe('a tag that has not ended', () => {
  test('is refused once it is longer than limits.tokenBytes', () => {
    const reader = sax.createParser({ limits: { tokenBytes: 50 } });
    expect(() => reader.feed(`<r k="${long()}`)).toThrow('limits.tokenBytes');
  });

  test.each([{}, { recover: true }])(
    'is refused once it has too many attributes, with %j',
    (mode) => {
      const reader = sax.createParser({ ...mode, limits: { attributes: 100 } });
      const feed = () => (reader.feed(`<r${repeat(40_000, (i) => ` k${i}=""`)}`), reader.flush());
      expect(feed).toThrow('limits.attributes');
    },
  );
});

test('a token gets a bounded number of warnings', () => {
  const warningsOf = (xml, options) =>
    traceOf(xml, options).filter(([kind]) => kind === 'warning').length;
  expect(warningsOf(`<r k="${'&'.repeat(500)}"/>`, { recover: true })).toBe(101);
  const references = repeat(500, (i) => `&e${i};`);
  expect(
    warningsOf(`${doctype(`<!ENTITY e "${references}">`)}<r k="&e;"/>`, { recover: true }),
  ).toBe(64);
});

test('under recover, an external entity outside the root is not read', () => {
  const xml = `${doctype('<!ENTITY e SYSTEM "e">')}<r/>&e;`;
  const events = eventsOf(xml, { ...external('secret'), recover: true, errorHandler });
  expect(events.flat()).not.toContain('secret');
});
