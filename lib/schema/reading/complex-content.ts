// Works out the content and the attributes of a complex type from its own and its base's (Part 1,
// section 3.4.2). `node` is its <restriction> or <extension>, or the type itself if it has neither.
import { simpleTypeOf, type ComplexType, type Particle, type TypeDefinition } from '../components';
import { occurrences } from '../content-model';
import { describeType } from '../derivation';
import { isExpressible, unionOf } from '../wildcards';
import { addUse, readAttributes } from './attributes';
import { restrict } from './facets';
import type { Registry } from './registry';
import type { SchemaNode } from './schema-node';
import { readSimpleType } from './simple-types';

export function deriveSimpleContent(
  type: ComplexType,
  base: TypeDefinition,
  node: SchemaNode,
  registry: Registry,
): void {
  type.particle = null;
  type.isMixed = false;
  const inherited = simpleTypeOf(base);
  if (type.method === 'extension') {
    type.simpleType =
      inherited ?? node.reject(`${describeType(base)} has no simple content to extend`);
    return;
  }
  if (base.kind === 'simple') {
    node.reject(`${describeType(base)} is simple, so <simpleContent> can only extend it`);
  }
  const child = node.child('simpleType');
  const mayBeTextAlone = base.isMixed && occurrences(base.particle as Particle, 'min') === 0;
  if (!inherited && !(mayBeTextAlone && child)) {
    node.reject(`${describeType(base)} has no simple content to restrict`);
  }
  const own = child ? readSimpleType(child, registry) : inherited;
  type.simpleType = own && restrict(own, node, registry);
}

export function deriveComplexContent(
  type: ComplexType,
  base: TypeDefinition,
  node: SchemaNode,
  explicit: Particle | null,
  isMixed: boolean,
): void {
  if (base.kind === 'simple') {
    node.reject(`${describeType(base)} is simple, so it needs <simpleContent>`);
  }
  const sequenceOf = (...particles: Particle[]): Particle => ({
    min: 1,
    max: 1,
    term: { kind: 'sequence', particles },
  });
  const own = explicit ?? (isMixed ? sequenceOf() : null);
  Object.assign(type, { particle: own, isMixed, simpleType: null });
  if (type.method === 'restriction') return;

  const { particle, simpleType } = base;
  if (own === null) {
    return void Object.assign(type, { particle, simpleType, isMixed: base.isMixed });
  }
  if (simpleType) {
    node.reject(`${describeType(base)} has simple content, which cannot be extended by elements`);
  }
  if (particle === null) return;
  if (base.isMixed !== isMixed) {
    node.reject('a type and the base that it extends must both be mixed, or neither');
  }
  if (explicit && (particle.term.kind === 'all' || explicit.term.kind === 'all')) {
    node.rejectAsVersion11('extending with an <all> group');
  }
  type.particle = explicit ? sequenceOf(particle, explicit) : particle;
}

export function deriveAttributes(
  type: ComplexType,
  base: TypeDefinition,
  node: SchemaNode,
  registry: Registry,
): void {
  const prohibited = new Set<string>();
  const { attributeUses, attributeWildcard } = readAttributes(node, registry, prohibited);
  Object.assign(type, { attributeUses, attributeWildcard });
  if (base.kind === 'simple') return;
  for (const [key, use] of base.attributeUses) {
    if (type.method === 'extension') addUse(attributeUses, use, node);
    else if (!attributeUses.has(key) && !prohibited.has(key)) attributeUses.set(key, use);
  }
  if (type.method === 'restriction' || base.attributeWildcard === null) return;
  type.attributeWildcard = unionOf(
    attributeWildcard ?? base.attributeWildcard,
    base.attributeWildcard,
  );
  if (!isExpressible(type.attributeWildcard)) {
    node.rejectAsVersion11('the union of these wildcards');
  }
}
