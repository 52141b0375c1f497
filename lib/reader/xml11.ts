// The characters of XML 1.1: two more line ends, which become those of 1.0 on the way to the engine,
// and the controls that it allows only as references.
import { Feed, FeedFlag, Phase, State } from '../engine/binding';
import { asBuffer } from '../input/chunk-reader';
import type { Chunk } from '../sax/input-source';

// These match UTF-8 that has been read with a character for each byte.
const SPECIAL = /\x7F|\xC2[\x80-\x9F]|\xE2\x80\xA8/g;
const CUT_SPECIAL = /(?:\xC2|\xE2\x80?)$/;
const NEXT_LINE = '\xC2\x85';
const LINE_SEPARATOR = '\xE2\x80\xA8';

/** Input for the engine, or the code point of a control character that may not stand here. */
type Piece = { input: Chunk; mode: number } | { control: number };

export class Xml11Input {
  /** The start of a special character that the last chunk has cut. */
  private held = '';
  private endsInReturn = false;

  constructor(private readonly options: { multipleDocuments: boolean; recover: boolean }) {}

  /**
   * Cuts the input at each special character. Whether it is special depends on the latest XML
   * declaration, so the caller must have the engine parse each piece before it asks for the next.
   */
  *split(input: Chunk, mode: Feed, engine: { state: number }): Iterable<Piece, void, void> {
    if (this.held === '' && this.isSettledAsXml10(engine.state)) return yield { input, mode };

    const all = this.held + asBuffer(input).toString('latin1');
    this.held = mode === Feed.Final ? '' : (CUT_SPECIAL.exec(all.slice(-2))?.[0] ?? '');
    let from = 0;
    for (const { 0: special, index } of all.matchAll(SPECIAL)) {
      yield this.piece(all.slice(from, index), Feed.More);
      from = index + special.length;
      if (engine.state & State.ReadsXml11) yield* this.translate(special);
      else yield this.piece(special, Feed.More);
    }
    yield this.piece(all.slice(from, all.length - this.held.length), mode);
  }

  private isSettledAsXml10(state: number): boolean {
    const phase: Phase = state & State.PhaseMask;
    return (
      phase !== Phase.Prolog && !(state & State.DeclaresXml11) && !this.options.multipleDocuments
    );
  }

  /** A line end becomes CR LF, which has two bytes like NEL, and never joins what stands beside it. */
  private *translate(special: string): Iterable<Piece, void, void> {
    if (special === LINE_SEPARATOR) return yield this.piece('\r\n', FeedFlag.SkipsByte);
    if (special === NEXT_LINE) {
      return yield this.endsInReturn
        ? this.piece('\n', FeedFlag.SkipsByte)
        : this.piece('\r\n', Feed.More);
    }
    // All events before an error must be delivered first.
    if (!this.options.recover) yield this.piece('', Feed.Flush);
    yield { control: special.charCodeAt(special.length - 1) };
    yield this.piece(special, Feed.More);
  }

  private piece(bytes: string, mode: number): Piece {
    if (bytes !== '') this.endsInReturn = bytes.endsWith('\r');
    return { input: Buffer.from(bytes, 'latin1'), mode };
  }
}
