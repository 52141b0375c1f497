// Copies the source to the output, with some stretches replaced. It joins strings that have a character
// for each byte of UTF-8, because that is several times as fast as copying buffers piece by piece.
import { isAscii } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { encodingKey } from '../input/detect-encoding';
import type { Sink } from '../output/sink';
import type { EventLocator } from '../sax/front-end';
import type { PrologHandler } from '../sax/handlers';
import type { Chunk } from '../sax/input-source';
import { quote } from '../sax/printable';
import type { SourceLog } from '../sax/source-log';
import type { Wait } from '../sax/waiting';
import { refuse } from '../saxutils/markup';
import { isBlank, isLineEnd, marginBefore, skipWhitespaceBack } from './layout';
import { OriginalBytes } from './original-bytes';

export type Target =
  | { takes: 'bytes'; sink: Pick<Sink<Buffer>, 'write'> }
  | { takes: 'strings'; sink: Pick<Sink<string>, 'write'> };

interface Patch {
  from: number;
  to: number;
  /** This is null for a removed element, which may take its line with it. */
  text: string | null;
}

/** Whitespace beyond this much is written without waiting to see whether it is a removed line. */
const MAX_HELD_WHITESPACE = 64 * 1024;
const NOT_ASCII = /[\u0080-\uFFFF]/;

export function toByteText(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

export class Splicer implements PrologHandler {
  private locator!: EventLocator;
  private source!: SourceLog;
  private patches: Patch[] = [];
  /** The byte index up to which the source has been written or replaced. */
  private cursor = 0;
  private hasBegun = false;
  /** The input as it came, for as long as it may turn out not to be UTF-8. */
  private original: OriginalBytes | null;
  private isStringInput = false;
  private declaredEncoding: string | null = null;
  private readonly decoder = new StringDecoder();

  constructor(private readonly target: Target) {
    this.original = target.takes === 'bytes' ? new OriginalBytes() : null;
  }

  open(locator: EventLocator): void {
    this.locator = locator;
    this.source = locator.source as SourceLog;
    this.source.keepFrom = Math.min(this.source.keepFrom, this.cursor);
  }

  xmlDeclaration(_version: string | null, encoding: string | null): void {
    this.declaredEncoding ??= encoding;
  }

  keepOriginal(slice: Chunk): void {
    if (typeof slice !== 'string') this.original?.add(slice);
    else if (slice !== '') this.isStringInput = true;
  }

  /** Throws unless the output's encoding can hold a name. */
  checkName(name: string): void {
    const { encoding } = this.locator;
    if (encoding) this.original?.checkName(name, encoding);
  }

  /** Patches must come in document order. */
  replace(from: number, to: number, text: string): void {
    this.patches.push({ from, to, text });
  }

  removeWithLine(from: number, to: number): void {
    this.patches.push({ from, to, text: null });
  }

  /** Writes what no later change can touch. Such a change may reach back to the line end before `limit`. */
  writeUpTo(limit: number): Wait {
    if (this.source.end === 0) return;
    return this.write(
      skipWhitespaceBack(this.source, limit, Math.max(this.cursor, limit - MAX_HELD_WHITESPACE)),
      false,
    );
  }

  finish(): Wait {
    return this.write(this.source.end, true);
  }

  private write(limit: number, isLast: boolean): Wait {
    const { source, locator } = this;
    if (locator.encoding === null) this.original = null;
    const { original } = this;
    original?.useEncoding(locator.encoding as string);
    let out = !this.hasBegun && locator.markBytes > 0 && !original ? '\xEF\xBB\xBF' : '';
    this.hasBegun = true;

    let applied = 0;
    for (const patch of this.patches) {
      if (patch.text === null && !this.widenToLine(patch, isLast)) {
        limit = this.cursor;
        break;
      }
      // A removed line may have taken the place where the next patch would have begun.
      const from = Math.max(patch.from, this.cursor);
      const to = Math.max(patch.to, from);
      if (original) {
        original.replace(
          source.bytesBetween(this.cursor, from),
          source.bytesBetween(from, to),
          patch.text ?? '',
        );
      } else out += source.byteTextBetween(this.cursor, from) + toByteText(patch.text ?? '');
      this.cursor = to;
      applied++;
    }
    if (applied > 0) this.patches = this.patches.slice(applied);

    const rest = source.bytesBetween(this.cursor, Math.max(limit, this.cursor));
    source.keepFrom = this.cursor += original ? original.copy(rest, isLast) : rest.length;
    const bytes =
      original?.take() ?? (out === '' ? rest : Buffer.concat([Buffer.from(out, 'latin1'), rest]));
    return bytes.length > 0 || isLast ? this.send(bytes) : undefined;
  }

  /** Returns false if the rest of the removed element's line has not come yet. */
  private widenToLine(patch: Patch, isLast: boolean): boolean {
    const { source } = this;
    let end = patch.to;
    while (isBlank(source.byteAt(end)) && end - patch.to < MAX_HELD_WHITESPACE) end++;
    if (end === source.end && !isLast) return false;
    const margin = marginBefore(source, patch.from);
    if (margin !== null && (end === source.end || isLineEnd(source.byteAt(end)))) {
      [patch.from, patch.to] = [patch.from - margin.length, end];
    }
    return true;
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
