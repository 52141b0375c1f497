// Works out which stretch of input is bad, for a fault that lies between records or in the start tag of one.
import type { Bounds } from './outline';
import { asBytes } from './record-names';
import {
  ANY_NAME,
  LOOKAHEAD,
  MORE,
  RoughScanner,
  type Search,
  type Sections,
} from './rough-scanner';
import type { OpenTag, Spot } from './surroundings';
import type { Fault, TrackingFinder } from './tracking-finder';

export interface Stretch {
  spot: Spot;
  end: number;
  /** The opener of a section that has no end, if that is the fault. */
  opener: string | null;
  /** How many of the open elements end with it. */
  closes: number;
}

export class Gaps {
  private nextCheck = 0;

  constructor(
    private readonly finder: TrackingFinder,
    private readonly sections: Sections,
    private readonly boundsOf: (from: number) => Search<Bounds>,
  ) {}

  /** Returns from where the input is needed outside a record. The engine has read it up to `pending`. */
  earliest(pending: number, mostHeld: number): number {
    const { input, surroundings } = this.finder;
    const { gapFrom, recordEnd, hasRoot } = surroundings;
    if (
      hasRoot &&
      pending - gapFrom > LOOKAHEAD &&
      pending > this.nextCheck &&
      pending - gapFrom <= mostHeld
    ) {
      // The engine reads a CDATA section as it comes, so only the text tells whether one is open.
      const text = input.textBetween(gapFrom, pending);
      const opener = text.indexOf('<![CDATA[', text.lastIndexOf(']]>') + 1);
      surroundings.gapFrom = opener < 0 ? pending : gapFrom + opener;
      this.nextCheck = 2 * pending - surroundings.gapFrom;
    }
    // A record that lacks its start tag shows only at its end tag.
    return Math.max(
      Math.min(surroundings.gapFrom, pending - recordEnd < LOOKAHEAD ? recordEnd : pending),
      0,
    );
  }

  /** Returns null if nothing in the input is found to be at fault. */
  *stretchOf({ error, at, token }: Fault): Search<Stretch | null> {
    const { finder } = this;
    const { input, surroundings, names } = finder;
    const { innermost } = surroundings;
    const gapFrom = Math.max(surroundings.gapFrom, input.start);
    const scanner = new RoughScanner(this.sections, gapFrom, '(?!)');
    for (let found; (found = yield* scanner.next(at + 1));) {
      if (found.kind !== 'open') continue;
      return {
        spot: finder.spotAt(found.from),
        end: yield* this.nextTag(found.to),
        opener: found.name,
        closes: 0,
      };
    }
    if (error === null) return null;

    // An error in a tag may lie behind its start, and one in text is taken back to the start of that.
    const before = input.textBetween(gapFrom, Math.max(at, gapFrom) + 1);
    const tokenFrom = Math.max(token, gapFrom) - gapFrom;
    const first = yield* new RoughScanner(this.sections, gapFrom + tokenFrom, ANY_NAME).next(
      at + 1,
    );
    const last = before.lastIndexOf('>', Math.max(tokenFrom - 1, 0)) + 1;
    const textFrom = gapFrom + last + Math.max(before.slice(last).search(/[^ \t\r\n]/), 0);
    const stretch = (from: number | Spot, end: number, closes = 0): Stretch => {
      const spot = typeof from === 'number' ? finder.spotAt(Math.min(from, end)) : from;
      return { spot, end, opener: null, closes };
    };

    if (input.isComplete && at >= input.end && first === null) {
      return stretch(this.hiddenIn(innermost, 0) ?? input.end, input.end);
    }
    if (innermost === null && error.code === 'JUNK_AFTER_DOC_ELEMENT') {
      return stretch(finder.spotAt(first?.from ?? textFrom), yield* this.endOfInput());
    }
    if (first?.kind === 'start' || first?.kind === 'empty') {
      return stretch(first.from, (yield* this.boundsOf(first.from)).end);
    }
    if (first?.kind !== 'end') {
      return stretch(textFrom, yield* this.throughStrayEnd(yield* this.nextTag(at + 1), -1));
    }

    let closed = innermost;
    while (closed && asBytes(closed.name) !== first.name) closed = closed.outer;
    const depth = innermost?.depth ?? 0;
    if (closed && closed === innermost) return stretch(first.from, first.to, 1);
    if (closed) {
      return stretch(
        this.hiddenIn(innermost, closed.depth) ?? first.from,
        first.from,
        depth - closed.depth,
      );
    }
    if (!names.has(first.name)) return stretch(first.from, first.to);

    // The start tag of a record is missing or misspelled, so what has come since the last one belongs to it.
    const { recordEnd, recordDepth } = surroundings;
    const isMisspelled =
      innermost !== null && depth > Math.max(recordDepth, 1) && !names.isOnPath(innermost.name);
    const isNear =
      recordEnd >= input.start &&
      depth - Number(isMisspelled) === recordDepth &&
      at - recordEnd < LOOKAHEAD;
    const from = isNear ? recordEnd : Math.min(gapFrom, first.from);
    return stretch(
      from + Math.max(input.textBetween(from, first.to).search(/[^ \t\r\n]/), 0),
      first.to,
      Number(isMisspelled),
    );
  }

  /** Returns where the next tag begins from a byte index on, or else the end of the input. */
  *nextTag(from: number): Search<number> {
    const scanner = new RoughScanner(
      this.sections,
      Math.min(from, this.finder.input.end),
      ANY_NAME,
    );
    for (let token; (token = yield* scanner.next());) if (token.kind !== 'open') return token.from;
    return scanner.position;
  }

  /**
   * If the next tag with a record's name is an end tag, a stretch that seemed to end at `end` reaches through that.
   * `at` is the place of a fault in an end tag, which counts only if that is the stretch's last; or else -1.
   */
  *throughStrayEnd(end: number, at: number): Search<number> {
    const { names, surroundings, input } = this.finder;
    if (at >= 0 && (at < input.start || input.textBetween(at, end).includes('<'))) return end;
    const next = yield* new RoughScanner(this.sections, end, names.source).next(end + LOOKAHEAD);
    if (next?.kind !== 'end') return end;
    for (let tag = surroundings.innermost; tag; tag = tag.outer) {
      // The element around the stretch must not end in it.
      if ((yield* this.sections.find(`</${asBytes(tag.name)}>`, end, next.to)) >= 0) return end;
    }
    return next.to;
  }

  private *endOfInput(): Search<number> {
    const { input } = this.finder;
    for (const from = input.end; !input.isComplete; yield MORE) {
      if (input.end - from > LOOKAHEAD) input.release(input.end);
    }
    return input.end;
  }

  /** Returns the first element that may be a record, and is hidden in one of the open elements below a depth. */
  private hiddenIn(innermost: OpenTag | null, depth: number): Spot | null {
    let hidden: Spot | null = null;
    for (let tag = innermost; tag && tag.depth > depth; tag = tag.outer) {
      hidden = tag.hidden ?? hidden;
    }
    return hidden && hidden.byteIndex >= this.finder.surroundings.recordEnd ? hidden : null;
  }
}
