// A finder that also knows where each record lies in the input, and what went wrong inside it. It serves `details`,
// `recover`, `onBadRecord` and checkpoints. Plain calls use its base class, and so pay nothing for those.
import type { Chain, ParseContext, TagAttributes } from '../front-end/front-end';
import { fits, type Paths } from '../matching/paths';
import { shorten } from '../messages/printable';
import { SAXParseException } from '../sax/exceptions';
import type { ErrorHandler } from '../sax/handlers';
import { FixedLocator, type Position } from '../sax/locator';
import type { Wait } from '../sax/waiting';
import type { Name } from '../xml/name';
import type { StoredCheckpoint } from './checkpoint';
import { Call, PROBLEM_BYTES, RecordFinder, type Take } from './finder';
import { HeldInput } from './held-input';
import type { RecordMaker } from './maker';
import { asBytes, RecordNames } from './record-names';
import { Surroundings, type OpenTag, type Spot } from './surroundings';
import type { BadRecord } from './types';

export interface Tracking {
  readonly namespaces: boolean;
  readonly recover: boolean;
  readonly onBadRecord: ((bad: BadRecord) => unknown) | null;
}

/** Why the parse has been stopped. Without an error, a repaired record may have swallowed others. */
export interface Fault {
  error: SAXParseException | null;
  /** The byte indexes of the fault, and of the start of its token. */
  at: number;
  token: number;
}

/** Gives what is to be yielded for a record, or NOTHING. It may ask the finder about the record. */
export type Finish = (record: unknown, finder: TrackingFinder) => unknown;
export const NOTHING = Symbol('nothing');

/** The key under which a bad record that is not in UTF-8 has its bytes in UTF-8, for the command. */
export const DECODED = Symbol('decoded');

interface Problem {
  level: keyof ErrorHandler;
  exception: SAXParseException;
}

export class TrackingFinder extends RecordFinder {
  readonly input = new HeldInput();
  readonly names: RecordNames;
  readonly surroundings = new Surroundings(this.input);
  fault: Fault | null = null;
  /** The byte index at which the open record begins, or -1. It is also -1 in an external entity. */
  recordFrom = -1;
  recordName = '';
  /** The start of a record that has outgrown what is held of the input. */
  releasedStart: Spot | null = null;
  /** The error for which the open record will not be yielded. */
  verdict: { error: unknown } | null = null;
  /** The start of a repaired record that has been found to end where the engine ends it. */
  trustedFrom = -1;
  /** While this is set, events are no part of the input, and give neither records nor problems. */
  isMuted = false;
  /** The problems of the open record, which wait because it may be read again. */
  private pending: Problem[] = [];
  private isRepaired = false;
  private isCut = false;
  private lacksEndTag = false;
  private readonly ownMaker: RecordMaker;
  private readonly skipper: RecordMaker;

  constructor(
    private readonly paths: Paths,
    maker: RecordMaker,
    take: Take,
    readonly tracking: Tracking,
    private readonly finish: Finish | null,
  ) {
    super(paths, maker, take);
    this.names = new RecordNames(paths, tracking.namespaces);
    this.ownMaker = maker;
    const nothing = (): void => {};
    this.skipper = {
      ...{ text: nothing, end: nothing, skippedEntity: nothing, inputRead: nothing },
      start: (name: Name) => this.startInBadRecord(name),
    } as unknown as RecordMaker;
  }

  get salvages(): boolean {
    return this.tracking.recover || this.tracking.onBadRecord !== null;
  }

  get problems(): SAXParseException[] {
    return this.pending.map(({ exception }) => exception);
  }

  // The offsets are those of the record that is ending. A record from an external entity has no bytes of its own.
  startOffset(): number {
    if (this.recordFrom < 0) return this.endOffset();
    return this.releasedStart?.offset ?? this.input.offsetOf(this.recordFrom);
  }

  endOffset(): number {
    const { input, surroundings } = this;
    return input.offsetOf(
      this.recordFrom < 0 ? Math.max(surroundings.gapFrom, input.start) : this.parse.locator.end(),
    );
  }

  get hasOwnSource(): boolean {
    const { input, recordFrom } = this;
    return recordFrom >= 0 && (recordFrom < input.start || input.byteAt(recordFrom) === 0x3c);
  }

  /** Returns the function that makes the checkpoint after the record that is ending. */
  mark(): () => StoredCheckpoint {
    return this.surroundings.mark(this.endOffset(), this.hasOwnSource, this.names.seen);
  }

  override join(next: Chain, parse: ParseContext): Partial<Chain> {
    const chain = super.join(next, parse);
    this.surroundings.beginDocument(parse, this.isMuted);
    if (this.tracking.onBadRecord) this.ownMaker.size.onExcess = this.condemn.bind(this);
    const notices = {
      repaired: (kind: string) => this.repaired(kind),
      cutShort: () => void (this.isCut = this.depth > 0),
    };
    return { ...chain, notices };
  }

  // The program's `convert` may throw in any of these four events, which makes the record a bad one.
  override start(name: Name, attributes: TagAttributes): Wait {
    try {
      return super.start(name, attributes);
    } catch (error) {
      this.condemn(error);
    }
  }

  override end(): Wait {
    try {
      return super.end();
    } catch (error) {
      this.condemn(error);
      if (this.depth === 0) return this.endRecord();
    }
  }

  override pick(field: number, text: string): Wait {
    try {
      return super.pick(field, text);
    } catch (error) {
      this.condemn(error);
    }
  }

  override endPicks(count: number): Wait {
    try {
      return super.endPicks(count);
    } catch (error) {
      this.condemn(error);
    }
  }

  override problem(level: keyof ErrorHandler, exception: SAXParseException): Wait {
    const { locator } = this.parse;
    if (level === 'fatalError') {
      const at = exception.getByteIndex() - locator.markBytes;
      const mayGoOn = this.salvages && this.surroundings.canReturn && !locator.isInExternalEntity;
      if (this.isMuted || mayGoOn) {
        return void (this.fault = { error: exception, at, token: locator.end() });
      }
      return this.giveUp(exception);
    }
    if (this.isMuted) return;
    if (this.depth > 0 && level === 'error' && this.tracking.onBadRecord) {
      return this.condemn(exception);
    }
    if (this.verdict) return;
    this.pending.push({ level, exception });
    if (this.depth > 0) this.ownMaker.size.bytes += PROBLEM_BYTES;
  }

  /** Reports the waiting problems that lie before a byte index. */
  flush(before = Infinity): Wait {
    if (this.pending.length === 0) return;
    const { pending, parse } = this;
    const limit = before + parse.locator.markBytes;
    let wait: Wait = undefined;
    this.pending = pending.filter(({ exception }) => exception.getByteIndex() >= limit);
    for (const { level, exception } of pending) {
      if (exception.getByteIndex() >= limit) continue;
      if (level === 'error' && this.tracking.onBadRecord && this.surroundings.hasRoot) {
        const here = Math.max(this.surroundings.gapFrom, this.input.start);
        wait = this.reportBad(exception, this.spotAt(here), here) ?? wait;
      } else wait = super.problem(level, exception) ?? wait;
    }
    return wait;
  }

  /** Ends the iteration with an error that cannot be got over. */
  giveUp(error: SAXParseException): Wait {
    void this.flush();
    return super.problem('fatalError', error);
  }

  /** Forgets the open record, and all that has been found from a byte index on. `close` ends one element. */
  abandon(from: number, close: () => Wait): void {
    void this.flush(from);
    this.ownMaker.discard();
    this.maker = this.skipper;
    this.isMuted = true;
    while (this.depth > 0) void close();
    this.isMuted = false;
    this.pending = [];
    this.forgetRecord();
  }

  /** Without `onBadRecord`, there is a warning. */
  reportBad(error: unknown, { offset: start, line, column, byteIndex }: Spot, to: number): Wait {
    const { input, parse } = this;
    const { onBadRecord } = this.tracking;
    if (onBadRecord === null) {
      const explanation = `${(error as SAXParseException).reason}; it is left out`;
      const place = this.placeAt({ line, column, byteIndex });
      const { code } = error as SAXParseException;
      return super.problem(
        'warning',
        new SAXParseException('bad record', error, place, { code, explanation }),
      );
    }
    const end = Math.max(input.offsetOf(to), start);
    const isHeld = byteIndex >= input.start && end - start <= parse.limits.recordBytes;
    const bytes = isHeld ? Buffer.from(input.originalBetween(start, end)) : null;
    const bad = { error: error as Error, start, end, line, column, bytes };
    if (bytes && input.encoding) {
      Object.defineProperty(bad, DECODED, {
        value: Buffer.from(input.bytesBetween(byteIndex, to)),
      });
    }
    return this.take(
      new Call(() => onBadRecord(bad) as Wait),
      4 * PROBLEM_BYTES + (bytes?.length ?? 0),
    );
  }

  spotAt(byteIndex: number): Spot {
    return { ...this.input.positionAt(byteIndex), offset: this.input.offsetOf(byteIndex) };
  }

  placeAt({ line, column, byteIndex }: Position): FixedLocator {
    const { locator } = this.parse;
    const position = { line, column, byteIndex: byteIndex + locator.markBytes };
    return new FixedLocator(position, locator.getSystemId(), locator.getPublicId());
  }

  /** Whether the open record has been repaired, and has then taken in another's start tag in this part of the input. */
  mayBeSwallowing(from: number, to: number): boolean {
    const { recordFrom, input } = this;
    if (!this.isRepaired || !this.mayBeReadAgain) return false;
    return this.names.areIn(input.textBetween(Math.max(recordFrom + 1, from), to));
  }

  get mayBeReadAgain(): boolean {
    const { recordFrom, releasedStart, trustedFrom, surroundings } = this;
    return (
      recordFrom >= 0 && !releasedStart && recordFrom !== trustedFrom && surroundings.canReturn
    );
  }

  /** Stops the engine's events, so that the input can be looked at. */
  interrupt(): void {
    const { parse } = this;
    const [at, isMuted] = [parse.locator.end(), this.isMuted];
    this.isMuted = true;
    void parse.fail(parse.limitError('recordBytes'));
    [this.fault, this.isMuted] = [{ error: null, at, token: at }, isMuted];
  }

  protected override enter(name: Name, attributes: TagAttributes): Wait {
    const { surroundings, tracker } = this;
    const around = surroundings.innermost;
    if (
      this.salvages &&
      around &&
      !around.hidden &&
      !this.isMuted &&
      this.isMisplacedRecord(name)
    ) {
      around.hidden = this.spotAt(Math.min(this.parse.locator.begin(), this.input.end));
    }
    surroundings.enter(name.qname, tracker.depth);
    this.maker.enter(name, attributes);
    return this.flush();
  }

  protected override leave(): Wait {
    const tag = this.surroundings.leave();
    const { hidden, outer } = tag;
    if (hidden && outer && this.names.isOnPath(tag.name)) outer.hidden ??= hidden;
    const wait = this.flush();
    void super.leave();
    const hides = hidden !== null && this.lacksEndTag && !this.isMuted;
    this.lacksEndTag = this.isCut = false;
    return hides ? this.reportHidden(tag, hidden) : wait;
  }

  protected override beginRecord(name: Name, attributes: TagAttributes): Wait {
    const { locator } = this.parse;
    const from = locator.begin();
    this.surroundings.noteElement();
    if (this.isMuted) {
      this.maker = this.skipper;
      return void (this.depth = 1);
    }
    this.recordFrom = locator.isInExternalEntity ? -1 : from;
    if (name.qname !== this.recordName) this.names.add((this.recordName = name.qname));
    if (this.pending.length === 0) return super.beginRecord(name, attributes);
    // The problems of a start tag are reported before it.
    void this.flush(from);
    this.isRepaired = this.tracking.recover && this.pending.length > 0;
    const violation =
      this.tracking.onBadRecord && this.pending.find(({ level }) => level === 'error');
    if (!violation) return super.beginRecord(name, attributes);
    this.depth = 1;
    this.pending = this.pending.filter(({ level }) => level !== 'error');
    this.condemn(violation.exception);
  }

  protected override endRecord(): Wait {
    if (this.isMuted) return this.forgetRecord();
    const to = this.parse.locator.end();
    if (this.isRepaired && this.mayHaveSwallowed(to)) return this.interrupt();
    const { maker, verdict, recordFrom, isCut, surroundings } = this;
    let wait: Wait;
    if (verdict || (isCut && this.tracking.onBadRecord)) {
      const error = verdict ? verdict.error : this.pending.pop()?.exception;
      const from = recordFrom < 0 ? surroundings.gapFrom : recordFrom;
      void this.flush();
      this.ownMaker.discard();
      wait = this.reportBad(
        error,
        this.releasedStart ?? this.spotAt(from),
        recordFrom < 0 ? from : to,
      );
    } else {
      let record = maker.take();
      if (this.finish && !isCut) record = this.finish(record, this);
      wait = this.flush();
      if (!isCut && record !== NOTHING) wait = this.take(record, maker.size.bytes) ?? wait;
    }
    if (recordFrom >= 0) surroundings.noteRecordEnd(to);
    this.forgetRecord();
    return wait;
  }

  protected override endDocument(): Wait {
    const wait = super.endDocument();
    return this.flush() ?? wait;
  }

  private forgetRecord(): void {
    this.ownMaker.size.reset();
    this.maker = this.ownMaker;
    this.verdict = this.releasedStart = null;
    this.recordFrom = -1;
    this.isRepaired = this.isCut = this.lacksEndTag = false;
  }

  /** Marks the open record as bad. The engine reads on to its end, and nothing more is made of it. */
  private condemn(error: unknown): void {
    if (
      this.tracking.onBadRecord === null ||
      (this.recordFrom < 0 && !this.parse.locator.isInExternalEntity)
    ) {
      throw error;
    }
    this.verdict ??= { error };
    this.ownMaker.discard();
    this.maker = this.skipper;
  }

  /** A record may be too large, or invalid, only because it lacks its end tag and has taken in those after it. */
  private startInBadRecord({ qname }: Name): void {
    if (this.mayBeReadAgain && !this.isMuted && this.names.seen.includes(qname)) {
      this.interrupt();
    }
  }

  private repaired(kind: string): void {
    this.lacksEndTag = kind === 'MissingEndTag' || kind === 'CutElements';
    if (this.depth > 0) return void (this.isRepaired = true);
    const { input, surroundings, parse } = this;
    const { gapFrom } = surroundings;
    const mayHaveRecords = kind === 'DashesInComment' || kind === 'CutMarkup' || kind === 'CutTag';
    if (
      !mayHaveRecords ||
      this.isMuted ||
      gapFrom === this.trustedFrom ||
      !surroundings.canReturn
    ) {
      return;
    }
    // What is left of a tag's name may not tell whether it was a record's.
    const isBad = kind === 'CutTag' && this.tracking.onBadRecord !== null;
    if (
      parse.locator.isInExternalEntity ||
      !(isBad || this.names.areIn(input.textBetween(gapFrom, input.end)))
    ) {
      return;
    }
    this.interrupt();
    if (!isBad) return;
    const details = { code: 'UNCLOSED_TOKEN', explanation: 'the input ends inside a tag' };
    const error = new SAXParseException(
      'unclosed token',
      null,
      this.placeAt(input.positionAt(input.end)),
      details,
    );
    this.fault = { error, at: input.end, token: gapFrom };
  }

  private mayHaveSwallowed(to: number): boolean {
    const { recordFrom, input } = this;
    if (!this.mayBeReadAgain) return false;
    // An ancestor's end tag that has ended the record may be a stray one, in the middle of it.
    if (
      this.lacksEndTag &&
      !this.isCut &&
      this.tracking.onBadRecord &&
      this.parse.locator.begin() === to
    ) {
      return true;
    }
    return this.names.areIn(input.textBetween(recordFrom + 1, to));
  }

  /** Whether an element has a record's name, and has failed to be one by its place and not by its attributes. */
  private isMisplacedRecord(name: Name): boolean {
    if (!this.names.isOnPath(name.qname) && !this.names.seen.includes(name.qname)) return false;
    const { steps, ends } = this.paths;
    const shown = this.maker.renamer?.element(name) ?? name;
    const hasPlace = this.tracker.outer.open.some((at) => ends[at] >= 0 && fits(steps[at], shown));
    return !hasPlace && this.names.has(asBytes(name.qname));
  }

  private reportHidden({ name, line }: OpenTag, hidden: Spot): Wait {
    const explanation = `<${shorten(name)}> opens in line ${line} and has no end tag, so it has hidden what may be a record in line ${hidden.line}`;
    const error = new SAXParseException('mismatched tag', null, this.placeAt(hidden), {
      code: 'TAG_MISMATCH',
      explanation,
    });
    if (this.tracking.onBadRecord === null) return super.problem('warning', error);
    return this.reportBad(error, hidden, this.parse.locator.begin());
  }
}
