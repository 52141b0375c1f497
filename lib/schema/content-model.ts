// The content model of a complex type: which children may come when.
import { NameCache, type Name } from '../xml/name';
import { Automaton, type Expression, type State } from './automaton';
import {
  keyOf,
  type ElementDeclaration,
  type Named,
  type Particle,
  type Wildcard,
} from './components';
import { allows } from './wildcards';

export type Leaf = ElementDeclaration | Wildcard;
export type ContentState<Rules> = State<Leaf, Transitions<Rules>>;

/** What follows from one child. */
export interface Transition<Rules> {
  uri: string | null;
  state: ContentState<Rules>;
  /** The term of the particle, and what the child is: the same, or a member of its substitution group. */
  term: Leaf;
  match: Leaf;
  mayRepeat: boolean;
  /** The validator keeps here what it has worked out for the child. */
  rules: Rules | null;
}

class Transitions<Rules> {
  readonly byName = new NameCache<Transition<Rules>>();
  /** The same, for a name that has another prefix than before. */
  readonly byLocalName = new Map<string, Transition<Rules>>();
}

/** A wildcard lets a document choose the names, so there is a bound on how many a state remembers. */
const MAX_KEPT_NAMES = 512;
const MAX_KEPT_NAME_LENGTH = 512;

export function namedOf({ uri, localName }: Name): Named {
  return { namespace: uri ?? '', name: localName };
}

/** Returns what a name is to a leaf, or null if that does not accept it. */
export function matchOf(leaf: Leaf, name: Named): Leaf | null {
  if (leaf.kind === 'wildcard') return allows(leaf, name.namespace) ? leaf : null;
  if (leaf.name === name.name && leaf.namespace === name.namespace) return leaf;
  return leaf.substitutes?.get(keyOf(name)) ?? null;
}

export function withSubstitutes(element: ElementDeclaration): ElementDeclaration[] {
  return [element, ...(element.substitutes?.values() ?? [])];
}

export function leavesOf({ term }: Particle): Leaf[] {
  return 'particles' in term ? term.particles.flatMap(leavesOf) : [term];
}

/** Returns the fewest or the most elements that a particle takes, of those that `counts` picks. */
export function occurrences(
  particle: Particle,
  bound: 'min' | 'max',
  counts: (leaf: Leaf) => boolean = () => true,
): number {
  const { term } = particle;
  if (!('particles' in term)) return counts(term) ? particle[bound] : 0;
  const each = term.particles.map((child) => occurrences(child, bound, counts));
  const once =
    term.kind === 'choice' && each.length > 0
      ? Math[bound](...each)
      : each.reduce((a, b) => a + b, 0);
  return once === 0 ? 0 : once * particle[bound];
}

function repeatsSeveralNames(particle: Particle): boolean {
  const { term, max } = particle;
  if (max <= 1) return 'particles' in term && term.particles.some(repeatsSeveralNames);
  const [first, second] = leavesOf(particle);
  return second !== undefined || first?.kind === 'wildcard' || Boolean(first?.substitutes?.size);
}

function expressionOf({ min, max, term }: Particle): Expression<Leaf> {
  if (!('particles' in term)) return { min, max, leaf: term };
  const items = term.particles.map(expressionOf);
  // An automaton for <all> would have a state for each subset, so the validator counts the members.
  if (term.kind === 'all') return { min: 0, max: Infinity, isChoice: true, items };
  return { min, max, isChoice: term.kind === 'choice', items };
}

export class ContentModel<Rules> {
  readonly automaton: Automaton<Leaf, Transitions<Rules>>;
  /** The members of an <all> group, or null for any other content. */
  readonly all: Particle[] | null;
  private knownHasOneOrder: boolean | null = null;
  private readonly repeats = new Map<Leaf, boolean>();

  constructor(readonly particle: Particle) {
    this.automaton = new Automaton(expressionOf(particle), () => new Transitions<Rules>());
    this.all = particle.term.kind === 'all' ? particle.term.particles : null;
  }

  /** Whether the children of each name can only stand together, so that grouping them loses nothing. */
  get hasOneOrder(): boolean {
    if (this.knownHasOneOrder !== null) return this.knownHasOneOrder;
    const leaves = leavesOf(this.particle);
    const elements = leaves.flatMap((leaf) =>
      leaf.kind === 'element' ? withSubstitutes(leaf) : [],
    );
    const isUnique = (element: ElementDeclaration): boolean =>
      leaves.filter((leaf) => matchOf(leaf, element)).length === 1;
    const wildcards = leaves.filter(({ kind }) => kind === 'wildcard').length;
    return (this.knownHasOneOrder =
      wildcards < 2 && !repeatsSeveralNames(this.particle) && elements.every(isUnique));
  }

  /** Returns null if the child may not come next. */
  advance(state: ContentState<Rules>, name: Name): Transition<Rules> | null {
    return state.cache?.byName.get(name) ?? this.lookUp(state, name);
  }

  /** Returns what a child would be if it stood in the right place. */
  find(name: Named): Leaf | null {
    const matches = leavesOf(this.particle).flatMap((leaf) => matchOf(leaf, name) ?? []);
    return matches.find(({ kind }) => kind === 'element') ?? matches[0] ?? null;
  }

  mayRepeat(match: Leaf): boolean {
    let repeats = this.repeats.get(match);
    if (repeats === undefined) {
      const counts = (leaf: Leaf): boolean =>
        match.kind === 'wildcard' ? leaf.kind === 'wildcard' : matchOf(leaf, match) !== null;
      this.repeats.set(match, (repeats = occurrences(this.particle, 'max', counts) > 1));
    }
    return repeats;
  }

  private lookUp(from: ContentState<Rules>, name: Name): Transition<Rules> | null {
    const { cache } = from;
    const { uri, localName } = name;
    let transition = cache?.byLocalName.get(localName) ?? null;
    if (transition?.uri !== uri) transition = this.compute(from, name);
    if (!cache || !transition?.state.cache) return transition;
    const { byName, byLocalName } = cache;
    const isShort = (uri?.length ?? 0) + localName.length < MAX_KEPT_NAME_LENGTH;
    if (isShort && byLocalName.size < MAX_KEPT_NAMES) byLocalName.set(localName, transition);
    return byName.set(name, transition, 16 + 8 * byLocalName.size);
  }

  private compute(from: ContentState<Rules>, name: Name): Transition<Rules> | null {
    const named = namedOf(name);
    const state = this.automaton.advance(from, (leaf) => matchOf(leaf, named) !== null);
    if (state === null) return null;
    // A schema is never ambiguous, so all the configurations are at the same particle.
    const term = state.configurations[0].node.leaf;
    const match = matchOf(term, named) as Leaf;
    // What a wildcard lets in shares its key with any element of the model that has its name.
    const namesake = match.kind === 'wildcard' ? this.find(named) : null;
    const mayRepeat = this.mayRepeat(match) || (namesake !== null && this.mayRepeat(namesake));
    return { uri: name.uri, state, term, match, mayRepeat, rules: null };
  }
}
