// Resolves references to global components, and has each of them read once.
import { quote } from '../../messages/printable';
import { XSI_NAMESPACE } from '../../xml/syntax';
import { XSD_NAMESPACE, type Derivation, type Named } from '../components';
import { describeNamespace } from '../wildcards';
import { spaceOf, type Loader, type SymbolSpace } from './loader';
import type { SchemaNode } from './schema-node';

const TYPES_OF_VERSION_11 = [
  'anyAtomicType',
  'dateTimeStamp',
  'dayTimeDuration',
  'yearMonthDuration',
  'error',
];

export class Registry {
  /** Work that waits until all components exist. It may add more. */
  readonly pending: (() => void)[] = [];
  /** The checks that wait until all components are complete. */
  readonly checks: (() => void)[] = [];
  private readonly components = new Map<SchemaNode, unknown>();

  constructor(readonly loader: Loader) {}

  /** Returns the definition to which a name in one of the node's attributes refers. */
  find(space: SymbolSpace, node: SchemaNode, qname: string): SchemaNode {
    const name = visibleName(node, qname);
    const { namespace } = name;
    const found = this.loader.find(space, name);
    if (found) return (found.original && refersToOriginal(node, space, qname)) ?? found;
    if (namespace === XSD_NAMESPACE && TYPES_OF_VERSION_11.includes(name.name)) {
      node.rejectAsVersion11(`the type ${quote(qname)}`);
    }
    return node.reject(
      `there is no ${space} ${quote(name.name)} in ${describeNamespace(namespace)}${this.loader.whyMissing(namespace)}`,
    );
  }

  /** Reads the component of a node the first time. To need it while it is being read is a circle. */
  once<Component extends object>(node: SchemaNode, read: () => Component): Component {
    const known = this.components.get(node);
    if (known === null) node.reject(`${quote(node.name.name)} is defined in terms of itself`);
    if (known) return known as Component;
    this.components.set(node, null);
    const component = read();
    this.components.set(node, component);
    return component;
  }
}

/** Resolves a reference, which can lead only into the document's own namespace or one that it imports. */
export function visibleName(node: SchemaNode, qname: string): Named {
  const name = node.resolve(qname);
  const { targetNamespace, imported, importsAll } = node.document;
  if (
    importsAll ||
    [targetNamespace, XSD_NAMESPACE, XSI_NAMESPACE].includes(name.namespace) ||
    imported.has(name.namespace)
  ) {
    return name;
  }
  return node.reject(
    `${quote(qname)} is in ${describeNamespace(name.namespace)}, for which this document has no <import>`,
  );
}

/** In a redefinition, its own name as a base or a group means the definition that it replaces. */
export function refersToOriginal(
  node: SchemaNode,
  space: SymbolSpace,
  qname: string,
): SchemaNode | null {
  let definition = node;
  while (!definition.isGlobal) {
    if (definition.kind === 'element' || definition.kind === 'attribute') return null;
    definition = definition.parent as SchemaNode;
  }
  const { namespace, name } = node.resolve(qname);
  const isOwn =
    spaceOf(definition) === space &&
    definition.name.name === name &&
    definition.name.namespace === namespace;
  return isOwn ? definition.original : null;
}

/** Reads `block` or `final`, or else the document's default for it. */
export function derivationsOf(
  node: SchemaNode,
  attribute: 'block' | 'final',
  possible: Derivation[],
): Derivation[] {
  const given =
    keywordsOf(node, attribute, possible) ?? defaultDerivations(node.document.root, attribute);
  return possible.filter((derivation) => given.includes(derivation));
}

export function defaultDerivations(root: SchemaNode, attribute: 'block' | 'final'): string[] {
  const others: Derivation[] = attribute === 'block' ? ['substitution'] : ['list', 'union'];
  return keywordsOf(root, `${attribute}Default`, ['extension', 'restriction', ...others]) ?? [];
}

function keywordsOf(node: SchemaNode, attribute: string, possible: string[]): string[] | undefined {
  const text = node.get(attribute);
  if (text === '#all') return possible;
  const keywords = text?.split(' ').filter(Boolean);
  if (keywords?.some((keyword) => !possible.includes(keyword))) {
    node.reject(
      `${attribute} is ${quote(text ?? '')}; expected #all, or some of ${possible.join(', ')}`,
    );
  }
  return keywords;
}
