// Matches the facet `pattern` in linear time. A RegExp would backtrack, for exponentially long on some
// text, and the libraries that do not backtrack unroll counted repetitions or refuse large ones.
import { Automaton, type State } from '../automaton';
import type { CharacterSet } from './character-sets';
import { parsePattern } from './parser';

type PatternState = State<CharacterSet, Transitions>;

const MAX_KEPT_OTHERS = 256;

class Transitions {
  readonly ascii = new Array<PatternState | null>(128).fill(null);
  others: Map<number, PatternState> | null = null;
}

export class Pattern {
  private readonly automaton: Automaton<CharacterSet, Transitions>;

  /** A text must match one of the sources. It throws a SyntaxError if one is wrong. */
  constructor(readonly sources: string[]) {
    const expression = { min: 1, max: 1, isChoice: true, items: sources.map(parsePattern) };
    this.automaton = new Automaton(expression, () => new Transitions());
  }

  matches(text: string): boolean {
    let state: PatternState | null = this.automaton.start;
    for (let at = 0; at < text.length && state !== null; at++) {
      let code = text.charCodeAt(at);
      if (code < 128) {
        state = state.cache?.ascii[code] ?? this.advance(state, code);
      } else {
        if ((code = text.codePointAt(at) as number) > 0xffff) at++;
        state = state.cache?.others?.get(code) ?? this.advance(state, code);
      }
    }
    return state !== null && state.isFinal;
  }

  private advance(state: PatternState, code: number): PatternState | null {
    const next = this.automaton.advance(state, (has) => has(code));
    const { cache } = state;
    if (!cache || !next?.cache) return next;
    if (code < 128) cache.ascii[code] = next;
    else if ((cache.others ??= new Map()).size < MAX_KEPT_OTHERS) cache.others.set(code, next);
    return next;
  }
}
