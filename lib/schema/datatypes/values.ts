// What a text means to a simple type: whether it is valid, what it equals, and what it is in JavaScript.
import { quote } from '../../messages/printable';
import type { Conversion } from '../../front-end/schema-info';
import type { Violation } from '../../sax/violation';
import { listOf } from '../../front-end/violations';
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
import { collapse, mayHaveWhitespace, normalize } from './whitespace';
import defer * as crypto from 'node:crypto';

type Literal = Pick<ValueConstraint, 'text' | 'prefixes'>;

/** V8 hashes a much longer string by its length alone, which would make a table quadratic. */
const LONGEST_KEY = 4096;
/** A longer string could be a slice, which would keep its document alive. */
const LONGEST_CODE = 12;
const MAX_KEPT_CODES = 64;

/** Why a text is not valid. `words` follow "expected" in a message. */
export interface Fault extends Pick<Violation, 'kind' | 'expected'> {
  words: string;
}

/** Returns null for a valid text. */
export function faultOf(type: SimpleType, text: string, prefixes: PrefixResolver): Fault | null {
  const normalized = normalize(type, text);
  const fault = checksOf(type).find(({ test }) => !test(normalized, prefixes))?.fault ?? null;
  return typeof fault === 'function' ? fault(normalized, prefixes) : fault;
}

/** Whether a value may be, or hold, a QName, whose meaning depends on the prefixes in force. */
export function hasNames({ primitive, itemType, memberTypes }: SimpleType): boolean {
  if (primitive !== null) return primitive === 'QName' || primitive === 'NOTATION';
  return itemType ? hasNames(itemType) : (memberTypes?.some(hasNames) ?? false);
}

/** Tells whether texts are valid, as `faultOf` does, but without looking into the type again for each. */
export class Acceptor {
  readonly tests: ValueCheck['test'][];
  private readonly keepsWhitespace: boolean;

  constructor(readonly type: SimpleType) {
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

/** Returns a key of bounded length in place of any text. No text has U+FFFF, so none equals a digest. */
export function shortKey(key: string): string {
  return key.length > LONGEST_KEY
    ? `\uFFFF${crypto.createHash('sha256').update(key, 'utf16le').digest('base64')}`
    : key;
}

/** Returns a string that is the same for equal values, and a string's own text. The text must be valid. */
export function valueKey(given: SimpleType, text: string, prefixes: PrefixResolver): string {
  const type = actualType(given, text, prefixes);
  const { itemType, primitive } = type;
  const normalized = normalize(type, text);
  if (itemType === null) {
    if (primitive === null || primitive === 'string') return normalized;
    return `\uFFFF${primitive} ${PRIMITIVES[primitive].canonical(normalized, prefixes)}`;
  }
  let key = '';
  for (const item of itemsOf(normalized)) {
    key = shortKey(`${key}${key && '\uFFFE'}${valueKey(itemType, item, prefixes)}`);
  }
  return key || '\uFFFE';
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
  const isSameText = a.text === b.text && !hasNames(simpleTypeOf(aType) ?? ANY_SIMPLE_TYPE);
  return isSameText || keyIn(aType, a) === keyIn(bType, b);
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

/** Converts a valid text for the options `typed` and `prefixes`. A string only loses the whitespace that its type ignores. */
export function convertedValue(
  given: SimpleType,
  text: string,
  prefixes: PrefixResolver,
  how: Conversion,
): unknown {
  if (!how.isTyped && !hasNames(given)) return text;
  const type = actualType(given, text, prefixes);
  const { itemType, primitive } = type;
  if (itemType) {
    const items = Array.from(itemsOf(collapse(text)), (item) =>
      convertedValue(itemType, item, prefixes, how),
    );
    return how.isTyped ? items : items.join(' ');
  }
  if (how.renamer && hasNames(type)) return how.renamer.value(collapse(text), prefixes);
  if (!how.isTyped) return text;
  if (primitive === 'boolean') return /[t1]/.test(text);
  if (primitive === 'float' || primitive === 'double') return numberOf(collapse(text));
  // Adding zero turns -0 into 0.
  return isInteger(type) && Number.isSafeInteger(Number(text))
    ? Number(text) + 0
    : normalize(type, text);
}

/** Returns the first member of a union that accepts the text, and any other type itself. */
export function actualType(type: SimpleType, text: string, prefixes: PrefixResolver): SimpleType {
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

/** A condition on a normalized text, and what it means to fail it. */
interface ValueCheck {
  test: (text: string, prefixes: PrefixResolver) => boolean;
  fault: Fault | ((text: string, prefixes: PrefixResolver) => Fault | null);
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
  const demand = (fault: ValueCheck['fault'], test: ValueCheck['test']): void =>
    void checks.push({ test, fault });

  if (lexicalSpace) {
    demand(
      { kind: 'type', expected: [type.builtIn], words: lexicalSpace.description },
      lexicalSpace.test,
    );
  }
  if (itemType) {
    const acceptor = new Acceptor(itemType);
    const wrongItem = (list: string, prefixes: PrefixResolver): string | undefined => {
      for (const item of itemsOf(list)) if (!acceptor.accepts(item, prefixes)) return item;
    };
    demand(
      (list, prefixes) => {
        const item = wrongItem(list, prefixes) as string;
        const fault = faultOf(itemType, item, prefixes) as Fault;
        return { ...fault, words: `${fault.words} in place of the item ${quote(item)}` };
      },
      (list, prefixes) => wrongItem(list, prefixes) === undefined,
    );
  }
  if (memberTypes) {
    const members = memberTypes.map((member) => new Acceptor(member));
    // A union of many code lists is slow to search, and documents use few codes. This saves CDA a sixth.
    const accepted = hasNames(type) ? null : new Set<string>();
    demand(
      (text, prefixes) => faultOfUnion(memberTypes, text, prefixes),
      (text, prefixes) => {
        const isCode = accepted !== null && text.length <= LONGEST_CODE;
        if (isCode && accepted.has(text)) return true;
        if (!members.some((member) => member.accepts(text, prefixes))) return false;
        if (isCode && accepted.size < MAX_KEPT_CODES) accepted.add(text);
        return true;
      },
    );
  }
  if (enumeration) {
    const isString = type.primitive === 'string';
    demand(
      () => ({
        kind: 'enumeration',
        expected: [...enumeration.values()],
        words: listOf(enumeration.values(), quote),
      }),
      (text, prefixes) => enumeration.has(isString ? text : valueKey(type, text, prefixes)),
    );
  }
  for (const pattern of type.patterns) {
    const { sources } = pattern;
    demand(
      {
        kind: 'pattern',
        expected: sources,
        words: `a value that matches ${listOf(sources, quote)}`,
      },
      (text, prefixes) =>
        pattern.matches(memberTypes ? normalize(actualType(type, text, prefixes), text) : text),
    );
  }
  for (const [name, { text }] of Object.entries(type.facets)) {
    const [words, test] = facetCheck(type, name as FacetName, text) ?? [];
    if (words && test) demand({ kind: name as Fault['kind'], expected: [text], words }, test);
  }
  return checks;
}

/** Members that all fail in one way, as enumerations do, fail together in that way. */
function faultOfUnion(
  members: readonly SimpleType[],
  text: string,
  prefixes: PrefixResolver,
): Fault {
  const faults = members.map((member) => faultOf(member, text, prefixes) as Fault);
  const words = [...new Set(faults.map((fault) => fault.words))].join(', or ');
  const kind = faults.at(0)?.kind ?? 'type';
  return faults.every((fault) => fault.kind === kind)
    ? { kind, expected: faults.flatMap(({ expected }) => expected), words }
    : { kind: 'type', expected: members.map(({ name, builtIn }) => name || builtIn), words };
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
