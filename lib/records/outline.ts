// Works out from the tags alone where a damaged record ends.
//
// A record that holds the start tag of another either lacks its end tag, or has that one nested in it. Only
// pairing the tags further on tells which. The pairs are remembered, so that each stretch of input is searched
// once, and later records without an end are known before the parser runs past them.
import type { RecordNames } from './record-names';
import { ANY_NAME, RoughScanner, type Search, type Sections, type Token } from './rough-scanner';

export interface Bounds {
  end: number;
  /** Whether the element has its end tag. If not, it ends before whatever cannot be a part of it. */
  isClosed: boolean;
  /** The opener of a comment, CDATA section or instruction in it that has no end. */
  openSection: Token | null;
}

interface Pair {
  from: number;
  /** It is -1 until the end tag has been found. */
  end: number;
  openSection: Token | null;
}

/** Pairs the start and end tags of the records from some place on. */
class Pairs {
  /** The records that are not known to be whole, in order, from `first` on. */
  private readonly list: Pair[] = [];
  private first = 0;
  private readonly open = new Map<string, Pair[]>();
  private latest: Pair | null = null;
  readonly scanner: RoughScanner;

  constructor(
    sections: Sections,
    from: number,
    readonly names: string,
  ) {
    this.scanner = new RoughScanner(sections, from, names);
  }

  /** Returns the first record from `from` on that has no end tag so far, or has a section open. */
  firstDoubtful(from: number): Pair | null {
    const { list } = this;
    for (; this.first < list.length; this.first++) {
      const pair = list[this.first];
      if (pair.from >= from && (pair.end < 0 || pair.openSection)) break;
    }
    if (this.first > 4096) [, this.first] = [list.splice(0, this.first), 0];
    return list.at(this.first) ?? null;
  }

  find(from: number): Pair | undefined {
    while (this.first < this.list.length && this.list[this.first].from < from) this.first++;
    return this.list.at(this.first)?.from === from ? this.list[this.first] : undefined;
  }

  /** Reads on up to `limit`, or until `awaited` has its end. */
  *advance(limit: number, awaited: Pair | null = null): Search<void> {
    const { list, open, scanner } = this;
    for (let token; !(awaited && awaited.end >= 0) && (token = yield* scanner.next(limit));) {
      if (token.kind === 'start') {
        const stack = open.get(token.name) ?? [];
        list.push((this.latest = { from: token.from, end: -1, openSection: null }));
        if (stack.push(this.latest) === 1) open.set(token.name, stack);
      } else if (token.kind === 'end') {
        const pair = open.get(token.name)?.pop();
        if (pair) pair.end = token.to;
        // Most records have nothing nested in them, and need not be remembered.
        if (pair && pair === this.latest && !pair.openSection && this.first < list.length) {
          list.pop();
        }
        this.latest = null;
      } else if (token.kind === 'open' && this.latest) this.latest.openSection ??= token;
    }
  }
}

/** After a record without an end, so much of the input is searched for others before it is parsed. */
const WATCHED_BYTES = 8 * 1024 * 1024;

export class Outline {
  private pairs: Pairs | null = null;
  private watchUntil = 0;

  constructor(
    private readonly sections: Sections,
    private readonly names: RecordNames,
  ) {}

  /**
   * Finds the end of the element whose start tag is at `from`. `isAncestor` knows the names of the elements around
   * it. A nested record leaves it `reach` bytes for its end tag. `passing` hears how far the search has got.
   */
  *boundsOf(
    from: number,
    isAncestor: (name: string) => boolean,
    reach: number,
    passing: (index: number) => void,
    openName: string | null = null,
  ): Search<Bounds> {
    const scanner = new RoughScanner(this.sections, from, ANY_NAME);
    const first = openName === null ? yield* scanner.next() : null;
    const name = openName ?? first?.name ?? '';
    if (first?.kind === 'empty') return { end: first.to, isClosed: true, openSection: null };
    const openInside = new Map<string, number>();
    let openSection: Token | null = null;
    for (let token; (token = yield* scanner.next());) {
      const count = openInside.get(token.name) ?? 0;
      if (token.kind === 'open') openSection ??= token;
      else if (token.kind === 'end' && token.name === name) {
        return this.noted({ end: token.to, isClosed: true, openSection });
      } else if (token.kind === 'end' && count > 0) openInside.set(token.name, count - 1);
      else if (
        token.kind === 'declaration' ||
        (token.kind === 'end'
          ? isAncestor(token.name)
          : token.name === name || this.names.has(token.name))
      ) {
        const limit = Math.max(token.from + reach, this.sections.suspectUntil);
        const pair = openName === null ? yield* this.pairAt(from, name, limit) : null;
        const isClosed = pair !== null && pair.end >= 0;
        return this.noted({ end: isClosed ? pair.end : token.from, isClosed, openSection });
      } else if (token.kind === 'start') openInside.set(token.name, count + 1);
      passing(token.to);
    }
    return { end: scanner.position, isClosed: false, openSection };
  }

  /** Returns where a record that may be damaged begins, from `from` on and before `to`; or else `to`. */
  *nextDoubtful(from: number, to: number): Search<number> {
    if (from >= this.watchUntil) this.pairs = null;
    if (from >= this.watchUntil) return to;
    const pairs = (this.pairs ??= new Pairs(this.sections, from, this.names.source));
    yield* pairs.advance(to);
    return Math.min(pairs.firstDoubtful(from)?.from ?? to, to);
  }

  /** The search must not lose its place, so the input is needed from here on. */
  get position(): number {
    return this.pairs?.scanner.position ?? Infinity;
  }

  private noted(bounds: Bounds): Bounds {
    if (!bounds.isClosed || bounds.openSection) this.watchUntil = bounds.end + WATCHED_BYTES;
    return bounds;
  }

  private *pairAt(from: number, name: string, limit: number): Search<Pair | null> {
    const { names, sections } = this;
    const source = names.has(name)
      ? names.source
      : `${names.source}|${name.replaceAll('.', '\\.')}`;
    let pair = this.pairs?.names === source ? this.pairs.find(from) : undefined;
    let pairs = this.pairs as Pairs;
    if (!pair) {
      pairs = new Pairs(sections, from, source);
      yield* pairs.advance(from + 1);
      pair = pairs.find(from);
      if (source === names.source) this.pairs = pairs;
    }
    if (pair) yield* pairs.advance(limit, pair);
    return pair ?? null;
  }
}
