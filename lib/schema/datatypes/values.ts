// What a text means to a simple type: whether it is valid, what it equals, and what it is in JavaScript.
import { quote } from '../../sax/printable';
import { listOf } from '../../validation/context';
import {
  simpleTypeOf,
  type FacetName,
  type SimpleType,
  type TypeDefinition,
  type ValueConstraint,
} from '../components';
import { ANY_SIMPLE_TYPE, isInteger } from './built-ins';
import { digitsOf, orderAgainst } from './decimal';
import { numberOf, PRIMITIVES, type PrefixResolver, type Primitive } from './primitives';

type Literal = Pick<ValueConstraint, 'text' | 'prefixes'>;

const NEEDS_COLLAPSING = /[\t\n\r]|^ | $| {2}/;

export function collapse(text: string): string {
  return NEEDS_COLLAPSING.test(text)
    ? text.replace(/[ \t\n\r]+/g, ' ').replace(/^ | $/g, '')
    : text;
}

function normalize({ facets }: SimpleType, text: string): string {
  const rule = facets.whiteSpace?.text;
  if (rule === 'collapse') return collapse(text);
  return rule === 'replace' ? text.replace(/[\t\n\r]/g, ' ') : text;
}

/** Returns null for a valid text, and otherwise what was expected, in words. */
export function faultOf(type: SimpleType, text: string, prefixes: PrefixResolver): string | null {
  const normalized = normalize(type, text);
  const failed = checksOf(type).find(({ test }) => !test(normalized, prefixes));
  if (!failed) return null;
  return typeof failed.expected === 'string'
    ? failed.expected
    : failed.expected(normalized, prefixes);
}

/** Tells whether texts are valid, as `faultOf` does, but without looking into the type again for each. */
export class Acceptor {
  readonly tests: ValueCheck['test'][];
  private readonly keepsWhitespace: boolean;

  constructor(private readonly type: SimpleType) {
    this.tests = checksOf(type).map(({ test }) => test);
    this.keepsWhitespace = (type.facets.whiteSpace?.text ?? 'preserve') === 'preserve';
  }

  accepts(text: string, prefixes: PrefixResolver): boolean {
    const { tests } = this;
    if (tests.length === 0) return true;
    if (!this.keepsWhitespace && mayHaveWhitespace(text)) text = normalize(this.type, text);
    for (let i = 0; i < tests.length; i++) if (!tests[i](text, prefixes)) return false;
    return true;
  }
}

/** For a short text, a loop is faster than a RegExp. */
function mayHaveWhitespace(text: string): boolean {
  if (text.length > 24) return true;
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) <= 0x20) return true;
  return false;
}

/** Returns a string that is the same for equal values. The text must be valid. */
export function valueKey(given: SimpleType, text: string, prefixes: PrefixResolver): string {
  const type = actualType(given, text, prefixes);
  const { itemType } = type;
  const normalized = normalize(type, text);
  if (itemType) {
    return Array.from(itemsOf(normalized), (item) => valueKey(itemType, item, prefixes)).join(
      '\u0001',
    );
  }
  const primitive = type.primitive ?? 'string';
  return `${primitive} ${PRIMITIVES[primitive].canonical(normalized, prefixes)}`;
}

/** Returns whether two texts stand for the same value, each in its own type. */
export function isSameValue(
  aType: TypeDefinition,
  a: Literal,
  bType: TypeDefinition,
  b: Literal,
): boolean {
  const keyIn = (type: TypeDefinition, { text, prefixes }: Literal): string | null => {
    const simpleType = simpleTypeOf(type) ?? ANY_SIMPLE_TYPE;
    return faultOf(simpleType, text, prefixes) === null
      ? valueKey(simpleType, text, prefixes)
      : null;
  };
  return a.text === b.text || keyIn(aType, a) === keyIn(bType, b);
}

/** Yields the one value of a valid text, or each item of a list, with its atomic type. */
export function* atomsOf(
  given: SimpleType,
  text: string,
  prefixes: PrefixResolver,
): Generator<[SimpleType, string]> {
  const type = actualType(given, text, prefixes);
  const { itemType } = type;
  if (!itemType) yield [type, normalize(type, text)];
  else {
    for (const item of itemsOf(collapse(text))) yield [actualType(itemType, item, prefixes), item];
  }
}

/** Converts a valid text for the option `typed`. A string only loses the whitespace that its type ignores. */
export function typedValue(given: SimpleType, text: string, prefixes: PrefixResolver): unknown {
  const type = actualType(given, text, prefixes);
  const { itemType, primitive } = type;
  if (itemType) {
    return Array.from(itemsOf(collapse(text)), (item) => typedValue(itemType, item, prefixes));
  }
  if (primitive === 'boolean') return /[t1]/.test(text);
  if (primitive === 'float' || primitive === 'double') return numberOf(collapse(text));
  // Adding zero turns -0 into 0.
  return isInteger(type) && Number.isSafeInteger(Number(text))
    ? Number(text) + 0
    : normalize(type, text);
}

/** Returns the first member of a union that accepts the text, and any other type itself. */
function actualType(type: SimpleType, text: string, prefixes: PrefixResolver): SimpleType {
  const member = type.memberTypes?.find((candidate) => faultOf(candidate, text, prefixes) === null);
  return member ? actualType(member, text, prefixes) : type;
}

/** Unlike split(), this needs no memory for a long list. */
function* itemsOf(list: string): Generator<string> {
  for (let from = 0, to; from < list.length; from = to + 1) {
    to = list.indexOf(' ', from);
    if (to < 0) to = list.length;
    yield list.slice(from, to);
  }
}

/** A condition on a normalized text, and the words for what it expects. */
interface ValueCheck {
  test: (text: string, prefixes: PrefixResolver) => boolean;
  expected: string | ((text: string, prefixes: PrefixResolver) => string | null);
}

const knownChecks = new WeakMap<SimpleType, ValueCheck[]>();

function checksOf(type: SimpleType): ValueCheck[] {
  let checks = knownChecks.get(type);
  if (!checks) knownChecks.set(type, (checks = makeChecks(type)));
  return checks;
}

function makeChecks(type: SimpleType): ValueCheck[] {
  const { lexicalSpace, itemType, memberTypes, enumeration } = type;
  const checks: ValueCheck[] = [];
  const demand = (expected: ValueCheck['expected'], test: ValueCheck['test']): void =>
    void checks.push({ test, expected });

  if (lexicalSpace) demand(lexicalSpace.description, lexicalSpace.test);
  if (itemType) {
    const fault = (text: string, prefixes: PrefixResolver): string | null =>
      faultOfItems(itemType, text, prefixes);
    demand(fault, (text, prefixes) => fault(text, prefixes) === null);
  }
  if (memberTypes) {
    const members = memberTypes.map((member) => new Acceptor(member));
    demand(
      (text, prefixes) =>
        [...new Set(memberTypes.map((member) => faultOf(member, text, prefixes)))].join(', or '),
      (text, prefixes) => members.some((member) => member.accepts(text, prefixes)),
    );
  }
  if (enumeration) {
    const texts =
      type.primitive === 'string'
        ? new Set([...enumeration.keys()].map((key) => key.slice('string '.length)))
        : null;
    demand(listOf(enumeration.values(), quote), (text, prefixes) =>
      texts ? texts.has(text) : enumeration.has(valueKey(type, text, prefixes)),
    );
  }
  for (const pattern of type.patterns) {
    demand(`a value that matches ${listOf(pattern.sources, quote)}`, (text, prefixes) =>
      pattern.matches(memberTypes ? normalize(actualType(type, text, prefixes), text) : text),
    );
  }
  for (const [name, { text }] of Object.entries(type.facets)) {
    const check = facetCheck(type, name as FacetName, text);
    if (check) demand(...check);
  }
  return checks;
}

function faultOfItems(itemType: SimpleType, list: string, prefixes: PrefixResolver): string | null {
  for (const item of itemsOf(list)) {
    const fault = faultOf(itemType, item, prefixes);
    if (fault !== null) return `${fault} in place of the item ${quote(item)}`;
  }
  return null;
}

function countItems(list: string): number {
  let count = list === '' ? 0 : 1;
  for (let at = list.indexOf(' '); at >= 0; at = list.indexOf(' ', at + 1)) count++;
  return count;
}

function facetCheck(
  type: SimpleType,
  name: FacetName,
  bound: string,
): [expected: string, test: (text: string) => boolean] | null {
  const primitive: Partial<Primitive> = type.primitive
    ? PRIMITIVES[type.primitive]
    : { unit: 'item', length: countItems };
  const { length } = primitive;
  const compare = primitive.compare as NonNullable<Primitive['compare']>;
  const order =
    type.primitive === 'decimal'
      ? orderAgainst(bound)
      : (text: string): number => compare(text, bound);
  const limit = Number(bound);
  const counted = (unit = primitive.unit): string => `${bound} ${unit}${limit === 1 ? '' : 's'}`;
  switch (name) {
    case 'length':
      return length ? [counted(), (text) => length(text) === limit] : null;
    case 'minLength':
      return length
        ? [`at least ${counted()}`, (text) => (limit === 1 ? text !== '' : length(text) >= limit)]
        : null;
    case 'maxLength':
      // Nothing has more units than its text has characters, which spares most values the counting.
      return length
        ? [`at most ${counted()}`, (text) => text.length <= limit || length(text) <= limit]
        : null;
    case 'totalDigits':
      return [
        `at most ${counted('digit')}`,
        (text) => text.length <= limit || countDigits(text) <= limit,
      ];
    case 'fractionDigits':
      if (isInteger(type)) return null;
      return [
        `at most ${counted('digit')} after the point`,
        (text) =>
          text.length - text.indexOf('.') - 1 <= limit || digitsOf(text).fraction.length <= limit,
      ];
    case 'minInclusive':
      return [`at least ${bound}`, (text) => order(text) >= 0];
    case 'minExclusive':
      return [`more than ${bound}`, (text) => order(text) > 0];
    case 'maxInclusive':
      return [`at most ${bound}`, (text) => order(text) <= 0];
    case 'maxExclusive':
      return [`less than ${bound}`, (text) => order(text) < 0];
    case 'whiteSpace':
      return null;
  }
}

function countDigits(text: string): number {
  const { whole, fraction } = digitsOf(text);
  return whole.length + fraction.length;
}
