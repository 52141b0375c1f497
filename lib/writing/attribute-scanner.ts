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

  private skip(at: number, kinds: number): number {
    for (const { tag } = this; at < tag.length; at++) {
      const code = tag.charCodeAt(at);
      if (((code < 0x80 ? KINDS[code] : Kind.Other) & kinds) === 0) break;
    }
    return at;
  }
}
