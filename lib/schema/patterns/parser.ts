// Reads a regular expression of XML Schema (Part 2, appendix F). It has no anchors, and classes can be
// subtracted from each other.
import { quote } from '../../messages/printable';
import type { Expression } from '../automaton';
import {
  ANY_BUT_LINE_ENDS,
  between,
  CLASS_ESCAPES,
  complementOf,
  propertyNamed,
  type CharacterSet,
} from './character-sets';

const SINGLE_ESCAPES = new Map([
  ['n', '\n'],
  ['r', '\r'],
  ['t', '\t'],
  ...Array.from('\\|.?*+(){}-[]^', (character) => [character, character] as const),
]);
const QUANTIFIERS = new Map([
  ['?', { min: 0, max: 1 }],
  ['*', { min: 0, max: Infinity }],
  ['+', { min: 1, max: Infinity }],
]);

export function parsePattern(source: string): Expression<CharacterSet> {
  const parser = new PatternParser(source);
  const expression = parser.regExp();
  if (parser.peek() !== '') parser.fail('a ")" closes nothing');
  return expression;
}

/** The methods are named after the productions that they read. */
class PatternParser {
  private readonly characters: string[];
  private at = 0;

  constructor(private readonly source: string) {
    this.characters = [...source];
  }

  peek(ahead = 0): string {
    return this.characters[this.at + ahead] ?? '';
  }

  fail(reason: string): never {
    throw new SyntaxError(`in the pattern ${quote(this.source)}, ${reason}`);
  }

  regExp(): Expression<CharacterSet> {
    const branches: Expression<CharacterSet>[] = [];
    do {
      const items: Expression<CharacterSet>[] = [];
      while (!['', '|', ')'].includes(this.peek())) {
        items.push({ ...this.atom(), ...this.quantifier() });
      }
      branches.push({ min: 1, max: 1, isChoice: false, items });
    } while (this.skip('|'));
    return { min: 1, max: 1, isChoice: true, items: branches };
  }

  private atom(): Expression<CharacterSet> {
    if (this.skip('(')) {
      const group = this.regExp();
      return this.skip(')') ? group : this.fail('a "(" is not closed');
    }
    if ('?*+{}]'.includes(this.peek())) this.fail(`${quote(this.peek())} must be escaped here`);
    const set = this.skip('.')
      ? ANY_BUT_LINE_ENDS
      : this.skip('[')
        ? this.charGroup()
        : this.charOrEsc();
    return { min: 1, max: 1, leaf: typeof set === 'number' ? between(set, set) : set };
  }

  private quantifier(): { min: number; max: number } | null {
    if (QUANTIFIERS.has(this.peek())) return QUANTIFIERS.get(this.take()) ?? null;
    if (this.peek() !== '{') return null;
    const [, least, comma, most] =
      /^(\d+)(,(\d*))?$/.exec(this.braces()) ?? this.fail('a count is not like {2} or {2,5}');
    const [min, max] = [Number(least), comma ? Number(most || Infinity) : Number(least)];
    return min <= max ? { min, max } : this.fail('a count has its maximum first');
  }

  /** Reads up to and including the "]". */
  private charGroup(): CharacterSet {
    const isNegated = this.skip('^');
    const parts: CharacterSet[] = [];
    const isSubtraction = (): boolean => this.peek() === '-' && this.peek(1) === '[';
    while (this.peek() !== ']' && !isSubtraction()) parts.push(this.charRange(parts.length === 0));
    if (parts.length === 0) this.fail('a class is empty');
    const group: CharacterSet = (code) => parts.some((has) => has(code)) !== isNegated;
    if (this.skip(']')) return group;
    this.at += '-['.length;
    const subtracted = this.charGroup();
    if (!this.skip(']')) this.fail('a subtraction must end its class');
    return (code) => group(code) && !subtracted(code);
  }

  private charRange(isFirst: boolean): CharacterSet {
    const endsGroup = (ahead: number): boolean =>
      this.peek(ahead) === ']' || (this.peek(ahead) === '-' && this.peek(ahead + 1) === '[');
    if (this.peek() === '') this.fail('a "[" is not closed');
    if (this.peek() === '[') this.fail('"[" must be escaped in a class');
    const isHyphen = this.peek() === '-';
    if (isHyphen && !isFirst && !endsGroup(1)) {
      this.fail('"-" must be escaped in the middle of a class');
    }
    const from = this.charOrEsc();
    if (typeof from !== 'number') return from;
    if (isHyphen || this.peek() !== '-' || this.peek(1) === '[' || endsGroup(1)) {
      return between(from, from);
    }
    this.at++;
    const to = ['', '-'].includes(this.peek()) ? null : this.charOrEsc();
    return typeof to === 'number' && from <= to
      ? between(from, to)
      : this.fail('a range has a wrong end');
  }

  /** Returns a code point for one character, and a set for any other escape. */
  private charOrEsc(): number | CharacterSet {
    if (!this.skip('\\')) return this.take().codePointAt(0) as number;
    const letter = this.take();
    const single = SINGLE_ESCAPES.get(letter);
    if (single) return single.charCodeAt(0);
    const lower = letter.toLowerCase();
    const name = lower === 'p' ? this.braces() : null;
    const set = name === null ? CLASS_ESCAPES.get(lower) : propertyNamed(name);
    if (!set) {
      this.fail(
        name === null ? `"\\${letter}" is no escape` : `${quote(name)} is no category or block`,
      );
    }
    return letter === lower ? set : complementOf(set);
  }

  private braces(): string {
    const end = this.characters.indexOf('}', this.at);
    if (!this.skip('{') || end < 0) this.fail('a brace is missing');
    const inside = this.characters.slice(this.at, end).join('');
    this.at = end + 1;
    return inside;
  }

  private take(): string {
    return this.characters[this.at++] ?? '';
  }

  private skip(character: string): boolean {
    const isNext = this.peek() === character;
    if (isNext) this.at++;
    return isNext;
  }
}
