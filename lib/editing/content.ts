// Reads an element's content as it is now, with what rules have added and without what they have removed.
import { attributeObject } from '../matching/attribute-object';
import { builderFor } from '../shapes/builder';
import { LexicalNodes, type Leaves } from '../shapes/lexical-nodes';
import type { NodeBuilder } from '../shapes/nodes';
import { settingsFrom } from '../reader/options';
import { ExpatParser } from '../reader/reader';
import { setOwn } from '../sax/attributes';
import type { ElementHandler, FrontEnd } from '../front-end/front-end';
import { Name } from '../xml/name';
import { xmlnsAttribute } from '../xml/syntax';
import { parseContent } from '../writing/content-parser';
import { ElementNode, type Addition, type Child } from './node';
import type { ToObjectOptions } from './types';
import type { Workspace } from './workspace';

/** Gathers the children of the innermost open element that is held. */
export class Holder implements Leaves {
  current: ElementNode | null = null;
  private runFrom = 0;

  enter(node: ElementNode): void {
    node.children = [];
    node.outermost = this.current?.outermost ?? node;
    this.add(node);
    this.current = node;
  }

  leave(): void {
    const node = this.current as ElementNode;
    this.current = node.outermost === node ? null : (node.outer as ElementNode);
  }

  add(child: Child): void {
    this.current?.children?.push(child);
  }

  endRun(): void {
    this.runFrom = this.current?.children?.length ?? 0;
  }

  takeRun(): string {
    return ((this.current?.children?.splice(this.runFrom) ?? []) as string[]).join('');
  }

  addLeaf(name: string, text: string): void {
    this.add({ name, text });
  }
}

function* childrenOf(node: ElementNode, workspace: Workspace): Generator<Child, void> {
  const { changes } = node;
  if (changes) yield* added(changes.prepended.toReversed(), node, workspace);
  // A default from the schema holds only for as long as the element is empty.
  const hidesText = node.hasDefaultText && changes?.addsContent === true;
  for (const child of (!changes?.isEmptied && node.children) || []) {
    if (!(child instanceof ElementNode)) {
      if (!hidesText || typeof child !== 'string') yield child;
      continue;
    }
    if (child.changes) yield* added(child.changes.before, node, workspace);
    if (!child.isRemoved) yield child;
    if (child.changes) yield* added(child.changes.after.toReversed(), node, workspace);
  }
  if (changes) yield* added(changes.appended, node, workspace);
}

function* added(
  additions: Addition[],
  parent: ElementNode,
  workspace: Workspace,
): Generator<Child, void> {
  for (const addition of additions) {
    yield* (addition.parsed ??= parseAddition(addition, parent, workspace));
  }
}

function parseAddition(
  { pieces, selfContained }: Addition,
  parent: ElementNode,
  workspace: Workspace,
): Child[] {
  const holder = new Holder();
  let wrapper!: ElementNode;
  const elements: ElementHandler = {
    start(name, attributes) {
      const node = new ElementNode(holder.current ?? parent, name, attributes, []);
      node.fixedBecause = 'a rule has added it; give it all of its content then';
      [node.line, node.column] = [parent.line, parent.column];
      wrapper ??= node;
      holder.enter(node);
    },
    text: ({ value }) => holder.add(value),
    end: () => holder.leave(),
    skippedEntity() {},
  };
  const lexical = new LexicalNodes(holder, null, { isInRecord: () => true, grow() {} });
  const frontEnd: FrontEnd = { join: () => ({ elements, lexical, content: lexical.content }) };
  const { isXml11 } = workspace.splicer;
  const reader = ExpatParser.with(
    frontEnd,
    settingsFrom({ namespaces: workspace.namespaces, xml11: isXml11 }),
  );
  parseContent(
    selfContained ?? pieces.map(({ markup }) => markup).join(''),
    workspace.writerIn(parent),
    reader,
    isXml11,
  );
  return wrapper.children ?? [];
}

/**
 * Yields all that is below an element, and null at the end of each element. It enters only the elements
 * that `enters` accepts. It is a loop, because a deep document could overflow the stack.
 */
export function* walk(
  element: ElementNode,
  workspace: Workspace,
  enters = (): boolean => true,
): Generator<Child | null, void> {
  for (const open = [childrenOf(element, workspace)]; open.length > 0;) {
    const { done, value } = open[open.length - 1].next();
    if (done) open.pop();
    if (open.length > 0) yield done ? null : value;
    if (!(value instanceof ElementNode)) continue;
    if (!value.isRemoved && enters()) open.push(childrenOf(value, workspace));
    else yield null;
  }
}

export function textOf(element: ElementNode, workspace: Workspace): string {
  let text = '';
  for (const child of walk(element, workspace)) {
    if (typeof child === 'string') text += child;
    else if (child && 'text' in child && child.name === '#cdata') text += child.text;
  }
  return text;
}

/** With `asWritten`, the names are those of the document, and the attributes include the declarations. */
export function objectOf(
  element: ElementNode,
  workspace: Workspace,
  { shape, lexical }: ToObjectOptions,
  asWritten = false,
): unknown {
  const builder = builderFor(shape ?? 'compact', {});
  let depth = -1;
  const enter = (node: ElementNode): void => {
    const attributes = asWritten
      ? writtenAttributes(node)
      : shownAttributes(node, builder.attributePrefix, workspace);
    builder.open(
      ++depth,
      asWritten ? new Name(node.name.qname) : workspace.shown(node.name),
      attributes,
    );
  };
  enter(element);
  for (const child of walk(element, workspace)) {
    if (child === null) builder.close(depth--, false, null);
    else if (child instanceof ElementNode) enter(child);
    else if (typeof child === 'string') builder.text(depth, child, false);
    else if (lexical) (builder as NodeBuilder).addLeaf(child.name, child.text);
    else if (child.name === '#cdata') builder.text(depth, child.text, false);
  }
  return builder.close(0, false, null);
}

function writtenAttributes({ declarations, attributes }: ElementNode): Record<string, string> {
  const object = Object.fromEntries(
    [...(declarations ?? [])].map(([prefix, uri]) => [xmlnsAttribute(prefix), uri]),
  );
  for (const { name, value, isDefault, isChanged } of attributes.all) {
    if (value !== null && (!isDefault || isChanged || name.uri === null)) {
      setOwn(object, name.qname, value);
    }
  }
  return object;
}

function shownAttributes(
  node: ElementNode,
  prefix: string,
  workspace: Workspace,
): Record<string, string> | null {
  const { renamer, namespaces } = workspace;
  // With namespaces, a declaration that a rule has set is no attribute, as those that were read are none.
  const list = node.attributes.listOf(
    ({ name, isChanged }) => !namespaces || !isChanged || name.declares === null,
  );
  if (list.count === 0) return null;
  return attributeObject(list, prefix, renamer, workspace.writerIn(node), (text) => text);
}
