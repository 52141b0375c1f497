// The built-in types (Part 2, section 3), and the three ways to derive a simple type.
import { FixedLocator } from '../../sax/locator';
import { isName, isNameToken } from '../../xml/syntax';
import {
  XSD_NAMESPACE,
  type ComplexType,
  type Facets,
  type SimpleType,
  type Wildcard,
} from '../components';
import { isDecimal } from './decimal';
import { isNCName, PRIMITIVES, type LexicalSpace, type PrimitiveName } from './primitives';

const ANYTHING: Wildcard = {
  kind: 'wildcard',
  isNegated: true,
  namespaces: [],
  processContents: 'lax',
};

export const ANY_TYPE: ComplexType = {
  kind: 'complex',
  namespace: XSD_NAMESPACE,
  name: 'anyType',
  place: new FixedLocator({ line: 1, column: 0, byteIndex: 0 }),
  base: null,
  method: 'restriction',
  isAbstract: false,
  final: [],
  block: [],
  attributeUses: new Map(),
  attributeWildcard: ANYTHING,
  simpleType: null,
  particle: {
    min: 1,
    max: 1,
    term: { kind: 'sequence', particles: [{ min: 0, max: Infinity, term: ANYTHING }] },
  },
  isMixed: true,
};

export const ANY_SIMPLE_TYPE: SimpleType = {
  kind: 'simple',
  namespace: XSD_NAMESPACE,
  name: 'anySimpleType',
  base: ANY_TYPE,
  final: [],
  primitive: null,
  itemType: null,
  memberTypes: null,
  builtIn: 'anySimpleType',
  lexicalSpace: null,
  facets: {},
  patterns: [],
  enumeration: null,
  hasReferences: false,
};

const COLLAPSED: Facets = { whiteSpace: { text: 'collapse', isFixed: true } };

/** Returns an anonymous type that is like its base, but for the changes. */
export function restrictionOf(base: SimpleType, changes: Partial<SimpleType>): SimpleType {
  return { ...base, namespace: '', name: '', base, final: [], ...changes };
}

export function listTypeOf(itemType: SimpleType): SimpleType {
  return restrictionOf(ANY_SIMPLE_TYPE, {
    itemType,
    facets: COLLAPSED,
    hasReferences: itemType.hasReferences,
  });
}

export function unionTypeOf(memberTypes: SimpleType[]): SimpleType {
  const hasReferences = memberTypes.some((member) => member.hasReferences);
  return restrictionOf(ANY_SIMPLE_TYPE, { memberTypes, hasReferences });
}

/** The built-in simple types, by their local names. */
export const BUILT_INS: Record<string, SimpleType> = { anySimpleType: ANY_SIMPLE_TYPE };

function define(
  name: string,
  base: SimpleType,
  changes: Partial<SimpleType>,
  own: Record<string, unknown> = {},
): void {
  const facets = { ...base.facets, ...changes.facets };
  for (const [facet, value] of Object.entries(own)) {
    facets[facet as keyof Facets] = { text: String(value), isFixed: false };
  }
  BUILT_INS[name] = restrictionOf(base, {
    ...changes,
    namespace: XSD_NAMESPACE,
    name,
    builtIn: name,
    facets,
  });
}

function defineName(
  name: string,
  base: string,
  description: string,
  test: LexicalSpace['test'],
): void {
  define(name, BUILT_INS[base], { lexicalSpace: { description, test } });
}

for (const primitive of Object.keys(PRIMITIVES) as PrimitiveName[]) {
  const changes =
    primitive === 'string' ? {} : { lexicalSpace: PRIMITIVES[primitive], facets: COLLAPSED };
  define(primitive, ANY_SIMPLE_TYPE, { primitive, ...changes });
}

define('normalizedString', BUILT_INS.string, {}, { whiteSpace: 'replace' });
define('token', BUILT_INS.normalizedString, {}, { whiteSpace: 'collapse' });
defineName(
  'language',
  'token',
  'a language tag such as en-GB',
  (text) => /^[a-z]+(-|$)/i.test(text) && !/[^a-z\d-]|\w{9}|-(-|$)/i.test(text),
);
defineName('NMTOKEN', 'token', 'a name token, which has no spaces', isNameToken);
defineName('Name', 'token', 'a name', isName);
defineName(
  'NCName',
  'Name',
  'a name that begins with a letter or "_", and has no colon or space',
  isNCName,
);
for (const name of ['ID', 'IDREF', 'ENTITY']) {
  define(name, BUILT_INS.NCName, { hasReferences: true });
}
for (const [name, item] of Object.entries({
  NMTOKENS: 'NMTOKEN',
  IDREFS: 'IDREF',
  ENTITIES: 'ENTITY',
})) {
  define(name, listTypeOf(BUILT_INS[item]), {}, { minLength: 1 });
}

define('integer', BUILT_INS.decimal, {
  lexicalSpace: { description: 'a whole number', test: (text) => isDecimal(text, false) },
  facets: { fractionDigits: { text: '0', isFixed: true } },
});
define('nonPositiveInteger', BUILT_INS.integer, {}, { maxInclusive: 0 });
define('negativeInteger', BUILT_INS.nonPositiveInteger, {}, { maxInclusive: -1 });
define('nonNegativeInteger', BUILT_INS.integer, {}, { minInclusive: 0 });
define('positiveInteger', BUILT_INS.nonNegativeInteger, {}, { minInclusive: 1 });

let [signed, unsigned] = ['integer', 'nonNegativeInteger'];
for (const [name, bits] of Object.entries({ Long: 64n, Int: 32n, Short: 16n, Byte: 8n })) {
  const half = 2n ** (bits - 1n);
  define(
    name.toLowerCase(),
    BUILT_INS[signed],
    {},
    { minInclusive: -half, maxInclusive: half - 1n },
  );
  define(`unsigned${name}`, BUILT_INS[unsigned], {}, { maxInclusive: 2n * half - 1n });
  [signed, unsigned] = [name.toLowerCase(), `unsigned${name}`];
}

export function isInteger(type: SimpleType): boolean {
  return type.lexicalSpace === BUILT_INS.integer.lexicalSpace;
}
