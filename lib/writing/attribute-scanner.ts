// Finds the attributes in the source of a start tag, so that one can be spelled anew and the others kept.
// It reads a tag as HTML does, which is also right for one that `recover` has repaired.
import type { Quote } from './spelling';

const enum Kind {
  Other = 1,
  Space = 2,
  Slash = 4,
  Equals = 8,
  End = 16,
}

const KINDS = new Uint8Array(0x80).fill(Kind.Other);
for (const space of ' \t\r\n') KINDS[space.charCodeAt(0)] = Kind.Space;
[KINDS[0x2f], KINDS[0x3d], KINDS[0x3e]] = [Kind.Slash, Kind.Equals, Kind.End];

/** Each position is an index into the tag. A loop is four times as fast here as a RegExp. */
export class AttributeScanner {
  /** Where the current attribute's leading whitespace, name and value begin, and where each ends. */
  from = 0;
  nameFrom = 0;
  nameTo = 0;
  valueFrom = 0;
  /** Before the first attribute, this is the end of the element's name. */
  to: number;
  /** The quote of the value, or '' if it has none. */
  quote: Quote | '' = '';

  constructor(private readonly tag: string) {
    this.to = this.skip(0, Kind.Other | Kind.Equals);
  }

  get name(): string {
    return this.tag.slice(this.nameFrom, this.nameTo);
  }

  /** At the end of the tag it returns false, and stays at the last attribute. */
  next(): boolean {
    const { tag } = this;
    const nameFrom = this.skip(this.to, Kind.Space | Kind.Slash);
    if (nameFrom === tag.length || tag[nameFrom] === '>') return false;
    this.from = this.to;
    this.nameFrom = nameFrom;
    this.to = this.valueFrom = this.nameTo = this.skip(nameFrom + 1, Kind.Other);
    this.quote = '';
    const equals = this.skip(this.nameTo, Kind.Space);
    if (tag[equals] !== '=') return true;

    const first = tag[(this.valueFrom = this.skip(equals + 1, Kind.Space))];
    const close = first === '"' || first === "'" ? tag.indexOf(first, this.valueFrom + 1) : -1;
    if (close >= 0) this.quote = first as Quote;
    this.to =
      close >= 0 ? close + 1 : this.skip(this.valueFrom, Kind.Other | Kind.Slash | Kind.Equals);
    return true;
  }

  /**
   * In a well-formed tag that has the named attribute, makes that the next one. It does nothing if the name also
   * stands in a value. This and `skipToLast` spare an edit of wide tags a third of its time.
   */
  skipTo(name: string): void {
    const { tag } = this;
    let found = -1;
    for (let at = this.to; (at = tag.indexOf(name, at)) >= 0; at += name.length) {
      if (!this.is(at - 1, Kind.Space) || !this.is(at + name.length, Kind.Space | Kind.Equals)) {
        continue;
      }
      if (found >= 0) return;
      found = at;
    }
    if (found >= 0) this.to = this.skipBack(found, Kind.Space);
  }

  /** In a well-formed tag, makes the last attribute the next one. */
  skipToLast(): void {
    const { tag } = this;
    const close = this.skipBack(tag.length, Kind.Space | Kind.Slash | Kind.End) - 1;
    if (close < this.to) return;
    const nameTo = this.skipBack(tag.lastIndexOf(tag[close], close - 1), Kind.Space | Kind.Equals);
    this.to = this.skipBack(this.skipBack(nameTo, Kind.Other), Kind.Space);
  }

  private is(at: number, kinds: number): boolean {
    const code = this.tag.charCodeAt(at);
    return ((code < 0x80 ? KINDS[code] : Kind.Other) & kinds) !== 0;
  }

  private skip(at: number, kinds: number): number {
    while (at < this.tag.length && this.is(at, kinds)) at++;
    return at;
  }

  private skipBack(at: number, kinds: number): number {
    while (at > 0 && this.is(at - 1, kinds)) at--;
    return at;
  }
}
