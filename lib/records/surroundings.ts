// What a parser must have read to begin between two records: the prolog, and the start tags of the open elements.
import type { ParseContext } from '../front-end/front-end';
import { SAXNotSupportedException } from '../sax/exceptions';
import type { Position } from '../sax/locator';
import {
  hashOf,
  HEAD_BYTES,
  headLengthOf,
  sealed,
  TAIL_BYTES,
  type StoredCheckpoint,
} from './checkpoint';
import type { HeldInput } from './held-input';
import type { Excerpts } from './source-range';

/** A position, with its offset in the input's own bytes. */
export interface Spot extends Position {
  offset: number;
}

/** An open element outside the records. */
export interface OpenTag {
  readonly name: string;
  /** Its source, or null if it comes from an entity. */
  readonly source: string | null;
  readonly line: number;
  readonly depth: number;
  readonly outer: OpenTag | null;
  /** Whether a parse can begin inside it, which takes its own source and that of all the elements around it. */
  readonly canReturn: boolean;
  /** The first element in it that would be a record in another place. */
  hidden: Spot | null;
}

export function tagsFromRoot(innermost: OpenTag | null): [tag: string, line: number][] {
  const tags: [string, number][] = [];
  for (let at = innermost; at; at = at.outer) tags.push([at.source as string, at.line]);
  return tags.reverse();
}

export class Surroundings {
  innermost: OpenTag | null = null;
  /** The current document's prolog, once an element has begun, unless it was too long to hold. */
  prolog: Buffer | null = null;
  hasRoot = false;
  /** The byte index at which the latest tag outside the records ends, or the latest record. */
  gapFrom = 0;
  /** Where the latest record ends, and how many elements were open around it. */
  recordEnd = 0;
  recordDepth = -1;
  size: number | null = null;
  private parse!: ParseContext;
  private documents = 0;
  private firstProlog: StoredCheckpoint['prolog'] | null = null;
  /** The input's first bytes, and with the option `from` those before that place. */
  private head: Buffer = Buffer.alloc(0);
  private resumed: { offset: number; tail: Buffer } | null = null;
  private laterProlog: string | null = null;
  private rootOffset = 0;

  constructor(private readonly input: HeldInput) {}

  get canReturn(): boolean {
    return this.prolog !== null && this.innermost?.canReturn !== false;
  }

  /** The first document's prolog in the input's own bytes, with any byte-order mark. */
  get ownProlog(): Buffer | null {
    return this.laterProlog === null ? this.head.subarray(0, this.rootOffset) : null;
  }

  beginDocument(parse: ParseContext, isReplayed: boolean): void {
    this.parse = parse;
    if (isReplayed) return;
    if (this.documents++ > 0) this.gapFrom = parse.locator.begin();
    this.prolog = null;
    this.hasRoot = false;
  }

  /** Takes over what a checkpoint knows. The open elements follow as events. */
  resume(from: StoredCheckpoint, prolog: Buffer, { head, tail }: Excerpts): void {
    this.prolog = from.laterProlog === null ? prolog : Buffer.from(from.laterProlog);
    [this.firstProlog, this.laterProlog, this.head] = [from.prolog, from.laterProlog, head];
    this.resumed = { offset: from.offset, tail };
    this.recordDepth = from.open.length;
    this.hasRoot = true;
  }

  /** Is called at each start tag outside the records, and at that of a record. The first ends the prolog. */
  noteElement(): void {
    if (this.hasRoot) return;
    const { input, gapFrom } = this;
    const { locator } = this.parse;
    this.hasRoot = true;
    if (gapFrom < input.start || locator.isInExternalEntity) return;
    this.prolog = Buffer.from(input.bytesBetween(gapFrom, locator.begin()));
    if (this.documents > 1) return void (this.laterProlog = this.prolog.toString());
    this.rootOffset = input.offsetOf(locator.begin());
    this.firstProlog = [input.offsetOf(locator.end()), locator.begin()];
    this.keepHead(this.firstProlog[0]);
  }

  /** Copies more of the input's first bytes, while those are still held. */
  keepHead(length = HEAD_BYTES): void {
    const { head, input } = this;
    if (head.length >= length || head.length >= input.endOffset) return;
    this.head = Buffer.concat([head, input.originalBetween(head.length, length)]);
  }

  enter(name: string, depth: number): void {
    const { locator } = this.parse;
    const outer = this.innermost;
    this.noteElement();
    const text = locator.isInExternalEntity ? '' : locator.getSourceText();
    const source = text.startsWith('<') ? text : null;
    const canReturn = source !== null && outer?.canReturn !== false;
    this.innermost = {
      name,
      source,
      line: locator.getLineNumber(),
      depth,
      outer,
      canReturn,
      hidden: null,
    };
    if (!locator.isInExternalEntity) this.gapFrom = locator.end();
  }

  leave(): OpenTag {
    const tag = this.innermost as OpenTag;
    const { locator } = this.parse;
    this.innermost = tag.outer;
    if (!locator.isInExternalEntity) this.gapFrom = locator.end();
    return tag;
  }

  noteRecordEnd(byteIndex: number): void {
    this.gapFrom = this.recordEnd = byteIndex;
    this.recordDepth = this.innermost?.depth ?? 0;
    // A record in its place shows that what came before it has hidden nothing.
    if (this.innermost) this.innermost.hidden = null;
  }

  /** Notes the end of the record that is ending, and returns the function that makes its checkpoint. */
  mark(offset: number, isOwnSource: boolean, names: readonly string[]): () => StoredCheckpoint {
    const { input, innermost, firstProlog: prolog, laterProlog, size } = this;
    if (!isOwnSource || !this.canReturn || prolog === null || input.hasShiftStates) {
      const cause = input.hasShiftStates
        ? 'the encoding has shift states'
        : 'the record comes from an entity, or the prolog is too long';
      return () => {
        throw new SAXNotSupportedException(`there is no checkpoint here, because ${cause}`);
      };
    }
    const { line, column, byteIndex, expansion } = this.parse.locator.after();
    const tail = hashOf(this.bytesBefore(offset));
    const { head: first } = this;
    return () => {
      const head = hashOf(first.subarray(0, headLengthOf({ prolog, offset })));
      const open = tagsFromRoot(innermost);
      const place = { offset, byteIndex, line, column, expansion };
      return sealed({
        version: 1,
        ...place,
        prolog: [...prolog],
        laterProlog,
        open,
        names: [...names],
        size,
        head,
        tail,
      });
    };
  }

  private bytesBefore(offset: number): Buffer {
    const { resumed, input } = this;
    const from = Math.max(offset - TAIL_BYTES, 0);
    if (resumed === null || from >= resumed.offset) return input.originalBetween(from, offset);
    return Buffer.concat([resumed.tail, input.originalBetween(resumed.offset, offset)]).subarray(
      -TAIL_BYTES,
    );
  }
}
