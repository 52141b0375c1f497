// An automaton with counters, for patterns and content models alike. It has a position for each leaf of
// the expression (Glushkov's construction), and counts repetitions instead of unrolling them. Its
// deterministic states are made as the input reaches them, because there can be exponentially many.

/** A regular expression over any kind of leaf. `max` may be Infinity. */
export type Expression<Leaf> = { min: number; max: number } & (
  { leaf: Leaf } | { isChoice: boolean; items: Expression<Leaf>[] }
);

/** A way from one position to the next. It leaves all the counted repetitions but the first `kept`. */
interface Edge<Leaf> {
  to: Node<Leaf>;
  kept: number;
  /** Whether it begins another round of the last repetition that it keeps. */
  isRepeat: boolean;
}

/** The latest position, and the current round of each counted repetition around it. */
interface Configuration<Leaf> {
  node: Node<Leaf>;
  counts: readonly number[];
}

export interface State<Leaf, Cache> {
  readonly configurations: readonly Configuration<Leaf>[];
  readonly isFinal: boolean;
  /** The caller's transitions from this state. It is null for a state that the automaton does not keep. */
  readonly cache: Cache | null;
}

/** These bound the memory of an automaton. Any other state is made anew each time it is reached. */
const MAX_KEPT_STATES = 2000;
const MAX_KEPT_COUNT = 256;
const MAX_KEPT_CONFIGURATIONS = 64;

class Node<Leaf> {
  readonly id: number;
  readonly leaf!: Leaf;
  readonly items: Node<Leaf>[] | null = null;
  readonly isChoice: boolean = false;
  readonly min: number;
  readonly max: number;
  /** The repetitions around this node, and itself, that need a counter; `?`, `*` and `+` need none. */
  readonly counters: Node<Leaf>[];
  /** Whether the expression may end here, as far as the counters allow. `edges` works it out. */
  private isLast = false;
  private knownEdges: Edge<Leaf>[] | null = null;
  private knownLater: Set<Leaf> | null = null;

  constructor(
    expression: Expression<Leaf>,
    private readonly parent: Node<Leaf> | null,
    positions: Node<Leaf>[],
  ) {
    ({ min: this.min, max: this.max } = expression);
    const outer = parent?.counters ?? [];
    const isCounted = this.min > 1 || (this.max > 1 && this.max < Infinity);
    this.counters = isCounted ? [...outer, this] : outer;
    this.id = positions.length;
    if ('leaf' in expression) {
      this.leaf = expression.leaf;
      positions.push(this);
      return;
    }
    this.isChoice = expression.isChoice;
    this.items = expression.items.map((item) => new Node(item, this, positions));
    // Rounds that match nothing can make up any minimum.
    if (this.items[this.isChoice ? 'some' : 'every'](({ min }) => min === 0)) this.min = 0;
  }

  get edges(): Edge<Leaf>[] {
    if (this.knownEdges === null) this.isLast = this.follow((this.knownEdges = []));
    return this.knownEdges;
  }

  /** The leaves that may come at any time after this position, whatever the counters say. */
  get later(): Set<Leaf> {
    if (this.knownLater) return this.knownLater;
    const reached = new Set(this.edges.map(({ to }) => to));
    for (const node of reached) for (const { to } of node.edges) reached.add(to);
    return (this.knownLater = new Set([...reached].map(({ leaf }) => leaf)));
  }

  mayEnd(counts: readonly number[]): boolean {
    void this.edges;
    return this.isLast && this.mayLeave(counts, 0);
  }

  mayTake({ kept, isRepeat }: Edge<Leaf>, counts: readonly number[]): boolean {
    return (
      this.mayLeave(counts, kept) && (!isRepeat || counts[kept - 1] < this.counters[kept - 1].max)
    );
  }

  private mayLeave(counts: readonly number[], kept: number): boolean {
    for (let i = kept; i < counts.length; i++) if (counts[i] < this.counters[i].min) return false;
    return true;
  }

  /** Adds the edges that lead on from the end of this node, and returns whether all may end there. */
  private follow(edges: Edge<Leaf>[]): boolean {
    const { parent, counters } = this;
    if (this.max > 1) this.enter(edges, counters.length, counters.at(-1) === this);
    if (parent === null) return true;
    const siblings = parent.items as Node<Leaf>[];
    for (const next of parent.isChoice ? [] : siblings.slice(siblings.indexOf(this) + 1)) {
      next.enter(edges, parent.counters.length, false);
      if (next.min > 0) return false;
    }
    return parent.follow(edges);
  }

  /** Adds an edge to each position with which this node can begin. */
  private enter(edges: Edge<Leaf>[], kept: number, isRepeat: boolean): void {
    if (this.max === 0) return;
    if (this.items === null) edges.push({ to: this, kept, isRepeat });
    for (const item of this.items ?? []) {
      item.enter(edges, kept, isRepeat);
      if (!this.isChoice && item.min > 0) break;
    }
  }
}

export class Automaton<Leaf, Cache> {
  readonly start: State<Leaf, Cache>;
  private readonly positions: Node<Leaf>[] = [];
  private readonly states = new Map<string, State<Leaf, Cache>>();

  constructor(
    expression: Expression<Leaf>,
    private readonly makeCache: () => Cache,
  ) {
    // The first position stands before the input. No edge leads to it, so its leaf is never read.
    const items = [{ min: 1, max: 1, leaf: null as Leaf }, expression];
    new Node({ min: 1, max: 1, isChoice: false, items }, null, this.positions);
    this.start = this.stateOf([{ node: this.positions[0], counts: [] }]);
  }

  /** Returns the state after a symbol, or null if no leaf that may come next accepts that. */
  advance(state: State<Leaf, Cache>, accepts: (leaf: Leaf) => boolean): State<Leaf, Cache> | null {
    const reached: Configuration<Leaf>[] = [];
    for (const { node, counts } of state.configurations) {
      for (const edge of node.edges) {
        if (!node.mayTake(edge, counts) || !accepts(edge.to.leaf)) continue;
        reached.push({ node: edge.to, counts: countsAfter(edge, counts) });
      }
    }
    if (reached.length === 0) return null;
    return this.stateOf(reached.length === 1 ? reached : withoutRedundant(reached));
  }

  /** Returns the leaves that may come next. */
  expected(state: State<Leaf, Cache>): Set<Leaf> {
    const leaves = new Set<Leaf>();
    this.advance(state, (leaf) => !leaves.add(leaf));
    return leaves;
  }

  /** Returns two leaves that overlap and may both come next somewhere, or null if there are none. */
  findAmbiguity(overlap: (a: Leaf, b: Leaf) => boolean): [Leaf, Leaf] | null {
    // In most models no two leaves overlap at all, which spares them the making of their edges.
    const leaves = this.positions.slice(1).map(({ leaf }) => leaf);
    if (!leaves.some((a, i) => leaves.some((b, j) => j > i && overlap(a, b)))) return null;
    for (const { edges, counters } of this.positions) {
      // A repetition with a fixed count is either repeated or left, so those edges never compete.
      const excludes = ({ isRepeat, kept }: Edge<Leaf>, other: Edge<Leaf>): boolean =>
        isRepeat && other.kept < kept && counters[kept - 1].min === counters[kept - 1].max;
      for (let i = 0; i < edges.length; i++) {
        for (let j = i + 1; j < edges.length; j++) {
          const [a, b] = [edges[i], edges[j]];
          if (a.to !== b.to && overlap(a.to.leaf, b.to.leaf) && !excludes(a, b)) {
            return [a.to.leaf, b.to.leaf];
          }
        }
      }
    }
    return null;
  }

  private stateOf(configurations: Configuration<Leaf>[]): State<Leaf, Cache> {
    const isSmall =
      configurations.length <= MAX_KEPT_CONFIGURATIONS &&
      configurations.every(({ counts }) => counts.every((count) => count <= MAX_KEPT_COUNT));
    const key = isSmall
      ? configurations.map(({ node, counts }) => `${node.id}:${counts.join()}`).join(' ')
      : '';
    let state = this.states.get(key);
    if (state) return state;
    const isKept = isSmall && this.states.size < MAX_KEPT_STATES;
    const isFinal = configurations.some(({ node, counts }) => node.mayEnd(counts));
    state = { configurations, isFinal, cache: isKept ? this.makeCache() : null };
    if (isKept) this.states.set(key, state);
    return state;
  }
}

function countsAfter<Leaf>(
  { to, kept, isRepeat }: Edge<Leaf>,
  counts: readonly number[],
): number[] {
  return to.counters.map(({ min, max }, i) => {
    if (i >= kept) return 1;
    // Without a maximum, nothing depends on the rounds beyond the minimum.
    const goesUp = isRepeat && i === kept - 1 && (max < Infinity || counts[i] < min);
    return goesUp ? counts[i] + 1 : counts[i];
  });
}

/**
 * Of two configurations that differ only in counts that have reached their minimum, the lower allows
 * all that the higher does. Dropping the higher keeps `(a{1,1000}){1,1000}` at two configurations.
 */
function withoutRedundant<Leaf>(configurations: Configuration<Leaf>[]): Configuration<Leaf>[] {
  const covers = (a: Configuration<Leaf>, b: Configuration<Leaf>): boolean =>
    a.counts.every((count, i) => count <= b.counts[i]);
  const groups = new Map<string, Configuration<Leaf>[]>();
  for (const next of configurations) {
    const { id, counters } = next.node;
    const key = `${id}:${next.counts.map((count, i) => Math.min(count, counters[i].min)).join()}`;
    const group = groups.get(key) ?? [];
    if (group.some((other) => covers(other, next))) continue;
    groups.set(key, [...group.filter((other) => !covers(next, other)), next]);
  }
  return [...groups.values()].flat();
}
