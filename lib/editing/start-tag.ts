// Turns the changes of an element's attributes into replacements of bytes. It reads a start tag as HTML
// does, which is also right for one that `recover` has repaired. A loop is four times as fast as a RegExp.
import type { SourceLog } from '../sax/source-log';
import { escapeMarkup } from '../saxutils/value-reader';
import type { AttributeChange, ElementNode } from './node';
import { toByteText, type Splicer } from './splicer';

const enum Kind {
  Other = 1,
  Space = 2,
  Slash = 4,
  Equals = 8,
  End = 16,
}

const KINDS = new Uint8Array(256).fill(Kind.Other);
for (const space of ' \t\r\n') KINDS[space.charCodeAt(0)] = Kind.Space;
[KINDS[0x2f], KINDS[0x3d], KINDS[0x3e]] = [Kind.Slash, Kind.Equals, Kind.End];

/** Steps through the attributes of a start tag. Each position is a byte index from the tag's start. */
class AttributeScanner {
  /** Where the current attribute's leading whitespace, name and value begin, and where each ends. */
  from = 0;
  nameFrom = 0;
  nameTo = 0;
  valueFrom = 0;
  to: number;
  /** The quote of the value, or '' if it has none. */
  mark: '' | '"' | "'" = '';

  constructor(private readonly tag: Buffer) {
    this.to = this.skip(0, Kind.Other | Kind.Equals);
  }

  /** At the end of the tag it returns false, and stays at the last attribute. */
  next(): boolean {
    const { tag } = this;
    const nameFrom = this.skip(this.to, Kind.Space | Kind.Slash);
    if (nameFrom === tag.length || tag[nameFrom] === 0x3e) return false;
    this.from = this.to;
    this.nameFrom = nameFrom;
    this.to = this.valueFrom = this.nameTo = this.skip(nameFrom + 1, Kind.Other);
    this.mark = '';
    const equals = this.skip(this.nameTo, Kind.Space);
    if (tag[equals] !== 0x3d) return true;

    const first = tag[(this.valueFrom = this.skip(equals + 1, Kind.Space))];
    let close = first === 0x22 || first === 0x27 ? this.valueFrom + 1 : tag.length;
    while (close < tag.length && tag[close] !== first) close++;
    if (close < tag.length) this.mark = first === 0x22 ? '"' : "'";
    this.to = this.mark
      ? close + 1
      : this.skip(this.valueFrom, Kind.Other | Kind.Slash | Kind.Equals);
    return true;
  }

  hasName(byteText: string): boolean {
    if (byteText.length !== this.nameTo - this.nameFrom) return false;
    for (let i = 0; i < byteText.length; i++) {
      if (this.tag[this.nameFrom + i] !== byteText.charCodeAt(i)) return false;
    }
    return true;
  }

  private skip(at: number, kinds: number): number {
    const { tag } = this;
    while (at < tag.length && (KINDS[tag[at]] & kinds) !== 0) at++;
    return at;
  }
}

export function patchStartTag(node: ElementNode, source: SourceLog, splicer: Splicer): void {
  const { attributeChanges: changes, from: start } = node;
  if (changes === null) return;
  const names = changes.map(({ written }) => toByteText(written));
  const isFound = changes.map(() => false);
  const scanner = new AttributeScanner(source.bytesBetween(start, node.contentFrom));
  while (scanner.next()) {
    let index = names.length - 1;
    while (index >= 0 && !scanner.hasName(names[index])) index--;
    if (index < 0) continue;
    isFound[index] = true;
    replaceAttribute(scanner, start, changes[index], splicer);
  }

  for (let index = 0; index < changes.length; index++) {
    const { written, value } = changes[index];
    if (value === null || isFound[index] || names.lastIndexOf(names[index]) > index) continue;
    // A new attribute follows the last one onto a line of its own, if that has one.
    const space = source.byteTextBetween(start + scanner.from, start + scanner.nameFrom);
    const separator = space.includes('\n') && !space.includes('/') ? space : ' ';
    const mark = scanner.mark || '"';
    splicer.replace(
      start + scanner.to,
      start + scanner.to,
      `${separator}${written}=${mark}${escapeMarkup(value, mark)}${mark}`,
    );
  }
}

function replaceAttribute(
  { from, nameTo, valueFrom, to, mark }: AttributeScanner,
  start: number,
  { value }: AttributeChange,
  splicer: Splicer,
): void {
  if (value === null) splicer.replace(start + from, start + to, '');
  else if (mark) splicer.replace(start + valueFrom + 1, start + to - 1, escapeMarkup(value, mark));
  else {
    splicer.replace(
      start + valueFrom,
      start + to,
      `${valueFrom === nameTo ? '=' : ''}"${escapeMarkup(value, '"')}"`,
    );
  }
}
