// Characters as saxes reads them: checked, with their line ends normalized, and pairs as one.
import { isName, isNameToken, isXmlCharacter, isSpace } from '../../xml/syntax';
import { Cursor, type TokenSteps } from '../common/cursor';

const PAIR = '[\\uD800-\\uDBFF][\\uDC00-\\uDFFF]';
const LINE_BREAKS_10 = new RegExp(`\\r\\n?|\\n|${PAIR}`, 'g');
const LINE_BREAKS_11 = new RegExp(`\\r[\\n\\x85]?|[\\n\\x85\\u2028]|${PAIR}`, 'g');
const NEEDS_CHECKING = '\\0-\\x08\\x0B-\\x1F\\x7F-\\x9F\\u2028\\uD800-\\uDFFF\\uFFFE\\uFFFF';
const ASCII_NAME = /[\w:.-]*/y;

/** The characters at which gathering stops. */
export class Stops {
  readonly run: RegExp;

  constructor(readonly characters: string) {
    this.run = new RegExp(`[^${NEEDS_CHECKING}${characters.replace(/[\]-]/g, '\\$&')}]*`, 'y');
  }
}

export const isNameStart = isName;

export class Reader {
  readonly input = new Cursor(LINE_BREAKS_10, 1);
  /** Any version but 1.0 is read as 1.1. */
  version = '1.0';
  /**
   * The text and the name that have been gathered. The end of the input reports what is left of the
   * text.
   */
  text = '';
  name = '';

  constructor(readonly fail: (message: string) => void) {}

  setVersion(version: string): void {
    if (version === this.version) return;
    this.version = version;
    this.input.changeLineBreaks(version === '1.0' ? LINE_BREAKS_10 : LINE_BREAKS_11);
  }

  /** Whether a reference may stand for it. */
  isCharacter(code: number): boolean {
    return isXmlCharacter(code) || (this.version !== '1.0' && code > 0 && code < 0x20);
  }

  take(part: 'text' | 'name'): string {
    const gathered = this[part];
    this[part] = '';
    return gathered;
  }

  next(): string | undefined {
    const unit = this.input.next();
    if (unit === undefined) return undefined;
    const code = unit.charCodeAt(0);
    return code >= 0x20 && code < 0x7f ? unit : this.check(unit, code);
  }

  /**
   * Waits for the next chunk and returns its first character. Call it when `next` has returned
   * nothing.
   */
  *awaitNext(): TokenSteps<string> {
    while (this.input.peek() === undefined) yield;
    return this.next() as string;
  }

  unread(character: string): void {
    this.input.at -= character.length;
  }

  /**
   * Adds characters to a part. Like the next two methods, it reads and returns the one that stops
   * it.
   */
  *gather(stops: Stops, part: 'text' | 'name' = 'text'): TokenSteps<string> {
    for (;;) {
      this[part] += this.input.run(stops.run);
      const character = this.next() ?? (yield* this.awaitNext());
      if (stops.characters.includes(character)) return character;
      this[part] += character;
    }
  }

  *gatherName(): TokenSteps<string> {
    for (;;) {
      this.name += this.input.run(ASCII_NAME);
      const character = this.next() ?? (yield* this.awaitNext());
      if (!isNameToken(character)) return character;
      this.name += character;
    }
  }

  *skipSpaces(): TokenSteps<string> {
    for (;;) {
      const character = this.next() ?? (yield* this.awaitNext());
      if (!isSpace(character)) return character;
    }
  }

  /** A chunk never ends between the two units that this takes together. */
  private check(unit: string, code: number): string {
    const { input } = this;
    const is11 = this.version !== '1.0';
    const following = input.text.charCodeAt(input.at);
    if (unit === '\r') {
      if (following === 0xa || (is11 && following === 0x85)) input.at++;
      return '\n';
    }
    if (is11 && (code === 0x85 || code === 0x2028)) return '\n';
    if (code >> 10 === 0x36 && following >> 10 === 0x37) return unit + input.text[input.at++];
    if (!isXmlCharacter(code) || (is11 && code >= 0x7f && code <= 0x9f)) {
      this.fail('disallowed character.');
    }
    return unit;
  }
}
