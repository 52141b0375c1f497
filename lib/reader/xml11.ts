// The characters of XML 1.1: two more line ends, which become those of 1.0 on the way to the engine,
// and the controls that it allows only as references.
import { Feed, FeedFlag, Phase, State } from '../engine/binding';
import { asBuffer } from '../input/chunk-reader';
import type { Chunk } from '../sax/input-source';
import { codePointName } from '../sax/printable';
import type { DocumentParser } from './document-parser';
import { ownError, RECOVER_HINT } from './parse-errors';
import { waitFor } from './steps';
import type { Steps } from './steps';

// In UTF-8, with a character for each byte.
const SPECIAL = /\x7F|\xC2[\x80-\x9F]|\xE2\x80\xA8/g;
const CUT_SPECIAL = /(?:\xC2|\xE2\x80?)$/;
const NEXT_LINE = '\xC2\x85';
const LINE_SEPARATOR = '\xE2\x80\xA8';

/** For one entity. */
export class Xml11Input {
  private held = '';
  private endsInReturn = false;

  constructor(private readonly parser: DocumentParser) {}

  /** Whether a character is special depends on the latest declaration, so all before it goes first. */
  *parse(input: Chunk, mode: Feed): Steps {
    const { parser } = this;
    if (this.held === '' && this.isSettledAsXml10()) return yield* parser.parse(input, mode) ?? [];

    const all = this.held + asBuffer(input).toString('latin1');
    this.held = mode === Feed.Final ? '' : (CUT_SPECIAL.exec(all.slice(-2))?.[0] ?? '');
    let from = 0;
    for (const { 0: special, index } of all.matchAll(SPECIAL)) {
      yield* this.pass(all.slice(from, index), Feed.More);
      from = index + special.length;
      if (parser.isOver) return;
      yield* parser.engine.state & State.ReadsXml11
        ? this.translate(special)
        : this.pass(special, Feed.More);
    }
    yield* this.pass(all.slice(from, all.length - this.held.length), mode);
  }

  private isSettledAsXml10(): boolean {
    const { state } = this.parser.engine;
    const phase: Phase = state & State.PhaseMask;
    return (
      phase !== Phase.Prolog &&
      !(state & State.DeclaresXml11) &&
      !this.parser.settings.multipleDocuments
    );
  }

  private *translate(special: string): Steps {
    // CR LF is one line end of two bytes, like NEL, and never joins what stands beside it.
    if (special === LINE_SEPARATOR) return yield* this.pass('\r\n', FeedFlag.SkipsByte);
    if (special === NEXT_LINE) {
      return yield* this.endsInReturn
        ? this.pass('\n', FeedFlag.SkipsByte)
        : this.pass('\r\n', Feed.More);
    }

    const { parser } = this;
    const name = codePointName(special.charCodeAt(special.length - 1));
    const fault = `XML 1.1 allows the character ${name} only as a reference`;
    if (parser.settings.recover) {
      yield* waitFor(parser.warnings.warn('INVALID_TOKEN', `${fault}; it is kept`)) ?? [];
      return yield* this.pass(special, Feed.More);
    }
    yield* this.pass('', Feed.Flush);
    if (parser.isOver) return;
    yield* (
      parser.fail(ownError('INVALID_TOKEN', `${fault}; ${RECOVER_HINT}`, parser.locator)) ?? []
    );
  }

  private *pass(bytes: string, modeAndFlags: number): Steps {
    if (bytes !== '') this.endsInReturn = bytes.endsWith('\r');
    yield* this.parser.parse(Buffer.from(bytes, 'latin1'), modeAndFlags) ?? [];
  }
}
