// Makes the components of a schema from its sources, and has them checked.
import type { Source } from '../../sax/input-source';
import { quote } from '../../messages/printable';
import { checkAttributeRestriction } from '../checking/complex-types';
import { joinSubstitutionGroups } from '../checking/declarations';
import { checkParticleRestriction } from '../checking/particles';
import { keyOf, type Components } from '../components';
import { ANY_TYPE, BUILT_INS } from '../datatypes/built-ins';
import type { SchemaOptions } from '../types';
import { readAttribute, readAttributeGroup } from './attributes';
import { Loader, spaceOf } from './loader';
import { defaultDerivations, refersToOriginal, Registry } from './registry';
import type { Declared, SchemaNode } from './schema-node';
import { derivationIn, StructureReader } from './structures';

export function readSchema(sources: readonly Source[], options: SchemaOptions): Components {
  const loader = new Loader(sources, options);
  const registry = new Registry(loader);
  const structures = new StructureReader(registry);
  const { targetNamespaces } = loader;
  const components: Components = {
    elements: new Map(),
    attributes: new Map(),
    types: new Map(),
    targetNamespaces,
    prefixes: new Map(),
  };

  // The schemas of a WSDL share the declarations around them, which are visited once.
  const visited = new Set<Declared>();
  const notePrefixes = (declared: Declared | null): void => {
    if (declared === null || visited.has(declared)) return;
    visited.add(declared);
    notePrefixes(declared.outer);
    for (const [prefix, uri] of declared.uris) {
      if (!components.prefixes.get(uri)) components.prefixes.set(uri, prefix);
    }
  };
  for (const { root } of loader.documents) {
    for (const attribute of ['block', 'final'] as const) defaultDerivations(root, attribute);
    notePrefixes(root.prefixes);
  }
  for (const node of loader.definitions.values()) {
    const key = keyOf(node.name);
    if (node.kind === 'element') components.elements.set(key, structures.element(node));
    else if (node.kind === 'attribute') {
      components.attributes.set(key, readAttribute(node, registry));
    } else if (node.kind === 'attributeGroup') readAttributeGroup(node, registry);
    else if (node.kind === 'group') structures.group(node);
    else if (node.kind !== 'notation') components.types.set(key, structures.type(node));
    else if (node.get('public') === undefined && node.get('system') === undefined) {
      node.reject('<notation> needs public or system');
    }
    for (let at = node; at.original; at = at.original) {
      checkRedefinition(at, at.original, registry, structures);
    }
  }
  for (const type of [ANY_TYPE, ...Object.values(BUILT_INS)]) {
    components.types.set(keyOf(type), type);
  }

  for (const work of registry.pending) work();
  joinSubstitutionGroups(components.elements.values());
  for (const check of registry.checks) check();
  loader.warnOfUnread();
  return components;
}

function descendantsOf(node: SchemaNode): SchemaNode[] {
  return node.children.flatMap((child) => [child, ...descendantsOf(child)]);
}

/** A redefinition must build on the original, or restrict it (Part 1, section 4.2.2). */
function checkRedefinition(
  node: SchemaNode,
  original: SchemaNode,
  registry: Registry,
  structures: StructureReader,
): void {
  const space = spaceOf(node);
  const name = quote(node.name.name);
  if (space === 'type') {
    const derivation = node.child('restriction') ?? derivationIn(node);
    const base = derivation?.get('base');
    if (!derivation || !base || !refersToOriginal(derivation, space, base)) {
      node.reject(`the redefinition of ${name} must have ${name} as its base`);
    }
    return;
  }
  const [reference, second] = descendantsOf(node).filter(
    (other) => other.kind === space && refersToOriginal(other, space, other.get('ref') as string),
  );
  if (
    second ||
    ['minOccurs', 'maxOccurs'].some((bound) => Number(reference?.get(bound) ?? 1) !== 1)
  ) {
    (second ?? reference).reject(`the redefinition of ${name} can hold the original only once`);
  }
  if (reference) return;
  if (space === 'attributeGroup') {
    const [group, base] = [node, original].map((definition) =>
      readAttributeGroup(definition, registry),
    );
    registry.checks.push(() => checkAttributeRestriction(group, base, node.place));
  } else {
    const [particle, base] = [node, original].map((definition) => ({
      min: 1,
      max: 1,
      term: structures.group(definition),
    }));
    registry.checks.push(() => checkParticleRestriction(particle, base, node.place));
  }
}
