import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check } from '../support/documents.mjs';
import { schemaOf, violationsOf } from '../support/schemas.mjs';

function acceptor(derivation) {
  const schema = schemaOf(`<element name="r"><simpleType>${derivation}</simpleType></element>`);
  return (text) => violationsOf(schema, `<r>${text}</r>`).length === 0;
}

function expectVerdicts(derivation, good, bad) {
  const accepts = acceptor(derivation);
  expect(good.filter((text) => !accepts(text))).toEqual([]);
  expect(bad.filter(accepts)).toEqual([]);
}

const restricted = (base, facets = {}) =>
  `<restriction base="xs:${base}">${Object.entries(facets)
    .flatMap(([name, values]) => [values].flat().map((value) => `<${name} value="${value}"/>`))
    .join('')}</restriction>`;

test.each([
  ['boolean', ['true', ' 0\n'], ['True', '']],
  ['decimal', ['-1.', '+.5', '0'], ['.', '1e3', '1 0']],
  ['integer', ['-0', '+12'], ['1.0']],
  ['long', ['9223372036854775807', '-9223372036854775808'], ['9223372036854775808']],
  ['unsignedLong', ['18446744073709551615'], ['18446744073709551616', '-1']],
  ['int', ['2147483647'], ['2147483648']],
  ['unsignedInt', ['4294967295'], ['4294967296']],
  ['short', ['-32768'], ['-32769']],
  ['unsignedShort', ['65535'], ['65536']],
  ['byte', ['127'], ['128']],
  ['unsignedByte', ['0255'], ['256']],
  ['positiveInteger', ['1'], ['0']],
  ['negativeInteger', ['-1'], ['-0']],
  ['nonPositiveInteger', ['0'], ['1']],
  ['nonNegativeInteger', ['-0'], ['-1']],
  ['double', ['1E-3', '-INF', 'NaN', '1e999'], ['+INF', 'inf', '1e']],
  ['float', ['.5e+2'], ['0x1']],
  ['duration', ['-P1Y', 'PT1.5S'], ['P', 'P1YT', 'P1S', 'P-1Y']],
  [
    'dateTime',
    ['2024-02-29T24:00:00Z', '-12345-01-01T00:00:00.1+14:00'],
    ['2024-01-01T24:00:01', '2024-01-01'],
  ],
  [
    'date',
    ['2000-02-29', '2024-04-30-02:30'],
    ['1900-02-29', '2024-04-31', '0000-01-01', '02024-01-01', '2024-01-01+14:01'],
  ],
  ['time', ['23:59:59'], ['23:59:60', '1:00:00']],
  ['gYearMonth', ['2024-12'], ['2024-13']],
  ['gYear', ['2024Z'], ['24']],
  ['gMonthDay', ['--02-29'], ['--02-30']],
  ['gDay', ['---31'], ['---32']],
  ['gMonth', ['--12'], ['--12--']],
  ['hexBinary', ['', '0aFF'], ['0', 'zz']],
  ['base64Binary', ['', 'QUJD\nQQ= ='], ['QQ', 'QR==', 'Q-JD', '=QUJ']],
  ['anyURI', ['', 'a b', 'urn:é#x'], ['%zz', 'a#b#c', ':a']],
  ['QName', ['a', 'xs:a'], ['no:a', ':a', 'xs:a:b']],
  ['language', ['de-CH-1996'], ['', 'de-', 'abcdefghi', '1a']],
  ['Name', [':a'], ['1a']],
  ['NCName', ['é'], ['a:b']],
  ['NMTOKEN', ['1a'], ['a b']],
  ['NMTOKENS', [' a  b'], ['', 'a,b']],
])('%s', (type, good, bad) => expectVerdicts(restricted(type), good, bad));

test.each([
  ['string', { length: 2 }, ['😀é', '  '], ['a', 'abc']],
  ['token', { minLength: 2, maxLength: 3 }, [' a   b '], [' a ', 'abcd']],
  ['normalizedString', { enumeration: 'a b' }, ['a\tb'], ['a  b']],
  ['string', { whiteSpace: 'collapse', enumeration: ['a', 'b'] }, [' b '], ['c']],
  ['base64Binary', { length: 1 }, ['QQ=='], ['QUI=']],
  ['hexBinary', { maxLength: 1, enumeration: 'FF' }, ['ff'], ['00']],
  ['decimal', { totalDigits: 3, fractionDigits: 1 }, ['-012.30'], ['1234', '1.23']],
  ['decimal', { enumeration: '1.0' }, ['+01'], ['1.01']],
  [
    'decimal',
    { minExclusive: '0.1', maxInclusive: 1 },
    ['0.10000000000000000001', '1.0'],
    ['0.1', '1.00000000000000000001'],
  ],
  ['float', { minInclusive: 0, maxExclusive: 'INF' }, ['-0', '1e38'], ['NaN', '1e39']],
  [
    'dateTime',
    { maxInclusive: '2024-01-01T00:00:00Z' },
    ['2024-01-01T01:30:00+01:30', '2023-12-31T09:00:00'],
    ['2023-12-31T23:00:00', '2023-12-31T23:45:00-00:30'],
  ],
  ['duration', { maxInclusive: 'P1M' }, ['P27D', 'P0Y1M'], ['P30D', 'P32D']],
  ['QName', { enumeration: 'xs:a' }, ['xs:a'], ['xsi:a']],
  ['NMTOKENS', { maxLength: 2, pattern: '[a ]+' }, ['a\na'], ['a a a', 'b']],
])('%s with %j', (base, facets, good, bad) => expectVerdicts(restricted(base, facets), good, bad));

test('lists and unions', () => {
  const union = '<union memberTypes="xs:byte xs:date"/>';
  expectVerdicts(`<list><simpleType>${union}</simpleType></list>`, ['', '1 2024-01-01'], ['1 128']);
  expectVerdicts(
    `<restriction><simpleType>${union}</simpleType><enumeration value="1"/></restriction>`,
    ['01'],
    ['2'],
  );
});

test.each([
  ['^a$', ['^a$'], ['a']],
  [['a', 'b'], ['a', 'b'], ['ab']],
  ['[a-z-[aeiou]]+|', ['xyz', ''], ['xa']],
  ['[^\\d\\-]\\.[+-]', ['a.-'], ['٣.+', '-.+']],
  ['\\i\\c*\\s\\W', [':a1 !'], ['1 !', 'a b']],
  ['\\p{Lu}\\P{L}\\p{IsGreek}.', ['É1λ😀'], ['é1λx', 'É1λ\n']],
  ['(ab?){2,3}c{0}', ['aab', 'ababab'], ['ab', 'aaaa', 'aac']],
  ['a{300,}', ['a'.repeat(300)], ['a'.repeat(299)]],
])('the pattern %j', (pattern, good, bad) =>
  expectVerdicts(restricted('string', { pattern }), good, bad),
);

test('a pattern matches what the same RegExp does', () => {
  const quantifier = fc.constantFrom('', '', '?', '*', '+', '{2}', '{0,2}', '{2,3}', '{2,}');
  const { pattern } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom('a', 'b', '.'),
      tie('pattern').map((inside) => `(${inside})`),
    ),
    branch: fc
      .array(fc.tuple(tie('atom'), quantifier), { maxLength: 3 })
      .map((pieces) => pieces.flat().join('')),
    pattern: fc
      .array(tie('branch'), { minLength: 1, maxLength: 2 })
      .map((branches) => branches.join('|')),
  }));
  const texts = fc.array(fc.string({ unit: fc.constantFrom('a', 'b'), maxLength: 6 }), {
    minLength: 12,
  });
  check(400, pattern, texts, (source, all) => {
    const expression = new RegExp(`^(?:${source})$`);
    expect(all.map(acceptor(restricted('string', { pattern: source })))).toEqual(
      all.map((text) => expression.test(text)),
    );
  });
});

// A matcher that backtracks or unrolls, or arithmetic on the whole number, would not finish these.
test.each([
  ['string', { pattern: '(a*)*b|(a|aa)+c' }, 'a'.repeat(1e6), false],
  ['string', { pattern: '(a{1,1000}){1,1000000000}' }, 'a'.repeat(1e5), true],
  ['decimal', { maxInclusive: 5, enumeration: 1 }, `1.${'0'.repeat(5e6)}1`, false],
  ['date', { minInclusive: '2000-01-01' }, `${'4'.repeat(5e6)}-02-29`, true],
  ['duration', { maxInclusive: 'P1Y' }, `P${'9'.repeat(5e6)}D`, false],
  ['NMTOKENS', { maxLength: 2e6 }, 'a '.repeat(2e6), true],
  ['language', {}, `a${'-a'.repeat(5e6)}`, true],
])('a huge %s with %j', (base, facets, text, isValid) => {
  expect(acceptor(restricted(base, facets))(text)).toBe(isValid);
});
