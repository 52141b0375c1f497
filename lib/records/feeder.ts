// Feeds the engine for a TrackingFinder. It can begin at a checkpoint, and after a fault it can go on elsewhere:
// both times the engine reads the prolog and the open start tags again, and is then told where it stands.
import { Feed, State } from '../engine/binding';
import type { Chain, ParseContext } from '../front-end/front-end';
import type { ChunkReader } from '../input/chunk-reader';
import type { OpenSource } from '../input/open';
import { chunkOf, readerOf, type Reading } from '../input/reading';
import type { DocumentParser, InputDriver } from '../reader/document-parser';
import { PAUSE, waitFor, type Steps } from '../reader/steps';
import { SAXException, SAXNotSupportedException } from '../sax/exceptions';
import type { Chunk } from '../sax/input-source';
import type { Wait } from '../sax/waiting';
import type { StoredCheckpoint } from './checkpoint';
import { MORE } from './rough-scanner';
import { Salvager, type Feeding, type Work } from './salvager';
import { rangeOf, type Excerpts } from './source-range';
import { tagsFromRoot } from './surroundings';
import type { TrackingFinder } from './tracking-finder';

/** After a restart the engine gets so much at first, since the next fault may be near. */
const FIRST_PIECE = 1024;
/** This stands for a root that has ended. */
const ENDED_ROOT = Buffer.from('<x/>');

export class Feeder implements InputDriver, Feeding {
  parser!: DocumentParser;
  /** The byte index up to which the engine has had the input. */
  fedTo = 0;
  private source: OpenSource | null = null;
  private work: Work | null = null;
  private salvager: Salvager | null = null;
  private excerpts: Excerpts | null = null;
  /** With `from`: the decoded start of the input, until that has come whole. */
  private opening: { parts: Buffer[]; bytesLeft: number } | null;
  private sourceFailure: { error: unknown } | null = null;
  private pieceBytes = Infinity;
  /** How much the engine has read that it had read before. */
  private repeated = 0;

  constructor(
    readonly finder: TrackingFinder,
    private readonly from: StoredCheckpoint | null,
    private readonly to: StoredCheckpoint | null,
  ) {
    this.opening = from && { parts: [], bytesLeft: from.prolog[0] };
    finder.input.addAnchor({ line: 1, column: 0, byteIndex: 0 });
  }

  /** Whether the end of the input is that of the document, and not that of a range. */
  get hasRealEnd(): boolean {
    return this.to === null;
  }

  join(next: Chain, parse: ParseContext): Partial<Chain> {
    return this.finder.join(next, parse);
  }

  inputRead(): Wait {
    return this.finder.inputRead();
  }

  partOf(source: OpenSource): ChunkReader {
    const { from, to } = this;
    this.source = source;
    const chunks =
      from || to
        ? rangeOf(source, from, to, (excerpts) => (this.excerpts = excerpts))
        : source.chunks;
    return this.finder.salvages ? readerOf(this.untilFailure(chunks), chunks) : chunks;
  }

  /** A record without an end may be holding back others when the source fails, so the input is ended first. */
  private *untilFailure(chunks: ChunkReader): Reading {
    try {
      for (let chunk; (chunk = yield* chunkOf(chunks)) !== null;) yield chunk;
    } catch (error) {
      if (this.work === null || !this.finder.surroundings.hasRoot) throw error;
      this.sourceFailure = { error };
    }
  }

  *drive(parser: DocumentParser, bytes: Buffer, original: Chunk, isLast: boolean): Steps {
    const { input, surroundings } = this.finder;
    const { encoding, markBytes } = parser.locator;
    this.parser = parser;
    parser.isPartial = this.from !== null || this.to !== null;
    if (this.work === null) surroundings.size = this.source?.size() ?? null;
    if (this.opening) {
      this.opening.parts.push(bytes);
      if ((this.opening.bytesLeft -= Buffer.byteLength(original)) > 0 && !isLast) return;
    } else {
      input.isComplete = isLast;
      input.append(bytes, original, encoding, markBytes);
      surroundings.keepHead();
    }
    const work = (this.work ??= this.run());
    for (let step = work.next(); !step.done && step.value !== MORE;) {
      step = work.next(yield step.value);
    }
    if (this.sourceFailure) throw this.sourceFailure.error;
  }

  /** Feeds the engine up to a byte index, or until the parse stops. `mode` is that of the last piece. */
  *feedTo(to: number, mode: Feed): Steps {
    const { parser, finder } = this;
    do {
      const piece = finder.input.pieceAt(this.fedTo, Math.min(to, this.fedTo + this.pieceBytes));
      this.fedTo += piece.length;
      this.pieceBytes *= 2;
      yield* parser.parseDecoded(piece, this.fedTo < to ? Feed.More : mode);
      if (parser.locator.isInExternalEntity) return;
      finder.input.isXml11 = (parser.engine.state & State.ReadsXml11) !== 0;
      if (parser.isOver) return;
      if (finder.salvages) finder.input.addAnchor(parser.engine.locate(0));
      if (finder.mayBeSwallowing(this.fedTo - piece.length, this.fedTo)) {
        return finder.interrupt();
      }
      if (finder.depth === 0) yield* waitFor(finder.flush());
      yield PAUSE;
    } while (this.fedTo < to && !parser.isOver);
  }

  /** Has the engine go on at a byte index, inside the elements that the finder has open. */
  *restartAt(byteIndex: number): Steps {
    const { parser, finder } = this;
    const { input, surroundings } = finder;
    const { expansion } = parser.engine.locate();
    const position = input.positionAt(byteIndex);
    const tags = tagsFromRoot(surroundings.innermost);
    const prolog = surroundings.prolog as Buffer;
    const { amplification, amplificationThreshold } = parser.limits;
    this.repeated += Math.max(this.fedTo - byteIndex, 0) / 16 + prolog.length + tags.join().length;
    if (this.repeated > amplificationThreshold + amplification * input.end) {
      const cause =
        'going on after so many bad records would read the prolog or the input too often';
      parser.isOver = true;
      return yield* waitFor(finder.giveUp(parser.limitError('amplification', cause)));
    }
    yield* parser.restart(() => this.replay(prolog, tags));
    if (finder.fault?.error) return yield* waitFor(finder.giveUp(finder.fault.error));
    parser.moveTo({ ...position, expansion });
    input.addAnchor(position);
    this.fedTo = surroundings.gapFrom = byteIndex;
    this.pieceBytes = FIRST_PIECE;
  }

  private *run(): Work {
    const { parser, finder } = this;
    const { input, surroundings } = finder;
    if (this.from) yield* this.resume(this.from);
    if (finder.salvages) this.salvager = new Salvager(this);
    while (!parser.isOver) {
      if (this.salvager) yield* this.salvager.advance();
      else {
        yield* this.feedTo(input.end, input.isComplete && this.hasRealEnd ? Feed.Final : Feed.More);
      }
      if (parser.isOver || this.fedTo < input.end) continue;
      if (!input.isComplete) {
        if (!this.salvager) {
          // Only the offsets of a record's two ends are needed, and the first is taken at the second.
          const { recordFrom } = finder;
          const needed = recordFrom >= 0 ? recordFrom : parser.locator.pendingFrom();
          if (
            surroundings.hasRoot ||
            input.end > parser.limits.recordBytes + parser.limits.tokenBytes
          ) {
            input.addAnchor({ line: 0, column: 0, byteIndex: needed });
            input.release(needed);
          }
        }
        yield MORE;
      } else if (!this.hasRealEnd && !this.salvager) break;
    }
  }

  private *resume(from: StoredCheckpoint): Steps {
    const { parser, finder } = this;
    const prolog = Buffer.concat(this.opening?.parts ?? []).subarray(0, from.prolog[1]);
    const later = from.laterProlog === null ? [] : [ENDED_ROOT, Buffer.from(from.laterProlog)];
    this.opening = null;
    finder.surroundings.resume(from, prolog, this.excerpts as Excerpts);
    for (const name of from.names) finder.names.add(name);
    finder.isMuted = true;
    yield* this.replay(Buffer.concat([prolog, ...later]), from.open);
    finder.isMuted = false;
    const { error } = finder.fault ?? {};
    if (error?.code === 'LIMIT_EXCEEDED' || error?.code === 'EXTERNAL_ENTITY_HANDLING') throw error;
    const depth = finder.surroundings.innermost?.depth ?? 0;
    if (error || finder.depth > 0 || depth !== from.open.length || !parser.moveTo(from)) {
      throw new SAXException('the checkpoint was made with other paths or options', error);
    }
    if (from.open.length > 0 && parser.schemaInfo?.isOutside === false) {
      throw new SAXNotSupportedException(
        'with a checkpoint, `validateAt` must not name an element around the records',
      );
    }
    finder.input.moveTo(from, from.offset);
    this.fedTo = finder.surroundings.gapFrom = finder.surroundings.recordEnd = from.byteIndex;
  }

  private *replay(prolog: Buffer, tags: StoredCheckpoint['open']): Steps {
    const { parser, finder } = this;
    const wasMuted = finder.isMuted;
    finder.isMuted = true;
    yield* parser.parseDecoded(
      Buffer.concat([prolog, tags.length > 0 ? Buffer.from(tags[0][0]) : ENDED_ROOT]),
      Feed.Flush,
    );
    for (const [tag, line] of tags.slice(1)) {
      // A later message may name the line of an element that is still open.
      if (!parser.isOver) parser.moveTo({ ...parser.engine.locate(), line });
      yield* parser.parseDecoded(Buffer.from(tag), Feed.Flush);
    }
    finder.isMuted = wasMuted;
  }
}
