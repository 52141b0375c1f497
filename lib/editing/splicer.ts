// Copies the source to the output, with some stretches replaced. It joins strings that have a character
// for each byte of UTF-8, because that is several times as fast as copying buffers piece by piece.
import { isAscii } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { encodingKey } from '../input/detect-encoding';
import type { Sink } from '../output/sink';
import type { EventLocator } from '../front-end/front-end';
import type { Chunk } from '../sax/input-source';
import { quote } from '../messages/printable';
import type { SourceLog } from '../front-end/source-log';
import type { Wait } from '../sax/waiting';
import type { Encoder } from '../writing/encoder';
import { refuse } from '../writing/refusal';
import { isBlank, isLineEnd, marginBefore, skipWhitespaceBack } from './layout';
import { OriginalBytes } from './original-bytes';
import { HEAD, mendSeam, TAIL } from './seams';

export type Target =
  | { takes: 'bytes'; sink: Pick<Sink<Buffer>, 'write'> }
  | { takes: 'strings'; sink: Pick<Sink<string>, 'write'> };

export interface Patch {
  from: number;
  to: number;
  text: string;
  /** Only a patch of content has this, and only its seams are checked. */
  refuse: ((reason: string) => never) | null;
  settle?: Settle;
}

/** Completes a patch that depends on what follows it. Returns false if that has not been read yet. */
type Settle = (patch: Patch, readTo: number) => boolean;

/** Whitespace beyond this much is written without waiting to see whether it is a removed line. */
const MAX_HELD_WHITESPACE = 64 * 1024;
const NOT_ASCII = /[\u0080-\uFFFF]/;

export function toByteText(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

export class Splicer {
  declaredEncoding: string | null = null;
  isXml11 = false;
  private locator: EventLocator | null = null;
  private source!: SourceLog;
  private patches: Patch[] = [];
  /** The byte index up to which the source has been written or replaced. */
  private cursor = 0;
  /** The output that has not been sent, and the last bytes of all output, as far as they are content. */
  private out = '';
  private tail = '';
  private hasBegun = false;
  /** The input as it came, for as long as it may turn out not to be UTF-8. */
  private original: OriginalBytes | null;
  private isStringInput = false;
  /** Whether the first line ends in CR LF, and how far its end has been looked for. */
  private endsInCrLf: boolean | null = null;
  private searchedTo = 0;
  private readonly decoder = new StringDecoder();

  constructor(private readonly target: Target) {
    this.original = target.takes === 'bytes' ? new OriginalBytes() : null;
  }

  /** Returns a stretch of the source, with the patches that `patch` makes. */
  static excerpt(
    source: SourceLog,
    { from, to }: { from: number; to: number },
    isXml11: boolean,
    patch: (splicer: Splicer) => void,
  ): string {
    let text = '';
    const splicer = new Splicer({
      takes: 'strings',
      sink: { write: (more) => void (text += more) },
    });
    [splicer.source, splicer.cursor, splicer.isXml11] = [source.excerpt(from, to), from, isXml11];
    patch(splicer);
    void splicer.finish();
    return text;
  }

  /** The encoder of the output, or undefined for UTF-8 and strings. */
  get encoder(): Encoder | undefined {
    this.settleEncoding();
    return this.original?.encoder;
  }

  get hasCrLf(): boolean {
    const { source, searchedTo } = this;
    if (this.endsInCrLf !== null) return this.endsInCrLf;
    const at = source.bytesBetween(searchedTo, (this.searchedTo = source.end)).indexOf(0x0a);
    return at >= 0 && (this.endsInCrLf = source.byteAt(searchedTo + at - 1) === 0x0d);
  }

  open(locator: EventLocator): void {
    this.locator = locator;
    this.source = locator.source as SourceLog;
    this.source.keepFrom = Math.min(this.source.keepFrom, this.cursor);
    this.isXml11 = false;
  }

  keepOriginal(slice: Chunk): void {
    if (typeof slice !== 'string') this.original?.add(slice);
    else if (slice !== '') this.isStringInput = true;
  }

  /** Patches must come in document order. */
  replace(patch: Patch, settle?: Settle): void {
    patch.settle = settle;
    this.patches.push(patch);
  }

  replaceInTag(from: number, to: number, text: string): void {
    this.patches.push({ from, to, text, refuse: null, settle: undefined });
  }

  /** Removes an element, and its line if it stands alone there. */
  removeWithLine(removal: Patch): void {
    const { source } = this;
    this.replace(removal, (patch, readTo) => {
      let end = patch.to;
      while (isBlank(source.byteAt(end)) && end - patch.to < MAX_HELD_WHITESPACE) end++;
      if (end === source.end && readTo < Infinity) return false;
      const margin = marginBefore(source, patch.from);
      if (margin !== null && (end === source.end || isLineEnd(source.byteAt(end)))) {
        [patch.from, patch.to] = [patch.from - margin.length, end];
      }
      return true;
    });
  }

  /** Writes what no later change can touch. Such a change may reach back to the line end before `limit`. */
  writeUpTo(limit: number): Wait {
    const { source } = this;
    if (source.end === 0) return;
    void this.hasCrLf; // The first line must be looked at before the source lets go of it.
    const isApplied = this.applyPatches(limit);
    const floor = Math.max(this.cursor, limit - MAX_HELD_WHITESPACE);
    return this.write(isApplied ? skipWhitespaceBack(source, limit, floor) : 0, false);
  }

  finish(): Wait {
    this.applyPatches(Infinity);
    return this.write(this.source.end, true);
  }

  /** This must be called before an external entity is read, whose encoding the locator would give. */
  settleEncoding(): void {
    const { locator } = this;
    if (this.hasBegun || !locator) return;
    this.hasBegun = true;
    const { encoding, markBytes } = locator;
    if (encoding === null) this.original = null;
    else this.original?.useEncoding(encoding);
    if (markBytes > 0 && !this.original) this.out = '\xEF\xBB\xBF';
  }

  /** Returns false if a patch has to wait for more input. */
  private applyPatches(readTo: number): boolean {
    const { source, patches } = this;
    this.settleEncoding();
    let applied = 0;
    for (const patch of patches) {
      if (patch.settle?.(patch, readTo) === false) break;
      patch.settle = undefined;
      if (patch.refuse && readTo < Infinity && source.end < patch.to + HEAD) break;
      // A removed line may have taken the place where the next patch would have begun.
      patch.from = Math.max(patch.from, this.cursor);
      patch.to = Math.max(patch.to, patch.from);
      if (patch.refuse) this.mendSeams(patch, patch.refuse);
      else this.tail = '';
      const { from, to, text } = patch;
      if (this.original) this.original.replace(source, this.cursor, from, to, text);
      else this.out += source.byteTextBetween(this.cursor, from) + toByteText(text);
      this.cursor = to;
      applied++;
    }
    if (applied > 0) this.patches = patches.slice(applied);
    return this.patches.length === 0;
  }

  private mendSeams(patch: Patch, refuse: (reason: string) => never): void {
    const { source } = this;
    const mend = (head: string): [number, string] =>
      mendSeam(this.tail, head, this.isXml11) ??
      refuse('the change would join text that `recover` has repaired');
    this.extendTail(patch.from);
    const [length, start] = mend(toByteText(patch.text.slice(0, HEAD)));
    patch.text = start + patch.text.slice(length);
    this.tail += toByteText(patch.text.slice(-TAIL));
    const [dropped, end] = mend(
      source.byteTextBetween(patch.to, Math.min(patch.to + HEAD, source.end)),
    );
    patch.text += end;
    patch.to += dropped;
    this.tail += end;
  }

  private extendTail(to: number): void {
    this.tail = (
      this.tail + this.source.bytesBetween(Math.max(this.cursor, to - TAIL), to).toString('latin1')
    ).slice(-TAIL);
  }

  private write(limit: number, isLast: boolean): Wait {
    const { source, original, out, cursor } = this;
    const to =
      original?.copy(source, cursor, Math.max(limit, cursor), isLast) ?? Math.max(limit, cursor);
    const rest = original?.take() ?? source.bytesBetween(cursor, to);
    this.extendTail(to);
    source.keepFrom = this.cursor = to;
    this.out = '';
    const bytes = out === '' ? rest : Buffer.concat([Buffer.from(out, 'latin1'), rest]);
    return bytes.length > 0 || isLast ? this.send(bytes) : undefined;
  }

  private send(bytes: Buffer): Wait {
    const { takes, sink } = this.target;
    if (takes === 'strings') return sink.write(this.decoder.write(bytes));
    const declared = this.declaredEncoding ?? 'UTF-8';
    if (
      this.isStringInput &&
      encodingKey(declared) !== 'utf8' &&
      (!isAscii(bytes) || /^utf/i.test(declared))
    ) {
      refuse(
        `the source gives strings, which are written as UTF-8, but it declares ${quote(declared)}; read it as bytes`,
      );
    }
    return sink.write(bytes);
  }
}
