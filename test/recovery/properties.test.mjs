import { pathToFileURL } from 'node:url';
import * as sax from 'expat-sax';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, chunkSizes, cut, damagedDocuments, documents } from '../support/documents.mjs';
import { asAllHandlers, recorder, traceOf } from '../support/events.mjs';
import { inChild, isSanitized } from '../support/system.mjs';
import { decidableTests } from '../support/w3c.mjs';

const PAIRS = {
  endElement: 'startElement',
  endElementNS: 'startElementNS',
  endCDATA: 'startCDATA',
  endDTD: 'startDTD',
  endDocument: 'startDocument',
};

function isBalanced(events) {
  const open = [];
  for (const [kind, name] of events) {
    const label = (start) => `${start} ${/Element/.test(start) ? name : ''}`;
    if (Object.values(PAIRS).includes(kind)) open.push(label(kind));
    else if (PAIRS[kind] && open.pop() !== label(PAIRS[kind])) return false;
  }
  return open.length === 0;
}

const having = (trace, kind) => trace.filter(([name]) => name === kind);

test('a well-formed document gives the same events, and no warning', () => {
  check(400, documents(), chunkSizes, fc.boolean(), (xml, sizes, namespaces) => {
    expect(traceOf(cut(xml, sizes), { namespaces, recover: true })).toEqual(
      traceOf(xml, { namespaces }),
    );
  });
});

test('so it does where the recovery tokenizer reads every token, as it does without the lane', () => {
  check(400, documents(), chunkSizes, fc.boolean(), (xml, sizes, namespaces) => {
    expect(traceOf(cut(xml, sizes), { namespaces, fastLane: false, recover: true })).toEqual(
      traceOf(xml, { namespaces }),
    );
  });
});

test('a damaged one ends balanced or fatal, wherever it is cut, and never in silence', () => {
  let [mended, inPlace] = [0, 0];
  check(1500, damagedDocuments(4), chunkSizes, fc.boolean(), (input, sizes, namespaces) => {
    const trace = traceOf(input, { namespaces, recover: true });
    expect(traceOf(cut(input, sizes), { namespaces, recover: true })).toEqual(trace);
    if (having(trace, 'fatalError').length > 0) return;
    expect(isBalanced(trace)).toBe(true);

    const [error] = having(traceOf(input, { namespaces }), 'fatalError');
    const warnings = having(trace, 'warning');
    expect(warnings.length > 0).toBe(error !== undefined);
    if (!error) return;
    mended++;
    inPlace += warnings.some(([, code, , place]) => code === error[1] && place === error[3]);
  });
  // Where a fault upsets a quote, expat and a tolerant reader may disagree on what the fault is.
  expect(mended).toBeGreaterThan(1000);
  expect(inPlace / mended).toBeGreaterThan(0.95);
});

test('every document of the W3C suite that is not well-formed ends in a warning and balance, or fatally', () => {
  const outcomes = { mended: 0, fatal: 0, wrong: [] };
  for (const { id, file, namespaces } of decidableTests().filter(({ type }) => type === 'not-wf')) {
    const handler = recorder();
    const seen = new Set();
    const errorHandler = {
      warning: () => seen.add('warning'),
      fatalError: () => seen.add('fatal'),
    };
    const entityResolver = {
      resolveEntity: (publicId, systemId) => (/^(?!file:)\w+:/.test(systemId) ? [''] : null),
    };
    sax
      .createParser({
        ...asAllHandlers(handler),
        errorHandler,
        entityResolver,
        namespaces,
        recover: true,
        externalEntities: true,
        externalParameterEntities: true,
      })
      .parse(pathToFileURL(file));
    if (seen.has('fatal')) outcomes.fatal++;
    else if (seen.has('warning') && isBalanced(handler.events)) outcomes.mended++;
    else outcomes.wrong.push(id);
  }
  expect(outcomes.wrong).toEqual([]);
  expect(outcomes.mended).toBeGreaterThan(3 * outcomes.fatal);
});

// A step that grew with the depth, or with the faults so far, would run into the time-out.
test.skipIf(isSanitized)('millions of faults, deep inside a document, take flat memory', () => {
  const { warnings, rss } = inChild((sax) => {
    let warnings = 0;
    const chunk = Buffer.from('</x>& <b k=1>\xFF&e;&u;</c><c><d></c></b>'.repeat(1000), 'latin1');
    sax.parse(
      [
        `<!DOCTYPE a [<!ENTITY e "<i/>">${'<!BAD>'.repeat(100_000)}]>`,
        '<a>'.repeat(9990),
        ...Array(500).fill(chunk),
      ],
      {},
      { recover: true, errorHandler: { warning: () => void warnings++ } },
    );
    return { warnings, rss: process.resourceUsage().maxRSS * 1024 };
  });
  expect(warnings).toBe(100_000 + 7 * 500_000 + 1);
  expect(rss).toBeLessThan(150e6);
});

test.each([
  ['text before the root', '\xAA\xAA\x05<a k=v>\xAA&</a>'],
  ['a declaration', '<!DOCTYPE a [<!ATTLIST\xF1\xF1 a k CDATA "v">]><a k=v/>'],
  ['an end tag', '<a></a\x80\x80 \xF0\x9F><b k=v/>'],
])('bytes that are no UTF-8 in %s take the same columns wherever the input is cut', (_, xml) => {
  const input = Buffer.from(xml, 'latin1');
  const whole = traceOf(input, { recover: true });
  expect(having(whole, 'warning').length).toBeGreaterThan(1);
  expect(traceOf(cut(input, [1]), { recover: true })).toEqual(whole);
});

test.each([
  ['a dropped attribute', (n) => `<a xmlns:p="u" xmlns:q="u"><b p:${n}="" q:${n}=""/><c/><d/></a>`],
  ['the start of a longer name', (n) => `<a><${n}\x01x k=v/><c/><d/></a>`],
])('%s counts against limits.names whether or not the thread knows it', (label, make) => {
  const verdicts = new Set();
  for (let names = 2; names < 16; names++) {
    const options = { recover: true, namespaces: true, limits: { names } };
    const xml = make(`new-${label.length}-${names}`);
    const first = traceOf(xml, options);
    sax.parseString(
      xml.replace('\x01x', ''),
      {},
      { ...options, limits: {}, errorHandler: { warning() {} } },
    );
    expect(traceOf(xml, options)).toEqual(first);
    verdicts.add(having(first, 'fatalError').length);
  }
  expect(verdicts).toEqual(new Set([0, 1]));
});

test.each([
  ['<?xml version="1.0"\xF3?><a/>', { fragment: true }],
  ['<?xml version="1.0"\xF3?><a/>', {}],
  ['<!DOCTYPE a \xF3><a/>', {}],
  ['<!DOCTYPE a [<!ENTITY e "x"\xE2>]><a/>', {}],
])('in %j, a wrong byte does not swallow the end of the declaration', (xml, options) => {
  const input = Buffer.from(xml, 'latin1');
  expect(having(traceOf(input, options), 'fatalError')).toMatchObject([{ 1: 'INVALID_TOKEN' }]);
  const mended = traceOf(input, { ...options, recover: true });
  expect(having(mended, 'warning')).toHaveLength(1);
  expect(having(mended, 'startElement')).toHaveLength(1);
});
