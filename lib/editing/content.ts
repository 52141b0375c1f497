// Reads an element's content as it is now, with what rules have added and without what they have removed.
import { ExpatParser } from '../reader/reader';
import type { AttributesImpl } from '../sax/attributes';
import type { Renamer } from '../sax/prefixes';
import { xmlnsAttribute } from '../sax/syntax';
import { PrefixBindings } from '../saxutils/prefix-bindings';
import { escapeMarkup } from '../saxutils/value-reader';
import { ElementNode, type Addition, type Binding } from './node';

type Child = ElementNode | string;

interface Naming {
  renamer: Renamer | null;
  namespaces: boolean;
}

interface Visitor {
  enter?(node: ElementNode): unknown;
  text?(text: string): unknown;
  leave?(): unknown;
}

function inForce(scope: Binding | null): Map<string, string> {
  const uris = new Map<string, string>();
  for (let at = scope; at; at = at.outer) if (!uris.has(at.prefix)) uris.set(at.prefix, at.uri);
  return uris;
}

export function bindingsOf(scope: Binding | null): PrefixBindings {
  const bindings = new PrefixBindings();
  for (const [prefix, uri] of inForce(scope)) bindings.bind(prefix, uri);
  return bindings;
}

export function contentOf(node: ElementNode, naming: Naming): Child[] {
  const content: Child[] = [];
  const add = (additions: Addition[] | undefined): void => {
    for (const addition of additions ?? []) {
      for (const child of (addition.parsed ??= parseAddition(addition, node, naming))) {
        content.push(child);
      }
    }
  };
  add(node.changes?.prepended);
  for (const child of node.changes?.isEmptied ? [] : node.children) {
    if (typeof child === 'string') {
      content.push(child);
      continue;
    }
    add(child.changes?.before);
    if (!child.isRemoved) content.push(child);
    add(child.changes?.after);
  }
  add(node.changes?.appended);
  return content;
}

/** Visits all that is below an element. It is a loop, because a deep document could overflow the stack. */
export function walk(element: ElementNode, naming: Naming, visitor: Visitor): void {
  const open = [contentOf(element, naming).values()];
  while (open.length > 0) {
    const { done, value } = open[open.length - 1].next();
    if (done) {
      open.pop();
      if (open.length > 0) visitor.leave?.();
    } else if (typeof value === 'string') {
      visitor.text?.(value);
    } else {
      visitor.enter?.(value);
      open.push(contentOf(value, naming).values());
    }
  }
}

function parseAddition(
  { pieces, scope }: Addition,
  holder: ElementNode,
  { renamer, namespaces }: Naming,
): Child[] {
  const declarations = [...inForce(scope)]
    .filter(([, uri]) => uri !== '')
    .map(([prefix, uri]) => ` ${xmlnsAttribute(prefix)}="${escapeMarkup(uri, '"')}"`);
  const open: ElementNode[] = [];
  let wrapper!: ElementNode;
  const start = (
    name: ElementNode['name'],
    written: string,
    attrs: AttributesImpl<unknown>,
  ): void => {
    const node = new ElementNode(name, written, attrs, holder, null, 0);
    node.fixedBecause = 'a rule has added it; give it all of its content then';
    [node.line, node.column] = [holder.line, holder.column];
    open.at(-1)?.children.push(node);
    open.push(node);
  };
  const end = (): void => void (wrapper = open.pop() as ElementNode);
  const reader = new ExpatParser({ namespaces });
  reader.setContentHandler({
    startElement: (name, attrs) => start(name, name, attrs),
    startElementNS: (name, qname, attrs) =>
      start(renamer?.element(name) ?? { name, qname }, qname, attrs),
    endElement: end,
    endElementNS: end,
    characters: (text) => void open[open.length - 1].children.push(text),
  });
  reader.parseWhole(
    `<w${declarations.join('')}>${pieces.map(({ markup }) => markup).join('')}</w>`,
  );
  return wrapper.children;
}
