// Reads the indentation and the quotes around an element, so that added elements can follow them.
import type { SourceLog } from '../front-end/source-log';
import { AttributeScanner } from '../writing/attribute-scanner';
import type { TagStyle } from '../writing/tag-writer';
import { ElementNode, type OpenElement } from './node';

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

/** A place for new content. */
export interface Spot {
  parent: OpenElement;
  /** The line end and indentation that it gets unless there is text beside it, or null for none. */
  margin: string | null;
  /** The element whose quotes it follows. */
  neighbour: ElementNode | null;
}

/** Text counts as beside an element if it begins within so many bytes. Output waits for that many. */
export const LOOKAHEAD = 16 * 1024;

export function hasTextBeside({ outer, to }: ElementNode): boolean {
  return outer.textFrom !== null && outer.textFrom < to + LOOKAHEAD;
}

export function siblingSpot(node: ElementNode, source: SourceLog): Spot {
  const parent = node.outer;
  const margin =
    parent.preservesSpace || hasTextBeside(node) ? null : marginBefore(source, node.from);
  return { parent, margin, neighbour: node };
}

export function childSpot(parent: ElementNode, source: SourceLog, end: 'first' | 'last'): Spot {
  const children = parent.children ?? [];
  const isElement = (child: unknown): child is ElementNode => child instanceof ElementNode;
  const child = end === 'first' ? children.find(isElement) : children.findLast(isElement);
  const neighbour = child?.fixedBecause === null ? child : null;
  const spot = { parent, neighbour, margin: null };
  if (parent.changes?.isEmptied || parent.preservesSpace || parent.textFrom !== null) return spot;
  if (child) return { ...spot, margin: neighbour && marginBefore(source, neighbour.from) };
  // Without a child to follow, the element's own end tag or start tag shows whether lines are indented.
  const closing = marginBefore(source, parent.contentTo);
  const own = closing ?? marginBefore(source, parent.from);
  const isInline = children.length > 0;
  if (own === null || (closing === null && (indentOf(own) === '' || isInline))) return spot;
  return { ...spot, margin: own + unitFrom(own, parent.height - 1) };
}

export function styleOf(node: ElementNode, source: SourceLog): TagStyle {
  if (node.style) return node.style;
  const tag = source.byteTextBetween(node.from, node.contentFrom);
  const scanner = new AttributeScanner(tag);
  const quote = (scanner.next() && scanner.quote) || '"';
  return (node.style = { quote, emptyEnd: tag.endsWith(' />') ? ' />' : '/>' });
}

export function holdsOnlyCdata(
  { children, contentFrom, contentTo }: ElementNode,
  source: SourceLog,
): boolean {
  if (!children?.some((child) => typeof child === 'object' && child.name === '#cdata')) {
    return false;
  }
  const content = source.byteTextBetween(contentFrom, contentTo).trim();
  return content.startsWith('<![CDATA[') && content.endsWith(']]>');
}

/** Returns the end of the comments that follow a byte index and fill its line, or else that index. */
export function skipTrailingComments(source: SourceLog, index: number): number {
  for (let at = index, end = index; at < index + LOOKAHEAD; at++) {
    const byte = source.byteAt(at);
    if (isLineEnd(byte)) return end;
    if (isBlank(byte)) continue;
    if (source.byteAt(at + 1) !== 0x21) break;
    const length = /^<!--.*?-->/s.exec(
      source.byteTextBetween(at, Math.min(source.end, index + LOOKAHEAD)),
    )?.[0].length;
    if (length === undefined) break;
    at = (end = at + length) - 1;
  }
  return index;
}
