import * as sax from 'expat-sax';
import { expect, test } from 'vitest';
import { cutEvery, errorOf, eventsOf, thrownBy, traceOf } from '../support/events.mjs';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const tag = (attributes) => `<a${times(attributes, (i) => ` k${i}=""`)}/>`;

function expectRefusal(input, limit, options) {
  const error = thrownBy(() => sax.parse(Array.isArray(input) ? input : [input], {}, options));
  expect(error).toBeInstanceOf(sax.SAXParseException);
  expect([error.code, error.message]).toEqual([
    'LIMIT_EXCEEDED',
    expect.stringContaining(`limits.${limit} `),
  ]);
}

/** Each makes a document that is exactly at the given value of its limit. */
const AT_LIMIT = {
  depth: [10_000, (n) => '<a>'.repeat(n) + '</a>'.repeat(n)],
  attributes: [10_000, (n) => `<a>${tag(n - 1)}${tag(n)}</a>`],
  declaredAttributes: [
    1000,
    (n) => `<!DOCTYPE a [<!ATTLIST a ${times(n, (i) => `k${i} CDATA #IMPLIED `)}>]><a/>`,
  ],
  tokenBytes: [64 << 20, (n) => `<a><!--${'x'.repeat(n - 7)}--></a>`],
  names: [1_000_000, (n) => `<a>${times(n - 1, (i) => `<n${i}/>`)}</a>`],
};

test.each(Object.entries(AT_LIMIT))(
  '%s holds exactly, by default and when set',
  (limit, [standard, make]) => {
    sax.parseString(make(standard), {});
    expectRefusal(make(standard + 1), limit);

    const options = { limits: { [limit]: 20 } };
    sax.parseString(make(21), {}); // so that the fast lane knows the names
    expect(eventsOf(make(20), options).length).toBeGreaterThan(1);
    expectRefusal(make(21), limit, options);
    expect(traceOf(cutEvery(make(21)), options)).toEqual(traceOf(make(21), options));
    sax.parseString(make(standard + 1), {}, { limits: { [limit]: Infinity } });
  },
);

test('an endless token, or an endless list of attributes, is refused while it still comes', () => {
  function* endless(start, make) {
    yield start;
    for (let i = 0; ; i++) yield make(i);
  }
  for (const start of ['<a k="', '<a><!--', '<?p ', '<']) {
    expect(() =>
      sax.parse(
        endless(start, () => 'x'.repeat(65_536)),
        {},
      ),
    ).toThrow('limits.tokenBytes');
  }
  expect(() =>
    sax.parse(
      endless('<a', (i) => ` k${i}=""`),
      {},
    ),
  ).toThrow('limits.attributes');
});

test('namespace declarations count as attributes', () => {
  expectRefusal('<a xmlns:p="u" xmlns:q="u" k=""/>', 'attributes', {
    namespaces: true,
    limits: { attributes: 2 },
  });
});

test('documentBytes delivers what fits', () => {
  const limits = { documentBytes: 11 };
  expect(eventsOf('<a><b/></a>', { limits })).toHaveLength(4);
  expect(traceOf('<a><b/><c/><d/></a>', { limits }).slice(-3, -1)).toEqual([
    ['endElement', 'c', '1:11@11'],
    [
      'fatalError',
      'LIMIT_EXCEEDED',
      expect.stringContaining('limits.documentBytes is 11'),
      '1:11@11',
    ],
  ]);
});

test('entities may not multiply the input', () => {
  const nested = `<!DOCTYPE a [<!ENTITY e0 "0123456789">${times(9, (i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`)}]>`;
  expectRefusal(`${nested}<a>&e9;</a>`, 'amplification');
  expectRefusal(`${nested}<a k="&e9;"/>`, 'amplification');
  expectRefusal(
    `<!DOCTYPE a [<!ENTITY e "${'x'.repeat(50_000)}">]><a>${'&e;'.repeat(50_000)}</a>`,
    'amplification',
  );
  sax.parseString(`${nested}<a>&e6;</a>`, {}, { limits: { amplificationThreshold: 1e8 } });

  const plain = `<!DOCTYPE a [<!ENTITY e "${'x'.repeat(30)}">]><a>${'&e;'.repeat(1000)}</a>`;
  expectRefusal(plain, 'amplification', {
    limits: { amplification: 5, amplificationThreshold: 10_000 },
  });
  sax.parseString(plain, {}, { limits: { amplification: 12, amplificationThreshold: 0 } });
});

test('what the fast lane expands counts towards the same total', () => {
  const dtd = `<!DOCTYPE a [<!ENTITY s "${'x'.repeat(12)}"><!ENTITY big "${'y'.repeat(1000)}">]>`;
  const limits = { amplification: 5, amplificationThreshold: 0 };
  sax.parseString(`${dtd}<a>${'xxx'.repeat(10_000)}${'&big;'.repeat(20)}</a>`, {}, { limits });
  expectRefusal(`${dtd}<a>${'&s;'.repeat(10_000)}${'&big;'.repeat(20)}</a>`, 'amplification', {
    limits,
  });
});

test('nor may default attributes, or a long namespace URI', () => {
  const long = 'x'.repeat(100_000);
  const many = '<i/>'.repeat(10_000);
  expectRefusal(`<!DOCTYPE a [<!ATTLIST i k CDATA "${long}">]><a>${many}</a>`, 'amplification');
  expectRefusal(
    `<!DOCTYPE a [<!ATTLIST i xmlns:p CDATA "${long}">]><a>${many}</a>`,
    'amplification',
    { namespaces: true },
  );
  expectRefusal(`<a xmlns:p="${long}">${'<i p:k=""/>'.repeat(10_000)}</a>`, 'amplification', {
    namespaces: true,
  });
});

test("expat's memory may not outgrow the input", () => {
  const xml = `<a xmlns:p="${'x'.repeat(100_000)}"${times(5000, (i) => ` p:k${i}=""`)}/>`;
  expectRefusal(xml, 'allocationAmplification', { namespaces: true });
  expectRefusal(tag(100), 'allocationAmplification', {
    limits: { allocationAmplification: 1, allocationThreshold: 0 },
  });
});

test.each([
  [
    'general',
    (n) => `<!DOCTYPE a [${times(n, (i) => `<!ENTITY e${i} SYSTEM "${i}">`)}]><a>&e0;</a>`,
    '&',
  ],
  [
    'parameter',
    (n) => `<!DOCTYPE a [${times(n, (i) => `<!ENTITY % e${i} SYSTEM "${i}">`)}%e0;]><a/>`,
    '%',
  ],
])('external %s entities nest 32 deep', (_, make, sign) => {
  const options = (n) => ({
    externalEntities: true,
    entityResolver: {
      resolveEntity: (publicId, id) => [Number(id) + 1 < n ? `${sign}e${Number(id) + 1};` : ''],
    },
  });
  expect(eventsOf(make(32), options(32)).at(-1)).toEqual(['endElement', 'a']);
  expect(errorOf(make(33), options(33)).message).toContain('limits.externalEntityDepth is 32');
});
