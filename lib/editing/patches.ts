// Turns the changes of an element into replacements of bytes, in document order.
import type { SourceLog } from '../sax/source-log';
import type { Piece } from '../saxutils/serializer';
import { childMargin, marginBefore, siblingMargin, skipWhitespaceBack } from './layout';
import type { Addition, ElementNode } from './node';
import type { Splicer } from './splicer';
import { patchStartTag } from './start-tag';

export function patchElement(outermost: ElementNode, source: SourceLog, splicer: Splicer): void {
  // This is a loop, because a document could nest deeply enough to overflow the stack.
  const steps: (ElementNode | (() => void))[] = [outermost];
  for (let step; (step = steps.pop()) !== undefined;) {
    if (typeof step === 'function') {
      step();
      continue;
    }
    const node = step;
    if (node.isRemoved) {
      patchRemoval(node, source, splicer);
      continue;
    }
    patchOpening(node, source, splicer);
    if (node.changes) steps.push(() => patchClosing(node, source, splicer));
    if (node.changes?.isEmptied) continue;
    for (let i = node.children.length; i-- > 0;) {
      const child = node.children[i];
      if (typeof child !== 'string' && child.fixedBecause === null) steps.push(child);
    }
  }
}

const piecesOf = (...lists: Addition[][]): Piece[] => lists.flat().flatMap(({ pieces }) => pieces);

/** Text must not gain whitespace, so elements get lines of their own only if no text comes with them. */
const separatorFor = (pieces: Piece[], margin: string | null): string =>
  pieces.some(({ isText }) => isText) ? '' : (margin ?? '');

const eachAfter = (separator: string, pieces: Piece[]): string =>
  pieces.map(({ markup }) => separator + markup).join('');

function patchRemoval(node: ElementNode, source: SourceLog, splicer: Splicer): void {
  const pieces = node.changes ? piecesOf(node.changes.before, node.changes.after) : [];
  if (pieces.length === 0) return splicer.removeWithLine(node.from, node.to);
  const separator = separatorFor(pieces, siblingMargin(node, source));
  splicer.replace(node.from, node.to, pieces.map(({ markup }) => markup).join(separator));
}

function patchOpening(node: ElementNode, source: SourceLog, splicer: Splicer): void {
  const { changes, from, contentFrom } = node;
  if (changes === null) return patchStartTag(node, source, splicer);
  const before = piecesOf(changes.before);
  if (before.length > 0) {
    const separator = separatorFor(before, siblingMargin(node, source));
    splicer.replace(from, from, before.map(({ markup }) => markup + separator).join(''));
  }
  patchStartTag(node, source, splicer);
  if (hasNoContent(node)) return;
  const prepended = piecesOf(changes.prepended);
  if (prepended.length === 0) return;
  splicer.replace(
    contentFrom,
    contentFrom,
    eachAfter(separatorFor(prepended, childMargin(node, source, 'first')), prepended),
  );
}

function patchClosing(node: ElementNode, source: SourceLog, splicer: Splicer): void {
  const { changes, contentFrom, contentTo, to } = node;
  if (changes === null) return;
  const isFilled = hasNoContent(node);
  const added = isFilled
    ? piecesOf(changes.prepended, changes.appended)
    : piecesOf(changes.appended);
  const separator = separatorFor(
    added,
    added.length > 0 ? childMargin(node, source, 'last') : null,
  );
  const markup = eachAfter(separator, added);
  if (isFilled) {
    const content = markup + (separator && (marginBefore(source, node.from) ?? ''));
    if (!node.isEmptyElementTag) splicer.replace(contentFrom, contentTo, content);
    else if (content !== '') {
      const tagEnd = skipWhitespaceBack(source, contentFrom - '/>'.length, node.from);
      splicer.replace(tagEnd, contentFrom, `>${content}</${node.writtenName}>`);
    }
  } else if (markup !== '') {
    // The whitespace before the end tag stays before it.
    const at = separator ? skipWhitespaceBack(source, contentTo, contentFrom) : contentTo;
    splicer.replace(at, at, markup);
  }
  const after = piecesOf(changes.after);
  if (after.length > 0) {
    splicer.replace(to, to, eachAfter(separatorFor(after, siblingMargin(node, source)), after));
  }
}

function hasNoContent({ changes, contentFrom, contentTo }: ElementNode): boolean {
  return contentFrom === contentTo || changes?.isEmptied === true;
}
