// The primitive datatypes (Part 2, section 3.2). A value is kept as its normalized text, and these
// functions say what that means.
import { isName, splitQName } from '../../xml/syntax';
import { canonicalDecimal, compareDecimals, isDecimal } from './decimal';
import { Calendar, compareDurations, DURATION, partsOfDuration } from './time';
import { withoutSpaces } from './whitespace';

/** Resolves the prefix of a QName, where the value stands. The default namespace has the prefix ''. */
export interface PrefixResolver {
  uriOf(prefix: string): string | undefined;
}

export interface LexicalSpace {
  /** The words for a message, after "expected". */
  description: string;
  test: (text: string, prefixes: PrefixResolver) => boolean;
}

export interface Primitive extends LexicalSpace {
  /** Returns a string that is the same for equal values. */
  canonical: (text: string, prefixes: PrefixResolver) => string;
  /** Only an ordered type has this. It returns NaN for values that have no order. */
  compare?: (a: string, b: string) => number;
  /** Only a type with the length facets has these. A QName has the facets, but always satisfies them. */
  unit?: string;
  length?: (text: string) => number;
}

const SHORT_ASCII_NAME = /^[A-Za-z_][\w.-]{0,200}$/;

export function isNCName(text: string): boolean {
  return SHORT_ASCII_NAME.test(text) || (isName(text) && !text.includes(':'));
}

function matching(form: RegExp): LexicalSpace['test'] {
  return (text) => form.test(text);
}

const HIGH_SURROGATE = /[\uD800-\uDBFF]/;

function countCharacters(text: string): number {
  let count = text.length;
  if (!HIGH_SURROGATE.test(text)) return count;
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) >> 10 === 0xd800 >> 10) count--;
  return count;
}

const TEXT = { canonical: (text: string) => text, unit: 'character', length: countCharacters };

export function numberOf(text: string): number {
  return text.endsWith('INF') ? Number(text.replace('INF', 'Infinity')) : Number(text);
}

function floatingPoint(round: (value: number) => number): Primitive {
  const canonical = (text: string): string => String(round(numberOf(text)));
  return {
    description: 'a number',
    test: matching(/^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|-?INF|NaN)$/),
    canonical,
    compare: (a, b) =>
      canonical(a) === canonical(b) ? 0 : round(numberOf(a)) - round(numberOf(b)),
  };
}

function calendar(layout: string, description: string): Primitive {
  const type = new Calendar(layout);
  return {
    description,
    test: (text) => type.test(text),
    canonical: (text) => type.canonical(text),
    compare: (a, b) => type.compare(a, b),
  };
}

function isBase64(text: string): boolean {
  const digits = withoutSpaces(text);
  if (digits.length % 4 !== 0 || /[^A-Za-z0-9+/]/.test(digits.slice(0, -4))) return false;
  // The bits that the padding leaves over must be zero.
  return /^(?:[A-Za-z0-9+/]*(?:[AEIMQUYcgkosw048]=|[AQgw]==)?)$/.test(digits.slice(-4));
}

const SHORT_PLAIN_URI = /^(?:[a-z]+:[^#%][^#%]{0,200}|[^#%:]{0,200})$/;

/** Any character could be escaped, so only the structure of a URI can be wrong. */
function isUri(text: string): boolean {
  if (SHORT_PLAIN_URI.test(text)) return true;
  if (/%(?![\dA-Fa-f]{2})/.test(text) || text.indexOf('#') !== text.lastIndexOf('#')) return false;
  return !/^[^/?#:]*:/.test(text) || /^[A-Za-z][A-Za-z\d+.-]*:[^#]/.test(text);
}

const QNAME: Primitive = {
  description: 'a name whose prefix, if it has one, is declared',
  test(text, prefixes) {
    const [prefix, localName] = splitQName(text);
    return (
      isNCName(localName) &&
      (localName === text || (prefix !== '' && Boolean(prefixes.uriOf(prefix))))
    );
  },
  canonical(text, prefixes) {
    const [prefix, localName] = splitQName(text);
    return `{${prefixes.uriOf(prefix) ?? ''}}${localName}`;
  },
  unit: 'character',
};

export const PRIMITIVES = {
  string: { ...TEXT, description: 'text', test: () => true },
  boolean: {
    description: 'true, false, 1 or 0',
    test: (text) => text === 'true' || text === 'false' || text === '1' || text === '0',
    canonical: (text) => String(text === 'true' || text === '1'),
  },
  decimal: {
    description: 'a decimal number such as 12.50',
    test: (text) => isDecimal(text, true),
    canonical: canonicalDecimal,
    compare: compareDecimals,
  },
  float: floatingPoint(Math.fround),
  double: floatingPoint(Number),
  duration: {
    description: 'a duration such as P1Y2M3DT4H',
    test: matching(DURATION),
    canonical: (text) => partsOfDuration(text).join(),
    compare: compareDurations,
  },
  dateTime: calendar('Y-M-DTt', 'a date and time such as 2024-12-31T23:59:00'),
  time: calendar('t', 'a time such as 23:59:00'),
  date: calendar('Y-M-D', 'a date such as 2024-12-31'),
  gYearMonth: calendar('Y-M', 'a year and month such as 2024-12'),
  gYear: calendar('Y', 'a year such as 2024'),
  gMonthDay: calendar('--M-D', 'a month and day such as --12-31'),
  gDay: calendar('---D', 'a day such as ---31'),
  gMonth: calendar('--M', 'a month such as --12'),
  hexBinary: {
    description: 'pairs of hexadecimal digits',
    test: (text) => text.length % 2 === 0 && !/[^\dA-Fa-f]/.test(text),
    canonical: (text) => text.toUpperCase(),
    unit: 'byte',
    length: (text) => text.length / 2,
  },
  base64Binary: {
    description: 'base64',
    test: isBase64,
    canonical: withoutSpaces,
    unit: 'byte',
    length: (text) => Buffer.byteLength(withoutSpaces(text), 'base64'),
  },
  anyURI: { ...TEXT, description: 'a URI', test: isUri },
  QName: QNAME,
  NOTATION: QNAME,
} satisfies Record<string, Primitive>;

export type PrimitiveName = keyof typeof PRIMITIVES;
