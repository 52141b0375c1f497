// Makes the markup for what a rule adds: a value, or a copy of an element.
import { splitQName } from '../xml/syntax';
import { prefixesIn } from '../writing/content-parser';
import { serialize } from '../writing/serialize';
import type { Piece, SerializerOptions } from '../writing/serializer';
import { withDeclarations } from '../writing/stringify';
import { USUAL_STYLE } from '../writing/tag-writer';
import { objectOf, walk } from './content';
import { styleOf, unitFrom, type Spot } from './layout';
import { ElementNode, type Addition } from './node';
import { Patcher } from './patches';
import { Splicer } from './splicer';
import type { Workspace } from './workspace';

const ENTITY_REFERENCE = /&(?!(?:lt|gt|amp|quot|apos);|#)/;
const HAS_CHILD = /^<[^<]*<[^/]/;

export function additionOf(
  value: unknown,
  options: Omit<SerializerOptions, 'margin' | 'unit'>,
  { parent, margin, neighbour }: Spot,
  workspace: Workspace,
): Addition {
  const writer = workspace.writerIn(parent);
  const hasCrLf = margin === null ? workspace.splicer.hasCrLf : margin.startsWith('\r\n');
  const write = (margin: string | null): Piece[] => {
    const pieces = serialize(writer, value, {
      ...options,
      margin,
      unit: margin === null ? '' : unitFrom(margin, parent.height),
    });
    if (hasCrLf) for (const piece of pieces) piece.markup = piece.markup.replace(/\r?\n/g, '\r\n');
    return pieces;
  };
  writer.style = neighbour ? styleOf(neighbour, workspace.source) : USUAL_STYLE;
  const pieces = write(null);
  for (const { kind, markup } of pieces) if (kind !== 'markup') workspace.checkReferences(markup);
  const hasLevels = margin !== null && pieces.some(({ markup }) => HAS_CHILD.test(markup));
  return {
    pieces,
    indented: hasLevels ? write(margin) : pieces,
    parsed: null,
    selfContained: null,
  };
}

/** `origin` is the edit that the element belongs to, which may be another. */
export function copyOf(
  node: ElementNode,
  origin: Workspace,
  spot: Spot,
  workspace: Workspace,
): Addition {
  const spelled = (): string => {
    const tree = objectOf(node, origin, { shape: 'tree', lexical: true }, true);
    return serialize(workspace.writerIn(spot.parent), tree, {
      shape: 'tree',
      margin: null,
      unit: '',
      isRoot: true,
      guesses: workspace.guessesAt(node),
    })[0].markup;
  };
  // In another document, the entities, the defaults, the version and the encoding may all differ.
  const isOwn = origin === workspace && node.fixedBecause === null && !node.isRepaired;
  let markup: string;
  if (isOwn) {
    const source = node.outermost.source ?? origin.source;
    markup = Splicer.excerpt(source, node, origin.splicer.isXml11, (splicer) =>
      new Patcher(origin, source, splicer).patchElement(node, true),
    );
  } else origin.checkReferences((markup = spelled()));

  const prefixes = prefixesIn(markup);
  let hasUnprefixed = markup.includes(':type');
  for (const child of [node, ...walk(node, origin)]) {
    if (!(child instanceof ElementNode)) continue;
    hasUnprefixed ||= !child.name.qname.includes(':');
    for (const { name } of [child, ...child.attributes.all]) {
      prefixes.add(splitQName(name.qname)[0]);
    }
  }
  const { scope } = origin.writerIn(node.outer);
  const inherited = [...prefixes]
    .filter((prefix) => !node.declarations?.has(prefix))
    .map((prefix) => [prefix, scope.uriOf(prefix)] as const);
  const writer = workspace.writerIn(spot.parent);
  const needed = inherited.filter(
    ([prefix, uri]) =>
      (prefix === '' ? hasUnprefixed : uri !== '') && writer.scope.uriOf(prefix) !== uri,
  );
  const pieces: Piece[] = [{ kind: 'element', markup: withDeclarations(markup, needed, writer) }];
  const selfContained = ENTITY_REFERENCE.test(markup)
    ? withDeclarations(spelled(), needed, writer)
    : null;
  return { pieces, indented: pieces, parsed: null, selfContained };
}
