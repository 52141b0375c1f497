// Turns the changes of an element into replacements of bytes, in document order.
import type { SourceLog } from '../front-end/source-log';
import {
  childSpot,
  hasTextBeside,
  LOOKAHEAD,
  marginBefore,
  siblingSpot,
  skipTrailingComments,
  skipWhitespaceBack,
} from './layout';
import { ElementNode, type Addition } from './node';
import type { Splicer } from './splicer';
import { patchAttributes } from './start-tag';
import type { Workspace } from './workspace';

/** Text must not gain whitespace, so elements get lines of their own only if no text comes with them. */
function layOut(
  additions: Addition[],
  margin: string | null,
): [markups: string[], separator: string] {
  const hasText = additions.some(({ pieces }) => pieces.some(({ kind }) => kind === 'text'));
  const separator = hasText ? '' : (margin ?? '');
  return [
    additions.flatMap(({ pieces, indented }) =>
      (separator ? indented : pieces).map(({ markup }) => markup),
    ),
    separator,
  ];
}

const eachAfter = (markups: string[], separator: string): string =>
  markups.map((markup) => separator + markup).join('');

export class Patcher {
  constructor(
    private readonly workspace: Workspace,
    private readonly source: SourceLog,
    private readonly splicer: Splicer,
  ) {}

  /** A copy leaves out what has been done around the element, and its removal. */
  patchElement(outermost: ElementNode, isCopy = false): void {
    // This is a loop, because a document could nest deeply enough to overflow the stack.
    const steps: (ElementNode | (() => void))[] = [outermost];
    for (let step; (step = steps.pop()) !== undefined;) {
      if (typeof step === 'function') {
        step();
        continue;
      }
      const node = step;
      const { changes, from, to } = node;
      if (!isCopy || node !== outermost) {
        if (node.isRemoved) {
          this.addBeside(
            node,
            from,
            to,
            changes ? [...changes.before, ...changes.after.toReversed()] : [],
          );
          continue;
        }
        if (changes?.before.length) this.addBeside(node, from, from, changes.before);
        if (changes?.after.length) {
          steps.push(() => this.addBeside(node, to, to, changes.after.toReversed()));
        }
      }
      this.patchStartTag(node);
      if (changes) this.patchOpening(node);
      if (changes ?? node.oldName) steps.push(() => this.patchClosing(node));
      if (changes?.isEmptied || !node.outermost.hasChangesInside) continue;
      const children = node.children ?? [];
      for (let i = children.length; i-- > 0;) {
        const child = children[i];
        if (child instanceof ElementNode && child.fixedBecause === null) steps.push(child);
      }
    }
  }

  patchStartTag(node: ElementNode): void {
    if (node.oldName) this.rename(node, node.from + '<'.length);
    if (node.attributes.changed) patchAttributes(node, this.source, this.splicer, this.workspace);
  }

  patchEndTag(node: ElementNode): void {
    if (node.oldName === null) return;
    // The new name could make an end tag match that now is stray, or the other way round.
    if (node.isRepaired) {
      this.workspace.refuse(node, 'it cannot be renamed, because `recover` has repaired it');
    }
    if (!node.isEmptyElementTag) this.rename(node, node.contentTo + '</'.length);
  }

  private rename({ oldName, name }: ElementNode, at: number): void {
    this.splicer.replaceInTag(at, at + Buffer.byteLength(oldName?.qname ?? ''), name.qname);
  }

  private patchOpening(node: ElementNode): void {
    const prepended = node.changes?.prepended.toReversed() ?? [];
    if (prepended.length === 0 || hasNoContent(node)) return;
    this.replace(
      node,
      node.contentFrom,
      node.contentFrom,
      eachAfter(...layOut(prepended, childSpot(node, this.source, 'first').margin)),
    );
  }

  private patchClosing(node: ElementNode): void {
    const { source } = this;
    const { changes, contentFrom, contentTo } = node;
    const isFilled = hasNoContent(node);
    const added = [
      ...((isFilled && changes?.prepended.toReversed()) || []),
      ...(changes?.appended ?? []),
    ];
    const [markups, separator] = layOut(
      added,
      added.length > 0 ? childSpot(node, source, 'last').margin : null,
    );
    const markup = eachAfter(markups, separator);
    if (isFilled) {
      const content = markup + (markup && separator && (marginBefore(source, node.from) ?? ''));
      if (!node.isEmptyElementTag) this.replace(node, contentFrom, contentTo, content);
      else if (content !== '') {
        const tagEnd = skipWhitespaceBack(source, contentFrom - '/>'.length, node.from);
        this.replace(node, tagEnd, contentFrom, `>${content}</${node.name.qname}>`);
      }
    } else if (markup !== '') {
      // The whitespace before the end tag stays before it.
      const at = separator ? skipWhitespaceBack(source, contentTo, contentFrom) : contentTo;
      this.replace(node, at, at, markup);
    }
    this.patchEndTag(node);
  }

  /** Puts content before an element, after it, or in its place. */
  private addBeside(node: ElementNode, from: number, to: number, additions: Addition[]): void {
    const { source } = this;
    if (additions.every(({ pieces }) => pieces.length === 0)) {
      if (from < to) this.replace(node, from, to, node.outer.preservesSpace ? '' : null);
      return;
    }
    const { margin } = siblingSpot(node, source);
    this.splicer.replace(
      { from, to, text: '', refuse: (reason) => this.workspace.refuse(node, reason) },
      (patch, readTo) => {
        const hasText = hasTextBeside(node);
        if (margin !== null && !hasText && !node.outer.isClosed && readTo < node.to + LOOKAHEAD) {
          return false;
        }
        const [markups, separator] = layOut(additions, hasText ? null : margin);
        if (from < to) patch.text = markups.join(separator);
        else if (from === node.from) patch.text = markups.join(separator) + separator;
        else {
          patch.text = eachAfter(markups, separator);
          if (separator) patch.from = patch.to = skipTrailingComments(source, to);
        }
        return true;
      },
    );
  }

  /** Without a text, it removes an element together with its line. */
  private replace(node: ElementNode, from: number, to: number, text: string | null): void {
    const patch = {
      from,
      to,
      text: text ?? '',
      refuse: (reason: string) => this.workspace.refuse(node, reason),
    };
    if (text === null) this.splicer.removeWithLine(patch);
    else this.splicer.replace(patch);
  }
}

function hasNoContent({ changes, contentFrom, contentTo }: ElementNode): boolean {
  return contentFrom === contentTo || changes?.isEmptied === true;
}
