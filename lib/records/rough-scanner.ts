// Finds tags in input that may be malformed. It knows only enough of XML to pass over comments, CDATA sections
// and instructions, and to tell when one of those has been left open.
import type { HeldInput } from './held-input';

/** A search yields this when it needs more input. */
export const MORE = Symbol('more');
export type Search<Result> = Generator<typeof MORE, Result, unknown>;

/** Once the input is known to be malformed, an end is looked for so far beyond the fault. */
export const LOOKAHEAD = 1024 * 1024;

/** The kind `open` is the opener of a section that has no end. Names have a character for each byte. */
export interface Token {
  kind: 'start' | 'empty' | 'end' | 'open' | 'declaration';
  name: string;
  from: number;
  to: number;
}

export const NAME = '[\\w:.\\x80-\\xFF-]';
export const ANY_NAME = `[A-Za-z_:\\x80-\\xFF]${NAME}*`;

const TERMINATORS: Record<string, string> = { '<!--': '-->', '<![CDATA[': ']]>', '<?': '?>' };
const REST_OF_START_TAG = /[^<>"']*(?:(?:"[^<"]*"|'[^<']*')[^<>"']*)*>/y;
const REST_OF_END_TAG = /[^<>]*>/y;
/** So much is kept of a text without a token, because it may end in the first part of one. */
const OVERLAP = 512;
const FIRST_READ = 2048;

/** Tells where sections end. It remembers its searches, so that many open ones do not take quadratic time. */
export class Sections {
  /** The parser has read up to here before it failed, so a section before it may have swallowed records. */
  suspectUntil = 0;
  /** The start of a record's tag. */
  recordTag = '<';
  private readonly searches = new Map<string, { from: number; to: number; isFound: boolean }>();

  /** A CDATA section that is not suspect may be `longest` bytes long. */
  constructor(
    readonly input: HeldInput,
    private readonly longest: number,
  ) {}

  /** Returns -1 for a section that has been left open. */
  *endOf(opener: string, from: number): Search<number> {
    const terminator = TERMINATORS[opener];
    const inside = from + opener.length;
    const isSuspect = from < this.suspectUntil;
    const reach = isSuspect || opener !== '<![CDATA[' ? LOOKAHEAD : this.longest;
    const end = yield* this.find(terminator, inside, Math.max(inside, this.suspectUntil) + reach);
    if (end < 0) return -1;
    // The terminator may be that of a later section. Only a comment cannot hold its own opener.
    const isComment = opener === '<!--';
    const isOfAnother =
      (isComment || isSuspect) &&
      (yield* this.find(opener, inside, end)) >= 0 &&
      (isComment || (yield* this.find(this.recordTag, inside, end)) >= 0);
    return isOfAnother ? -1 : end + terminator.length;
  }

  /** Returns where a text first begins from `from` on and before `limit`, or -1. */
  *find(text: string, from: number, limit: number): Search<number> {
    const { input } = this;
    let search = this.searches.get(text);
    if (!search || from < search.from || from > search.to) {
      this.searches.set(text, (search = { from, to: from, isFound: false }));
    }
    for (
      let size = FIRST_READ;
      !search.isFound && search.to < limit;
      size = Math.min(2 * size, 1 << 16)
    ) {
      while (input.end < search.to + text.length && !input.isComplete) yield MORE;
      const bytes = input.bytesBetween(search.to, search.to + size + text.length);
      if (bytes.length < text.length) break;
      const at = bytes.indexOf(text, 0, 'latin1');
      search.isFound = at >= 0;
      search.to += at >= 0 ? at : bytes.length - text.length + 1;
    }
    return search.isFound && search.to < limit ? search.to : -1;
  }
}

export class RoughScanner {
  private readonly pattern: RegExp;
  /** The input from the byte index `base` on, and where in it the next search begins. */
  private text = '';
  private at = 0;

  /** It finds only the tags whose names match the pattern `names`. */
  constructor(
    private readonly sections: Sections,
    private base: number,
    names: string,
  ) {
    this.pattern = patternFor(names);
  }

  get position(): number {
    return this.base + this.at;
  }

  /** Returns null if no token begins before `limit`. */
  *next(limit = Infinity): Search<Token | null> {
    const { input } = this.sections;
    while (this.position < limit) {
      const token = this.peek();
      const end = this.base + this.text.length;
      if (token === null) {
        if (end === input.end && input.isComplete) return this.moveTo(end);
        while (input.end === end && !input.isComplete) yield MORE;
        const size = Math.max(
          Math.min(2 * this.text.length, 1 << 16),
          2 * (end - this.position),
          FIRST_READ,
        );
        this.text = this.text.slice(this.at) + input.textBetween(end, end + size);
        [this.base, this.at] = [this.position, 0];
      } else if (token.from >= limit) {
        return null;
      } else if (token.kind !== 'open') {
        this.at = token.to - this.base;
        return token;
      } else {
        const to = yield* this.sections.endOf(token.name, token.from);
        this.moveTo(to < 0 ? token.to : to);
        if (to < 0) return token;
      }
    }
    return null;
  }

  private moveTo(index: number): null {
    if (index <= this.base + this.text.length) this.at = index - this.base;
    else [this.text, this.base, this.at] = ['', index, 0];
    return null;
  }

  /** Returns the next token that is whole in the text. Any section counts as open here. */
  private peek(): Token | null {
    const { text, base, pattern } = this;
    const { isComplete, end: inputEnd } = this.sections.input;
    const isLast = isComplete && base + text.length === inputEnd;
    pattern.lastIndex = this.at;
    const match = pattern.exec(text);
    this.at = match?.index ?? Math.max(this.at, text.length - OVERLAP);
    if (match === null) return null;
    const [head, slash, name] = match as (string | undefined)[];
    const from = base + this.at;
    let end = pattern.lastIndex;
    if (name === undefined) {
      if (head === '<?' && text.length < end + 4 && !isLast) return null;
      const isDeclaration = head === '<?' && /^xml\s/.test(text.slice(end, end + 4));
      return {
        kind: isDeclaration ? 'declaration' : 'open',
        name: head as string,
        from,
        to: base + end,
      };
    }
    const rest = slash ? REST_OF_END_TAG : REST_OF_START_TAG;
    rest.lastIndex = end;
    if (rest.test(text)) end = rest.lastIndex;
    else {
      // A broken tag reaches up to the next one, or to its last ">" before that.
      const next = text.indexOf('<', end);
      if (next < 0 && !isLast) return null;
      end += text.slice(end, next < 0 ? undefined : next).lastIndexOf('>') + 1;
    }
    const kind = slash ? 'end' : text.endsWith('/>', end) ? 'empty' : 'start';
    return { kind, name, from, to: base + end };
  }
}

const patterns = new Map<string, RegExp>();

function patternFor(names: string): RegExp {
  if (patterns.size > 16) patterns.clear();
  const pattern =
    patterns.get(names) ?? new RegExp(`<(?:(/?)(${names})(?!${NAME})|!--|!\\[CDATA\\[|\\?)`, 'g');
  patterns.set(names, pattern);
  return pattern;
}
