// Reads <simpleType> (Part 1, section 3.14.2).
import { quote } from '../../messages/printable';
import { tag } from '../../front-end/violations';
import { XSD_NAMESPACE, type Derivation, type SimpleType } from '../components';
import { ANY_SIMPLE_TYPE, BUILT_INS, listTypeOf, unionTypeOf } from '../datatypes/built-ins';
import { describeType } from '../derivation';
import { restrict } from './facets';
import { derivationsOf, type Registry } from './registry';
import type { SchemaNode } from './schema-node';

export function readSimpleType(node: SchemaNode, registry: Registry): SimpleType {
  return registry.once(node, () => ({
    ...derive(node.children[0], registry),
    ...node.name,
    final: derivationsOf(node, 'final', ['extension', 'restriction', 'list', 'union']),
  }));
}

export function builtInNamed(node: SchemaNode, qname: string): SimpleType | null {
  const { namespace, name } = node.resolve(qname);
  return namespace === XSD_NAMESPACE && Object.hasOwn(BUILT_INS, name) ? BUILT_INS[name] : null;
}

/** Returns the type that an attribute of the node names, or that its child defines, or null for neither. */
export function simpleTypeIn(
  node: SchemaNode,
  attribute: string,
  registry: Registry,
): SimpleType | null {
  const [qname, child] = [node.get(attribute), node.child('simpleType')];
  if (qname !== undefined && child) {
    node.reject(`${tag(node.kind)} has both ${attribute} and <simpleType>`);
  }
  if (child) return readSimpleType(child, registry);
  return qname === undefined ? null : simpleTypeNamed(node, qname, registry);
}

function simpleTypeNamed(node: SchemaNode, qname: string, registry: Registry): SimpleType {
  const builtIn = builtInNamed(node, qname);
  if (builtIn) return builtIn;
  const definition = registry.find('type', node, qname);
  if (definition.kind !== 'simpleType') {
    node.reject(`${quote(qname)} is a complex type; expected a simple one`);
  }
  return readSimpleType(definition, registry);
}

function derive(node: SchemaNode, registry: Registry): SimpleType {
  const method = node.kind as Derivation;
  const checked = (type: SimpleType): SimpleType =>
    type.final.includes(method)
      ? node.reject(`${describeType(type)} is final for ${method}`)
      : type;
  if (method === 'union') {
    const names = node.get('memberTypes')?.split(' ').filter(Boolean) ?? [];
    const members = [
      ...names.map((qname) => simpleTypeNamed(node, qname, registry)),
      ...node.children.map((child) => readSimpleType(child, registry)),
    ];
    return members.length > 0
      ? unionTypeOf(members.map(checked))
      : node.reject('<union> has no member');
  }
  const attribute = method === 'list' ? 'itemType' : 'base';
  const type = checked(
    simpleTypeIn(node, attribute, registry) ??
      node.reject(`${tag(method)} needs ${attribute} or <simpleType>`),
  );
  if (type === ANY_SIMPLE_TYPE) {
    node.reject(`anySimpleType cannot be the ${attribute} of a simple type`);
  }
  if (method === 'restriction') return restrict(type, node, registry);
  return mayBeList(type) ? node.reject('the items of a list cannot be lists') : listTypeOf(type);
}

function mayBeList({ itemType, memberTypes }: SimpleType): boolean {
  return itemType !== null || memberTypes?.some(mayBeList) === true;
}
