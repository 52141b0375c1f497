// Reads the line ends and indentation around an element, so that added elements can follow them.
import type { SourceLog } from '../sax/source-log';
import { isWhitespace } from '../sax/syntax';
import type { ElementNode } from './node';

export const isBlank = (byte: number): boolean => byte === 0x20 || byte === 0x09;
export const isLineEnd = (byte: number): boolean => byte === 0x0a || byte === 0x0d;

/** Returns the line end and indentation that stand directly before a byte index, or null. */
export function marginBefore(source: SourceLog, index: number): string | null {
  let from = index;
  while (isBlank(source.byteAt(from - 1))) from--;
  if (!isLineEnd(source.byteAt(--from))) return null;
  if (source.byteAt(from) === 0x0a && source.byteAt(from - 1) === 0x0d) from--;
  return source.byteTextBetween(from, index);
}

export function skipWhitespaceBack(source: SourceLog, index: number, limit: number): number {
  for (
    let byte;
    index > limit && (isBlank((byte = source.byteAt(index - 1))) || isLineEnd(byte));
  ) {
    index--;
  }
  return index;
}

const indentOf = (margin: string): string => margin.replace(/^[\r\n]+/, '');

/** Guesses the document's indentation for one level, from that of an element at some depth. */
export function unitFrom(margin: string, depth: number): string {
  const indent = indentOf(margin);
  if (depth > 0 && indent.length % depth === 0) return indent.slice(0, indent.length / depth);
  return indent.includes('\t') ? '\t' : '  ';
}

/** Returns the margin for an element beside this one, or null if that should not get a line of its own. */
export function siblingMargin(node: ElementNode, source: SourceLog): string | null {
  return node.parent && hasText(node.parent) ? null : marginBefore(source, node.from);
}

/** Returns the margin for a child that goes first or last, or null if it should not get a line of its own. */
export function childMargin(
  node: ElementNode,
  source: SourceLog,
  end: 'first' | 'last',
): string | null {
  if (node.changes?.isEmptied || hasText(node)) return null;
  const isElement = (child: ElementNode | string): child is ElementNode =>
    typeof child !== 'string';
  const neighbour =
    end === 'first' ? node.children.find(isElement) : node.children.findLast(isElement);
  if (neighbour) return neighbour.fixedBecause ? null : marginBefore(source, neighbour.from);
  // Without a child to follow, the element's own end tag or start tag shows whether lines are indented.
  const closing = marginBefore(source, node.contentTo);
  const own = closing ?? marginBefore(source, node.from);
  if (own === null || (closing === null && (indentOf(own) === '' || node.children.length > 0))) {
    return null;
  }
  return own + unitFrom(own, node.depth);
}

function hasText(node: ElementNode): boolean {
  node.hasText ||= node.children
    .slice(node.checkedChildren)
    .some((child) => typeof child === 'string' && !isWhitespace(child));
  node.checkedChildren = node.children.length;
  return (
    node.hasText ||
    (node.attributes.findQName('xml:space') >= 0 &&
      node.attributes.getValueByQName('xml:space') === 'preserve')
  );
}
