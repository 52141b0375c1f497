// Restricts a simple type by facets, and checks that they only narrow it (Part 2, section 4.3).
import { messageOf, quote } from '../../messages/printable';
import { tag } from '../../front-end/violations';
import type { FacetName, Facets, SimpleType } from '../components';
import { ANY_SIMPLE_TYPE, BUILT_INS, restrictionOf } from '../datatypes/built-ins';
import { compareDecimals } from '../datatypes/decimal';
import { PRIMITIVES, type Primitive } from '../datatypes/primitives';
import { faultOf, valueKey } from '../datatypes/values';
import { collapse } from '../datatypes/whitespace';
import { Pattern } from '../patterns/pattern';
import type { Registry } from './registry';
import type { SchemaNode } from './schema-node';

const NOT_FACETS = ['simpleType', 'attribute', 'attributeGroup', 'anyAttribute'];
const WHITESPACE = ['preserve', 'replace', 'collapse'];

/** Each pair of facets whose values must be in order. `<` excludes equal values. */
const ORDERS: [FacetName, '<' | '<=', FacetName][] = [
  ['minLength', '<=', 'maxLength'],
  ['minLength', '<=', 'length'],
  ['length', '<=', 'maxLength'],
  ['fractionDigits', '<=', 'totalDigits'],
  ['minInclusive', '<=', 'maxInclusive'],
  ['minExclusive', '<=', 'maxExclusive'],
  ['minInclusive', '<', 'maxExclusive'],
  ['minExclusive', '<', 'maxInclusive'],
];
/** These cannot stand in the same restriction, unless the second only repeats what the base has. */
const RIVALS: [FacetName, FacetName][] = [
  ['minInclusive', 'minExclusive'],
  ['maxInclusive', 'maxExclusive'],
  ['length', 'minLength'],
  ['length', 'maxLength'],
];

const isBound = (name: string): boolean => name.endsWith('clusive');

/** `restriction` is the node whose children are the facets. */
export function restrict(
  base: SimpleType,
  restriction: SchemaNode,
  registry: Registry,
): SimpleType {
  const nodes = restriction.children.filter(({ kind }) => !NOT_FACETS.includes(kind));
  const own: Facets = {};
  const enumeration = new Map<string, string>();
  const patterns: string[] = [];
  for (const node of nodes) {
    const text = node.get('value') as string;
    if (!applies(node.kind, base)) {
      node.reject(`${tag(node.kind)} does not apply to ${describeVariety(base)}`);
    }
    if (node.kind === 'pattern') {
      patterns.push(text);
    } else if (node.kind === 'enumeration') {
      checkValue(node, base, text);
      if (base.primitive === 'NOTATION') registry.find('notation', node, collapse(text));
      enumeration.set(valueKey(base, text, node), text);
    } else {
      const name = node.kind as FacetName;
      if (own[name]) node.reject(`${tag(name)} stands twice`);
      own[name] = {
        text: collapse(text),
        isFixed: node.isTrue('fixed') || base.facets[name]?.isFixed === true,
      };
      checkAgainstBase(node, name, collapse(text), base);
    }
  }
  const type = restrictionOf(base, {
    facets: { ...base.facets, ...own },
    enumeration: enumeration.size > 0 ? enumeration : base.enumeration,
    patterns:
      patterns.length > 0 ? [...base.patterns, compile(patterns, restriction)] : base.patterns,
  });
  checkTogether(restriction, own, type, base);
  return type;
}

function describeVariety({ itemType, memberTypes, builtIn }: SimpleType): string {
  return itemType ? 'a list' : memberTypes ? 'a union' : builtIn;
}

function applies(facet: string, type: SimpleType): boolean {
  if (type === ANY_SIMPLE_TYPE) return false;
  const primitive: Primitive | null = type.primitive && PRIMITIVES[type.primitive];
  if (facet === 'pattern') return true;
  if (facet === 'enumeration') return type.primitive !== 'boolean';
  if (facet === 'whiteSpace') return type.memberTypes === null;
  if (facet.endsWith('Digits')) return type.primitive === 'decimal';
  return isBound(facet)
    ? primitive?.compare !== undefined
    : Boolean(type.itemType ?? primitive?.unit);
}

function compile(sources: string[], restriction: SchemaNode): Pattern {
  try {
    return new Pattern(sources);
  } catch (error) {
    return (restriction.child('pattern') as SchemaNode).reject(messageOf(error));
  }
}

function checkValue(node: SchemaNode, type: SimpleType, text: string): void {
  const fault = faultOf(type, text, node);
  if (fault !== null) node.reject(`${tag(node.kind)} is ${quote(text)}; expected ${fault.words}`);
}

function comparer(name: FacetName, type: SimpleType): (a: string, b: string) => number {
  if (name === 'whiteSpace') return (a, b) => WHITESPACE.indexOf(a) - WHITESPACE.indexOf(b);
  const primitive: Primitive | null = type.primitive && PRIMITIVES[type.primitive];
  return (isBound(name) && primitive?.compare) || compareDecimals;
}

function checkAgainstBase(node: SchemaNode, name: FacetName, text: string, base: SimpleType): void {
  if (isBound(name)) {
    // An exclusive bound may repeat that of the base, although it is no value of the base.
    const facets = { ...base.facets };
    delete facets[name];
    checkValue(node, restrictionOf(base, { facets }), text);
  } else if (name !== 'whiteSpace') {
    checkValue(
      node,
      name === 'totalDigits' ? BUILT_INS.positiveInteger : BUILT_INS.nonNegativeInteger,
      text,
    );
  } else if (!WHITESPACE.includes(text)) {
    node.reject(`<whiteSpace> is ${quote(text)}; expected preserve, replace or collapse`);
  }
  const inherited = base.facets[name];
  if (!inherited) return;
  const order = comparer(name, base)(text, inherited.text);
  const mayRise = name.startsWith('min') || name === 'whiteSpace';
  if (
    order === 0 ||
    (!inherited.isFixed && name !== 'length' && (mayRise ? order > 0 : order < 0))
  ) {
    return;
  }
  node.reject(
    `${tag(name)} is ${quote(text)}, which does not keep to the base type's ${quote(inherited.text)}`,
  );
}

function checkTogether(
  restriction: SchemaNode,
  own: Facets,
  type: SimpleType,
  base: SimpleType,
): void {
  for (const [a, b] of RIVALS) {
    if (own[a] && own[b] && own[b].text !== base.facets[b]?.text) {
      restriction.reject(`${tag(a)} and ${tag(b)} rule each other out`);
    }
  }
  for (const [low, relation, high] of ORDERS) {
    const [a, b] = [type.facets[low], type.facets[high]];
    const order = a && b ? comparer(low, type)(a.text, b.text) : -1;
    if (order > 0 || (order === 0 && relation === '<')) {
      restriction.reject(`${tag(low)} leaves no room below ${tag(high)}`);
    }
  }
}
