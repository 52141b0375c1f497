// The constraints on complex types and their content models (Part 1, sections 3.4.6 and 3.8.6).
import type { Locator } from '../../sax/locator';
import { quote } from '../../messages/printable';
import { tag } from '../../front-end/violations';
import {
  keyOf,
  reject,
  type Attributes,
  type ComplexType,
  type Particle,
  type TypeDefinition,
} from '../components';
import {
  ContentModel,
  leavesOf,
  matchOf,
  occurrences,
  withSubstitutes,
  type Leaf,
} from '../content-model';
import { ANY_TYPE } from '../datatypes/built-ins';
import { isSameValue } from '../datatypes/values';
import { describeType, isDerived } from '../derivation';
import { allows, describeWildcard, isAsStrict, isSubset, overlap } from '../wildcards';
import { checkSingleId } from './declarations';
import { checkParticleRestriction } from './particles';

export function checkComplexType(type: ComplexType): void {
  const { method, particle, place } = type;
  const base = type.base as TypeDefinition;
  if (base.final.includes(method)) reject(place, `${describeType(base)} is final for ${method}`);
  checkSingleId(type, place);
  if (particle) {
    checkConsistent(particle, place);
    checkUnambiguous(particle, place);
  }
  if (method === 'extension' || base === ANY_TYPE || base.kind === 'simple') return;
  checkAttributeRestriction(type, base, place);
  checkContentRestriction(type, base);
}

/** The specification calls this Element Declarations Consistent. */
function checkConsistent(particle: Particle, place: Locator): void {
  const types = new Map<string, TypeDefinition>();
  for (const element of leavesOf(particle).flatMap((leaf) =>
    leaf.kind === 'element' ? withSubstitutes(leaf) : [],
  )) {
    if ((types.get(keyOf(element)) ?? element.type) !== element.type) {
      reject(place, `${tag(element.name)} has two types in one content model`);
    }
    types.set(keyOf(element), element.type);
  }
}

/** The specification calls this Unique Particle Attribution. */
function checkUnambiguous(particle: Particle, place: Locator): void {
  const compete = (a: Leaf, b: Leaf): boolean => {
    if (a.kind === 'wildcard') return b.kind === 'wildcard' ? overlap(a, b) : compete(b, a);
    return a.substitutes
      ? withSubstitutes(a).some((element) => matchOf(b, element))
      : matchOf(b, a) !== null;
  };
  const rivals = new ContentModel(particle).automaton.findAmbiguity(compete);
  if (!rivals) return;
  const [a, b] = rivals.map((leaf) =>
    leaf.kind === 'element' ? tag(leaf.name) : describeWildcard(leaf, 'element'),
  );
  reject(place, `the content model is ambiguous: one element could match both ${a} and ${b}`);
}

export function checkAttributeRestriction(own: Attributes, base: Attributes, place: Locator): void {
  const fail = (name: string, reason: string): never =>
    reject(place, `the attribute ${quote(name)} ${reason}`);
  for (const [key, use] of own.attributeUses) {
    const inherited = base.attributeUses.get(key);
    if (!inherited) {
      if (!base.attributeWildcard || !allows(base.attributeWildcard, use.namespace)) {
        fail(use.name, 'is not allowed by the base');
      }
    } else if (!isDerived(use.type, inherited.type)) {
      fail(use.name, 'must have a type that restricts its type in the base');
    } else if (
      inherited.value?.isFixed &&
      !(use.value?.isFixed && isSameValue(use.type, use.value, inherited.type, inherited.value))
    ) {
      fail(use.name, `is fixed at ${quote(inherited.value.text)} in the base`);
    }
  }
  for (const [key, { name, isRequired }] of base.attributeUses) {
    if (isRequired && !own.attributeUses.get(key)?.isRequired) {
      fail(name, 'is required by the base');
    }
  }
  const [wildcard, inherited] = [own.attributeWildcard, base.attributeWildcard];
  if (
    wildcard &&
    !(inherited && isSubset(wildcard, inherited) && isAsStrict(wildcard, inherited))
  ) {
    reject(place, '<anyAttribute> allows more than the base does');
  }
}

function checkContentRestriction(
  { simpleType, particle, isMixed, place }: ComplexType,
  base: ComplexType,
): void {
  const fail = (reason: string): never =>
    reject(place, `this is no restriction of ${describeType(base)}: ${reason}`);
  if (simpleType) {
    if (base.simpleType && !isDerived(simpleType, base.simpleType)) {
      fail("its text does not have a type derived from the base's");
    }
  } else if (!particle) {
    if (base.simpleType || (base.particle && occurrences(base.particle, 'min') > 0)) {
      fail('the base cannot be empty');
    }
  } else {
    if (isMixed && !base.isMixed) fail('the base is not mixed');
    checkParticleRestriction(particle, base.particle ?? fail('the base has no elements'), place);
  }
}
