// Reads <attribute>, <attributeGroup> and the two wildcards (Part 1, sections 3.2.2, 3.6.2 and 3.10.2).
import { quote } from '../../messages/printable';
import { checkSingleId, checkValueConstraint } from '../checking/declarations';
import { XSI_NAMESPACE } from '../../xml/syntax';
import {
  keyOf,
  type AttributeDeclaration,
  type Attributes,
  type AttributeUse,
  type Named,
  type ValueConstraint,
  type Wildcard,
} from '../components';
import { ANY_SIMPLE_TYPE } from '../datatypes/built-ins';
import { PRIMITIVES } from '../datatypes/primitives';
import { isSameValue } from '../datatypes/values';
import { intersectionOf, isExpressible } from '../wildcards';
import type { Registry } from './registry';
import type { SchemaNode } from './schema-node';
import { simpleTypeIn } from './simple-types';

/** The name of an element or attribute. A local one is in the target namespace only if it is qualified. */
export function declaredName(node: SchemaNode): Named {
  const form = node.get('form') ?? node.document.root.get(`${node.kind}FormDefault`);
  return node.isGlobal || form === 'qualified' ? node.name : { ...node.name, namespace: '' };
}

export function valueConstraintOf(node: SchemaNode): ValueConstraint | null {
  const [usual, fixed] = [node.get('default'), node.get('fixed')];
  if (usual !== undefined && fixed !== undefined) {
    node.reject('default and fixed rule each other out');
  }
  const text = usual ?? fixed;
  return text === undefined
    ? null
    : { text, isFixed: fixed !== undefined, prefixes: node.resolver };
}

export function readAttribute(node: SchemaNode, registry: Registry): AttributeDeclaration {
  return registry.once(node, () => {
    const name = declaredName(node);
    if (name.name === 'xmlns' || name.namespace === XSI_NAMESPACE) {
      node.reject(`the attribute ${quote(name.name)} is reserved`);
    }
    const type = simpleTypeIn(node, 'type', registry) ?? ANY_SIMPLE_TYPE;
    const value = valueConstraintOf(node);
    checkValueConstraint(type, value, node.place);
    return { ...name, type, value };
  });
}

function readAttributeUse(node: SchemaNode, registry: Registry): AttributeUse {
  const ref = node.get('ref');
  const declaration = readAttribute(
    ref === undefined ? node : registry.find('attribute', node, ref),
    registry,
  );
  const { type, value: declared } = declaration;
  const value = valueConstraintOf(node) ?? declared;
  checkValueConstraint(type, value, node.place);
  if (declared?.isFixed && !(value?.isFixed && isSameValue(type, value, type, declared))) {
    node.reject(`the attribute ${quote(declaration.name)} is fixed at ${quote(declared.text)}`);
  }
  const use = node.get('use') ?? 'optional';
  if (use !== 'optional' && node.attributes.has('default')) {
    node.reject(`an attribute with a default cannot be ${use}`);
  }
  return { ...declaration, value, isRequired: use === 'required' };
}

export function readAttributeGroup(node: SchemaNode, registry: Registry): Attributes {
  return registry.once(node, () => {
    const group = readAttributes(node, registry);
    checkSingleId(group, node.place);
    return group;
  });
}

/** Reads the attributes among a node's children. The keys of those that it prohibits go into `prohibited`. */
export function readAttributes(
  node: SchemaNode,
  registry: Registry,
  prohibited = new Set<string>(),
): Attributes {
  const attributeUses = new Map<string, AttributeUse>();
  const own = node.child('anyAttribute');
  let attributeWildcard = own ? readWildcard(own) : null;
  for (const child of node.children) {
    if (child.kind === 'attribute') {
      const use = readAttributeUse(child, registry);
      if (child.get('use') === 'prohibited') prohibited.add(keyOf(use));
      else addUse(attributeUses, use, child);
    } else if (child.kind === 'attributeGroup') {
      const group = readAttributeGroup(
        registry.find('attributeGroup', child, child.get('ref') as string),
        registry,
      );
      for (const use of group.attributeUses.values()) addUse(attributeUses, use, child);
      if (group.attributeWildcard) {
        attributeWildcard = intersectionOf(
          attributeWildcard ?? group.attributeWildcard,
          group.attributeWildcard,
        );
      }
    }
  }
  if (attributeWildcard && !isExpressible(attributeWildcard)) {
    node.rejectAsVersion11('the intersection of these wildcards');
  }
  return { attributeUses, attributeWildcard };
}

/** The same use may come twice, through two references to one group. */
export function addUse(uses: Map<string, AttributeUse>, use: AttributeUse, node: SchemaNode): void {
  if ((uses.get(keyOf(use)) ?? use) !== use) {
    node.reject(`the attribute ${quote(use.name)} is declared twice`);
  }
  uses.set(keyOf(use), use);
}

export function readWildcard(node: SchemaNode): Wildcard {
  const { targetNamespace } = node.document;
  const processContents = (node.get('processContents') ?? 'strict') as Wildcard['processContents'];
  const text = node.get('namespace') ?? '##any';
  const isNegated = text === '##any' || text === '##other';
  const items =
    text === '##other'
      ? ['##targetNamespace', '##local']
      : isNegated
        ? []
        : text.split(' ').filter(Boolean);
  const namespaces = items.map((item) => {
    if (item === '##targetNamespace') return targetNamespace;
    if (item === '##local') return '';
    return PRIMITIVES.anyURI.test(item)
      ? item
      : node.reject(`${quote(item)} cannot be in a list of namespaces`);
  });
  return { kind: 'wildcard', isNegated, namespaces: [...new Set(namespaces)], processContents };
}
