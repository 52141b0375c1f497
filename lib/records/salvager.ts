// Gets a parse past a fault, for `onBadRecord` and `recover`: it finds the stretch of input that is bad, reports
// that, and has the engine go on behind it. Nothing here runs until the engine has failed or repaired something,
// or a record has outgrown its limit, so a well-formed document is read as it is without those options.
import { Feed } from '../engine/binding';
import { shorten } from '../messages/printable';
import type { DocumentParser } from '../reader/document-parser';
import { waitFor, type Steps, type Yielded } from '../reader/steps';
import { SAXParseException } from '../sax/exceptions';
import type { Wait } from '../sax/waiting';
import { Gaps } from './gaps';
import { Outline, type Bounds } from './outline';
import { asBytes } from './record-names';
import { LOOKAHEAD, Sections, type MORE, type Search } from './rough-scanner';
import type { Fault, TrackingFinder } from './tracking-finder';

export type Work<Result = void> = Generator<Yielded | typeof MORE, Result, unknown>;

export interface Feeding {
  readonly parser: DocumentParser;
  readonly finder: TrackingFinder;
  readonly fedTo: number;
  readonly hasRealEnd: boolean;
  feedTo(to: number, mode: Feed): Steps;
  restartAt(byteIndex: number): Steps;
}

/** However low `limits.recordBytes` is, so much input is held, to tell a long comment from an open one. */
const LEAST_HELD = 16 * 1024 * 1024;
const SECTIONS: Record<string, string> = {
  '<!--': 'a comment',
  '<![CDATA[': 'a CDATA section',
  '<?': 'an instruction',
};

export class Salvager {
  private readonly parser: DocumentParser;
  private readonly finder: TrackingFinder;
  private readonly mostHeld: number;
  private readonly sections: Sections;
  private readonly outline: Outline;
  private readonly gaps: Gaps;
  /** A record that is being read again, and its bounds. */
  private planned: { from: number; bounds: Bounds } | null = null;
  /** The start of the latest record that has been looked at ahead of the engine. */
  private checkedFrom = -1;

  constructor(private readonly feeder: Feeding) {
    const { parser, finder } = feeder;
    [this.parser, this.finder] = [parser, finder];
    this.mostHeld = Math.max(parser.limits.recordBytes, LEAST_HELD);
    this.sections = new Sections(finder.input, this.mostHeld);
    this.outline = new Outline(this.sections, finder.names);
    this.gaps = new Gaps(finder, this.sections, (from) => this.boundsOf(from, '', LOOKAHEAD));
  }

  /** Feeds the engine some of the input that has come, and deals with what goes wrong. */
  *advance(): Work {
    const { feeder, finder, parser } = this;
    const { input } = finder;
    const from = Math.max(feeder.fedTo, this.checkedFrom + 1);
    const to =
      this.planned?.from ??
      (yield* this.outline.nextDoubtful(from, Math.min(input.end, from + LOOKAHEAD)));
    const isLast = to === input.end && input.isComplete;
    yield* feeder.feedTo(to, !isLast ? Feed.More : feeder.hasRealEnd ? Feed.Final : Feed.Flush);
    if (!parser.isOver && isLast) this.endRange();
    else if (!parser.isOver && to < input.end && finder.depth === 0) yield* this.readDoubtful(to);
    else if (!parser.isOver) {
      this.checkedFrom = Math.max(this.checkedFrom, to < input.end ? to : -1);
      this.limitHeldInput();
    }
    const { fault } = finder;
    if (fault === null || parser.isStopped) return;
    finder.fault = null;
    this.sections.suspectUntil = Math.max(this.sections.suspectUntil, fault.at);
    this.sections.recordTag = `<${asBytes(finder.recordName)}`;
    parser.revive();
    yield* finder.recordFrom >= 0 ? this.getPastRecord(fault) : this.getPastGap(fault);
  }

  /** A range ends behind a record, so whatever is unfinished there is damaged. */
  private endRange(): void {
    const { finder, parser } = this;
    if (finder.depth > 0 || !parser.moveTo({ ...parser.engine.locate() })) finder.interrupt();
    else parser.isOver = true;
  }

  /** Reads a record that may have no end, and lets the engine have no more than that record. */
  private *readDoubtful(from: number): Work {
    const { feeder, finder, parser, planned } = this;
    const { input } = finder;
    this.planned = null;
    this.checkedFrom = from;
    if (!planned && !finder.names.areIn(input.textBetween(from, from + 256))) return;
    const bounds = planned?.bounds ?? (yield* this.boundsOf(from, '', LOOKAHEAD));
    const { end, isClosed, openSection } = bounds;
    if ((!planned && isClosed && !openSection) || this.isEndOfDocument(end)) return;
    // The engine mends an end tag that is missing before an ancestor's, with the same warning as when nobody looks ahead.
    const isLastChild = /^\s*<\//.test(input.textBetween(end, end + 1024));
    if (!planned && !openSection && isLastChild && !finder.tracking.onBadRecord) return;
    finder.trustedFrom = from;
    yield* feeder.feedTo(end, Feed.Flush);
    const hasBegun = finder.recordFrom === from;
    if (parser.isOver || !(hasBegun || (planned && finder.surroundings.recordEnd <= from))) return;

    const error = this.errorFor(from, bounds);
    const isMendable = hasBegun && finder.tracking.recover && !openSection && !isClosed;
    if (isMendable && parser.locator.earliestByteIndex() <= end && this.hasNoOpenToken()) {
      yield* waitFor(
        finder.problem(
          'warning',
          this.errorFor(from, bounds, ', and ends before the next tag that it cannot hold'),
        ),
      );
      while (finder.depth > 0 && !parser.isOver) yield* waitFor(this.closeElement());
      if (!parser.isOver) yield* feeder.restartAt(end);
    } else yield* this.skip(error, from, end);
  }

  private *getPastRecord({ error, at }: Fault): Work {
    const { finder, feeder } = this;
    const { recordFrom: from, verdict, tracking, input } = finder;
    const isMalformed = error !== null && isMalformation(error);
    if (!finder.releasedStart && input.textBetween(from, from + 1) !== '<') {
      // The record comes from an entity, so only the reference has bytes of its own.
      if (!isMalformed || !tracking.onBadRecord) return yield* this.giveUp(error);
      return yield* this.skip(error, from, yield* this.gaps.nextTag(at + 1));
    }
    const isKnownBad = isMalformed || (error === null && !verdict && finder.depth === 0);
    const bounds = finder.releasedStart
      ? yield* this.boundsOf(Math.max(at, input.start), finder.recordName, 0)
      : yield* this.boundsOf(from, '', isKnownBad ? LOOKAHEAD : this.mostHeld);
    let { end } = bounds;
    const hasRunOver = end <= at && !(this.isEndOfDocument(end) && isMalformed);
    const isDamaged = hasRunOver && (!bounds.isClosed || bounds.openSection !== null || end < at);

    if (error !== null && !isDamaged && !(isMalformed && tracking.onBadRecord)) {
      return yield* this.giveUp(error);
    }
    const mayBeWhole =
      error === null &&
      !verdict &&
      !finder.releasedStart &&
      (end >= at || !bounds.isClosed || !tracking.onBadRecord);
    if (!finder.releasedStart && (isDamaged ? tracking.recover : mayBeWhole)) {
      // What can be repaired is read again, this time within its bounds.
      finder.abandon(from, () => this.closeElement());
      if (isDamaged) this.planned = { from, bounds };
      finder.trustedFrom = from;
      return yield* feeder.restartAt(from);
    }
    if (error?.code === 'TAG_MISMATCH' && bounds.isClosed) {
      end = yield* this.gaps.throughStrayEnd(end, at);
    }
    const cause = isDamaged && !(isMalformed && at < end) ? null : (verdict?.error ?? error);
    yield* this.skip(cause ?? this.errorFor(from, bounds), from, end);
  }

  private *getPastGap(fault: Fault): Work {
    const { finder, feeder, parser } = this;
    const { error } = fault;
    const { surroundings } = finder;
    const stretch = finder.depth === 0 ? yield* this.gaps.stretchOf(fault) : null;
    const isReportable =
      error !== null && isMalformation(error) && finder.tracking.onBadRecord !== null;
    if (stretch === null || (!stretch.opener && !isReportable)) {
      if (error !== null || this.feeder.fedTo < surroundings.gapFrom) {
        return yield* this.giveUp(error);
      }
      // The engine's own repair has swallowed no record, so it stands.
      const { gapFrom } = surroundings;
      if (gapFrom === finder.trustedFrom) return void (parser.isOver = true);
      finder.abandon(gapFrom, () => {});
      finder.trustedFrom = gapFrom;
      return yield* feeder.restartAt(gapFrom);
    }
    const { spot, end, opener, closes } = stretch;
    const explanation = opener && `${SECTIONS[opener]} is never closed`;
    const cause = explanation
      ? this.errorAt(spot.byteIndex, 'unclosed token', 'UNCLOSED_TOKEN', explanation)
      : error;
    finder.abandon(spot.byteIndex, () => {});
    yield* waitFor(finder.reportBad(cause, spot, end));
    finder.isMuted = true;
    for (let count = closes; count > 0; count--) void this.closeElement();
    finder.isMuted = false;
    yield* this.goOnAt(end);
  }

  private *skip(error: unknown, from: number, end: number): Steps {
    const { finder } = this;
    const spot = finder.releasedStart ?? finder.spotAt(from);
    finder.abandon(end, () => this.closeElement());
    finder.surroundings.noteRecordEnd(end);
    yield* waitFor(finder.reportBad(error, spot, end));
    yield* this.goOnAt(end);
  }

  /** One report is enough for an input that is cut off, so the elements that are still open get none. */
  private *goOnAt(byteIndex: number): Steps {
    const { input } = this.finder;
    if (input.isComplete && byteIndex >= input.end) this.parser.isOver = true;
    else if (!this.parser.isStopped) yield* this.feeder.restartAt(byteIndex);
  }

  private *giveUp(error: SAXParseException | null): Steps {
    this.parser.isOver = true;
    yield* waitFor(this.finder.giveUp(error ?? this.parser.limitError('recordBytes')));
  }

  /** `openName` is that of an element that has begun before `from`, or '' for the one that begins there. */
  private *boundsOf(from: number, openName: string, reach: number): Search<Bounds> {
    const { finder, outline } = this;
    const { input, surroundings } = finder;
    const ancestors = new Set<string>();
    for (let tag = surroundings.innermost; tag; tag = tag.outer) ancestors.add(asBytes(tag.name));
    const passing = (index: number): void => {
      if (index - from < this.mostHeld || finder.recordFrom < 0) return;
      finder.releasedStart ??= finder.spotAt(from);
      input.release(Math.min(index, outline.position));
    };
    const name = openName === '' ? null : asBytes(openName);
    const bounds = yield* outline.boundsOf(from, (tag) => ancestors.has(tag), reach, passing, name);
    // The whitespace before the next tag is no part of a record.
    if (!bounds.isClosed && !this.isEndOfDocument(bounds.end)) {
      const text = input.textBetween(Math.max(from, input.start, bounds.end - 1024), bounds.end);
      bounds.end -= (/>([ \t\r\n]*)$/.exec(text)?.[1] ?? '').length;
    }
    return bounds;
  }

  /** Keeps what a fault could lead back to, as far as that is within bounds. */
  private limitHeldInput(): void {
    const { finder, parser, mostHeld } = this;
    const { input, recordFrom, surroundings } = finder;
    const pending = parser.locator.pendingFrom();
    let needed = pending;
    if (recordFrom >= 0 && !finder.releasedStart) {
      if (this.feeder.fedTo - recordFrom <= mostHeld) needed = recordFrom;
      else if (finder.mayBeReadAgain && this.holdsRecords(recordFrom + 1)) {
        return finder.interrupt();
      } else finder.releasedStart = finder.spotAt(recordFrom);
    } else if (recordFrom < 0) {
      needed = this.gaps.earliest(pending, mostHeld);
      const isTooLong = pending - needed > mostHeld;
      if (isTooLong && surroundings.canReturn && this.holdsRecords(needed)) {
        return finder.interrupt();
      }
      if (isTooLong) needed = surroundings.gapFrom = pending;
    }
    input.release(Math.min(needed, this.outline.position));
  }

  private holdsRecords(from: number): boolean {
    const { input, names } = this.finder;
    for (let at = from; at < input.end; at += LOOKAHEAD) {
      if (names.areIn(input.textBetween(at, at + LOOKAHEAD + 256))) return true;
    }
    return false;
  }

  private isEndOfDocument(byteIndex: number): boolean {
    const { input } = this.finder;
    return input.isComplete && byteIndex >= input.end && this.feeder.hasRealEnd;
  }

  private hasNoOpenToken(): boolean {
    const { engine } = this.parser;
    return engine.moveTo({ ...engine.locate() });
  }

  /** The validators must hear of the end too. */
  private closeElement(): Wait {
    return this.parser.dispatcher.elements?.end();
  }

  private errorFor(from: number, { isClosed, openSection }: Bounds, more = ''): SAXParseException {
    const { input, releasedStart, recordName } = this.finder;
    const name = releasedStart
      ? recordName
      : /^<([^\s/>]*)/.exec(input.bytesBetween(from, from + 256).toString())?.[1];
    const tag = `<${shorten(name ?? '')}>`;
    if (openSection) {
      const at = openSection.from < input.start ? from : openSection.from;
      return this.errorAt(
        at,
        'unclosed token',
        'UNCLOSED_TOKEN',
        `${SECTIONS[openSection.name]} in ${tag} is never closed`,
      );
    }
    const explanation = isClosed
      ? `${tag} is too broken to be repaired`
      : `${tag} has no end tag${more}`;
    return this.errorAt(from, 'mismatched tag', 'TAG_MISMATCH', explanation);
  }

  private errorAt(
    byteIndex: number,
    text: string,
    code: string,
    explanation: string,
  ): SAXParseException {
    const { finder } = this;
    const position =
      byteIndex < finder.input.start && finder.releasedStart
        ? finder.releasedStart
        : finder.input.positionAt(byteIndex);
    return new SAXParseException(text, null, finder.placeAt(position), { code, explanation });
  }
}

/** Whether an error is about the input's own form, and not about a limit or another file. */
function isMalformation({ code }: SAXParseException): boolean {
  return code !== 'LIMIT_EXCEEDED' && code !== 'EXTERNAL_ENTITY_HANDLING' && code !== 'APPLICATION';
}
