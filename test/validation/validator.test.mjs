// The W3C suite checks the verdicts. These check what is said, and where.
import * as sax from 'expat-sax';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check } from '../support/documents.mjs';
import { errorOf, eventsOf, recorder, traceOf } from '../support/events.mjs';
import { withFiles } from '../support/system.mjs';

const validation = true;
const documentWith = (dtd, root) =>
  `<!DOCTYPE r [<!ELEMENT a EMPTY><!ELEMENT b EMPTY>${dtd}]>\n${root}`;

function violations(xml, options) {
  const problems = traceOf(xml, { validation, ...options }).filter(([name]) => /error/i.test(name));
  return problems.map(([, , message]) => message.replace(/^<unknown>:| not valid:/g, ''));
}

const ANY = '<!ELEMENT r ANY>';

test.each([
  ['<!ELEMENT r (a,b)>', '<r><b/></r>', '2:3: <b> is not allowed here in <r>; expected <a>'],
  ['<!ELEMENT r (a,(a|b))>', '<r><a/></r>', '2:7: <r> ends too early; expected <a> or <b>'],
  ['<!ELEMENT r (a?)>', '<r><a/><a/></r>', '2:7: <a> is not allowed here in <r>; expected </r>'],
  ['<!ELEMENT r (a*)>', '<r> hi </r>', '2:3: <r> has the text "hi"; expected only elements'],
  [
    '<!ELEMENT r (#PCDATA|a)*>',
    '<r><b/></r>',
    '2:3: <b> is not allowed here in <r>; expected text or <a>',
  ],
  [ANY, '<r><a> </a></r>', '2:6: <a> has content; expected it to be EMPTY'],
  [ANY, '<r><c/></r>', '2:3: <c> is not declared'],
  [ANY, '<a/>', '2:0: the root is <a>; expected <r>'],
  [ANY, '<r k="1"/>', '2:0: the attribute "k" of <r> is not declared'],
  [`${ANY}<!ATTLIST r k CDATA #REQUIRED>`, '<r/>', '2:0: <r> needs the attribute "k"'],
  [
    `${ANY}<!ATTLIST r k (x|y) "x">`,
    '<r k="z"/>',
    '2:0: the attribute "k" of <r> is "z"; expected "x" or "y"',
  ],
  [
    `${ANY}<!ATTLIST a i ID #IMPLIED>`,
    '<r><a i="x"/><a i="x"/></r>',
    '2:13: the attribute "i" of <a> repeats the ID "x"',
  ],
  [
    `${ANY}<!ATTLIST a i ID #IMPLIED j IDREFS #IMPLIED>`,
    '<r><a j="x y"/><a i="x"/></r>',
    '2:3: no element has the ID "y"',
  ],
])('under %s, %s is invalid', (dtd, root, message) => {
  expect(violations(documentWith(dtd, root))).toEqual([message]);
  expect(violations(documentWith(dtd, root), { namespaces: true })).toEqual([message]);
  expect(eventsOf(documentWith(dtd, root)).at(-1)[0]).toBe('endElement');
});

test('a violation throws by default, and parsing goes on if the handler returns', () => {
  const xml = documentWith(ANY, '<r><c/><d/></r>');
  expect(errorOf(xml, { validation }).code).toBe('INVALID');
  expect(
    traceOf(xml, { validation })
      .slice(-8)
      .map(([name]) => name)
      .join(' '),
  ).toBe('error startElement endElement error startElement endElement endElement endDocument');
  expect(violations('<r><a/></r>')).toEqual(['1:0: the document has no DOCTYPE']);
});

test('whitespace is ignorable in element content only', () => {
  const xml = documentWith('<!ELEMENT r (t)><!ELEMENT t (#PCDATA)>', '<r>\r\n<t> </t></r>');
  expect(eventsOf(xml, { validation }).filter(([name]) => /^(char|ignor)/.test(name))).toEqual([
    ['ignorableWhitespace', '\n'],
    ['characters', ' '],
  ]);
});

test('validation reads external entities, unless they are turned off', () => {
  const at = withFiles({ 'r.xml': '<!DOCTYPE r SYSTEM "r.dtd"><r/>', 'r.dtd': ANY });
  const reader = sax.makeParser();
  reader.setFeature(sax.featureValidation, true);
  expect(reader.getFeature(sax.featureExternalGes)).toBe(true);
  reader.parse(at('r.xml'));
  reader.setFeature(sax.featureExternalPes, false);
  expect(() => reader.parse(at('r.xml'))).toThrow('<r> is not declared');
  expect(() => sax.parse(at('r.xml'), {}, { validation, externalEntities: false })).toThrow(
    'not declared',
  );
});

test('under parseAsync, the next event waits for the error handler', async () => {
  const handler = recorder();
  const error = () => new Promise(setImmediate).then(() => handler.events.push(['error']));
  await sax.parseAsync([documentWith(ANY, '<r k="" l=""/>')], handler, {
    validation,
    errorHandler: { error },
  });
  expect(handler.events.map(([name]) => name).slice(1, 4)).toEqual([
    'error',
    'error',
    'startElement',
  ]);
});

test('a content model accepts what the same regular expression does', () => {
  const quantifier = fc.constantFrom('', '', '?', '*', '+');
  const { group } = fc.letrec((tie) => ({
    particle: fc.oneof(
      { maxDepth: 2 },
      fc.tuple(fc.constantFrom('a', 'b'), quantifier).map((parts) => parts.join('')),
      tie('group'),
    ),
    group: fc
      .tuple(
        fc.array(tie('particle'), { minLength: 1, maxLength: 3 }),
        fc.constantFrom(',', '|'),
        quantifier,
      )
      .map(([parts, separator, repeat]) => `(${parts.join(separator)})${repeat}`),
  }));
  check(
    1000,
    group,
    fc.string({ unit: fc.constantFrom('a', 'b'), maxLength: 5 }),
    (model, children) => {
      const xml = documentWith(
        `<!ELEMENT r ${model}>`,
        `<r>${children.replace(/./g, '<$&/>')}</r>`,
      );
      expect(violations(xml).length === 0).toBe(
        new RegExp(`^${model.replaceAll(',', '')}$`).test(children),
      );
    },
  );
});

test('a model that nests deeply, or has exponentially many states, stays bounded', () => {
  const deep = `${'('.repeat(50_000)}a${')'.repeat(50_000)}`;
  expect(violations(documentWith(`<!ELEMENT r ${deep}>`, '<r><a/></r>'))).toEqual([]);

  const [bits] = fc.sample(fc.uint8Array({ minLength: 100_000, maxLength: 100_000 }), {
    seed: 1,
    numRuns: 1,
  });
  const children = Array.from(bits, (bit) => (bit & 1 ? '<a/>' : '<b/>')).join('');
  const model = `((a|b)*,a${',(a|b)'.repeat(2000)})`;
  expect(violations(documentWith(`<!ELEMENT r ${model}>`, `<r>${children}</r>`))).toEqual([
    expect.stringContaining('limits.amplification'),
  ]);
});
