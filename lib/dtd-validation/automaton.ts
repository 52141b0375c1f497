// A content model as an automaton. The nondeterministic one is built at once, in linear size; the
// deterministic one is built as the document walks it, because in whole it can be exponential.

interface Node {
  id: number;
  /** The element that it takes to leave this node, or null if leaving is free. */
  name: string | null;
  next: Node[];
  visitedIn: number;
}

interface Part {
  start: Node;
  end: Node;
}

export interface State {
  readonly isComplete: boolean;
  readonly choices: readonly Node[];
  readonly transitions: Map<string, State>;
  /** It is in no cache any more, so the WorkCounter could not clear its transitions again. */
  isDropped: boolean;
}

/** Counts how much all the automata of a DTD have done, and bounds how many states they keep. */
export class WorkCounter {
  steps = 0;
  private kept = 0;
  private readonly caches = new Set<Map<string, State>>();

  keep(cache: Map<string, State>, size: number): void {
    this.caches.add(cache);
    if ((this.kept += size) < 1 << 20) return;
    for (const states of this.caches) {
      for (const state of states.values()) {
        state.transitions.clear();
        state.isDropped = true;
      }
      states.clear();
    }
    this.kept = 0;
  }

  /** Lets go of the automata, because the next document has its own. */
  forget(): void {
    this.caches.clear();
    this.kept = 0;
  }
}

export class Automaton {
  private nodeCount = 0;
  private walks = 0;
  private readonly whole: Part;
  private readonly states = new Map<string, State>();
  private first: State | null = null;

  /** `model` is as `DeclHandler.elementDecl` gives it, and has element content. */
  constructor(
    model: string,
    private readonly work: WorkCounter,
  ) {
    this.whole = this.build(model);
  }

  start(): State {
    if (!this.first || this.first.isDropped) this.first = this.stateAt([this.whole.start]);
    return this.first;
  }

  /** Returns null if the element may not come next. */
  advance(state: State, name: string): State | null {
    const known = state.transitions.get(name);
    if (known) return known;
    this.work.steps += state.choices.length;
    const targets = state.choices.flatMap((node) => (node.name === name ? node.next : []));
    if (targets.length === 0) return null;
    const next = this.stateAt(targets);
    state.transitions.set(name, next);
    this.work.keep(this.states, 4);
    return next;
  }

  private stateAt(pending: Node[]): State {
    const walk = ++this.walks;
    const choices: Node[] = [];
    for (let node; (node = pending.pop()); this.work.steps++) {
      if (node.visitedIn === walk) continue;
      node.visitedIn = walk;
      if (node.name !== null) choices.push(node);
      else for (const next of node.next) pending.push(next);
    }
    const isComplete = this.whole.end.visitedIn === walk;
    choices.sort((a, b) => a.id - b.id);
    this.work.steps += 8 * choices.length; // Sorting the choices and making the key take time too.

    const key = `${isComplete} ${choices.map(({ id }) => id).join()}`;
    let state = this.states.get(key);
    if (!state) {
      this.work.keep(this.states, 16 + choices.length);
      this.states.set(
        key,
        (state = { isComplete, choices, transitions: new Map(), isDropped: false }),
      );
    }
    return state;
  }

  /** Thompson's construction, with a stack of its own: the DTD decides how deep groups nest. */
  private build(model: string): Part {
    const groups: { parts: Part[]; isChoice: boolean }[] = [{ parts: [], isChoice: false }];
    for (const [token] of model.matchAll(/[()|,?*+]|[^()|,?*+]+/g)) {
      const group = groups[groups.length - 1];
      if (token === '(') {
        groups.push({ parts: [], isChoice: false });
      } else if (token === ')') {
        groups.pop();
        groups[groups.length - 1].parts.push(this.join(group.parts, group.isChoice));
      } else if (token === '|' || token === ',') {
        group.isChoice = token === '|';
      } else if (token === '?' || token === '*' || token === '+') {
        group.parts.push(this.repeat(group.parts.pop() as Part, token));
      } else {
        const end = this.node();
        group.parts.push({ start: this.node([end], token), end });
      }
    }
    return groups[0].parts[0];
  }

  private join(parts: Part[], isChoice: boolean): Part {
    const end = this.node();
    parts.forEach((part, i) => part.end.next.push(isChoice ? end : (parts[i + 1]?.start ?? end)));
    return { start: isChoice ? this.node(parts.map(({ start }) => start)) : parts[0].start, end };
  }

  private repeat(part: Part, quantifier: '?' | '*' | '+'): Part {
    const end = this.node();
    part.end.next.push(end);
    if (quantifier !== '?') part.end.next.push(part.start);
    return { start: this.node(quantifier === '+' ? [part.start] : [part.start, end]), end };
  }

  private node(next: Node[] = [], name: string | null = null): Node {
    return { id: this.nodeCount++, name, next, visitedIn: 0 };
  }
}
