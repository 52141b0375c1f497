// Matches the elements of a document against paths, with an automaton whose states are made on demand.
import type { AttributeList } from '../front-end/front-end';
import { NameCache, NameKind, type Name } from '../xml/name';
import { parsePath, type AttributeTest, type NameTest, type PathStep } from './path-syntax';
import type { Renamer } from './renamer';

const MAX_KEPT_PATHS = 64;
/** Tests of attributes let a document reach exponentially many states. Any others are made anew. */
const MAX_KEPT_STATES = 4096;

export function fits({ uri, name }: NameTest, given: Name): boolean {
  if (given.kind === NameKind.Plain) {
    return uri === undefined && (name === '*' || name === given.qname);
  }
  if (uri !== undefined && uri !== given.uri) return false;
  if (name === '*' || (uri === undefined && name === given.qname)) return true;
  return name === given.localName && (uri !== undefined || given.kind !== NameKind.Exact);
}

/** An attribute is named as its key is. So unlike in a step, a name without a prefix has none. */
export function fitsAttribute(test: NameTest, given: Name): boolean {
  return test.uri === undefined && test.name !== '*'
    ? test.name === given.qname
    : fits(test, given);
}

function passes(test: AttributeTest, attributes: AttributeList, renamer: Renamer | null): boolean {
  for (let i = 0; i < attributes.count; i++) {
    const name = attributes.nameAt(i);
    if (!fitsAttribute(test, renamer?.attribute(name) ?? name)) continue;
    if (test.value === undefined || test.value === attributes.valueAt(i)) return true;
  }
  return false;
}

/** How many children of one element have come to each test of a position. */
export interface Siblings {
  counts: Map<AttributeTest, number> | null;
}

function isAtPosition(test: AttributeTest, siblings: Siblings): boolean {
  const count = ((siblings.counts ??= new Map<AttributeTest, number>()).get(test) ?? 0) + 1;
  siblings.counts.set(test, count);
  return count === test.position;
}

/** Where an element of some name leads, if that depends on its attributes. */
interface Choice {
  /** The steps that fit the name and have tests, and the state for each outcome of those. */
  tested: number[];
  states: Map<string, PathState>;
}

/** How far an element has got along the paths. It is worked out once for each name. */
export class PathState {
  readonly isMatch: boolean;
  private readonly children = new NameCache<PathState>();
  private choices: NameCache<Choice> | null = null;

  constructor(
    private readonly paths: Paths,
    /** The steps that a child may take. */
    readonly open: number[],
    /** The indexes of the paths that the element matches. */
    readonly matches: readonly number[],
    /** Whether the element would have matched a step but for its prefix, to explain why nothing is found. */
    readonly isNearMiss = false,
  ) {
    this.isMatch = matches.length > 0;
  }

  /** The child's name has been renamed already, and those of its attributes have not. */
  enter(
    child: Name,
    attributes: AttributeList,
    renamer: Renamer | null,
    siblings?: Siblings,
  ): PathState {
    return this.children.get(child) ?? this.choose(child, attributes, renamer, siblings);
  }

  private choose(
    child: Name,
    attributes: AttributeList,
    renamer: Renamer | null,
    siblings?: Siblings,
  ): PathState {
    const { paths, open } = this;
    const { steps } = paths;
    let choice = this.choices?.get(child);
    if (!choice) {
      const tested = open.filter((at) => steps[at].tests.length > 0 && fits(steps[at], child));
      if (tested.length === 0) return this.children.set(child, paths.advance(open, child, []));
      choice = (this.choices ??= new NameCache()).set(child, { tested, states: new Map() });
    }
    const passed = choice.tested.filter((at) =>
      steps[at].tests.every((test) =>
        siblings && test.position
          ? isAtPosition(test, siblings)
          : passes(test, attributes, renamer),
      ),
    );
    const key = passed.join();
    const state = choice.states.get(key) ?? paths.advance(open, child, passed);
    if (choice.states.size <= 4 * choice.tested.length) choice.states.set(key, state);
    return state;
  }
}

const knownPaths = new Map<string, Paths>();

/** A service asks for the same few paths in every message, and compiling them costs as much as parsing a small one. */
export function compilePaths(paths: string | readonly string[]): Paths {
  const list = (Array.isArray(paths) ? paths : [paths]) as string[];
  if (list.some((path) => typeof path !== 'string')) throw new TypeError('a path must be a string');
  const key = list.length === 1 ? `1${list[0]}` : JSON.stringify(list);
  let compiled = knownPaths.get(key);
  if (!compiled) {
    if (knownPaths.size === MAX_KEPT_PATHS) knownPaths.clear();
    knownPaths.set(key, (compiled = new Paths(list.map((path) => parsePath(path)))));
  }
  return compiled;
}

export class Paths {
  readonly needsNamespaces: boolean;
  /** The state outside the root. */
  readonly start: PathState;
  /** The steps of all paths, one path after another. */
  readonly steps: PathStep[];
  /** For the last step of a path, the index of that path, and otherwise -1. */
  readonly ends: number[];
  private readonly known = new Map<string, PathState>();

  constructor(readonly list: PathStep[][]) {
    this.steps = list.flat();
    this.ends = list.flatMap((path, index) =>
      path.map((_, i) => (i === path.length - 1 ? index : -1)),
    );
    const firsts = [...this.ends.keys()].filter((at) => at === 0 || this.ends[at - 1] >= 0);
    this.needsNamespaces = this.steps.some((step) =>
      [step, ...step.tests].some(({ uri }) => uri !== undefined),
    );
    this.start = new PathState(this, firsts, []);
  }

  /** Of the steps that have tests, the child may take only those that it has `passed`. */
  advance(open: number[], child: Name, passed: number[]): PathState {
    const next = new Set<number>();
    const matches: number[] = [];
    let isNearMiss = false;
    for (const at of open) {
      const step = this.steps[at];
      if (step.isDeep) next.add(at);
      isNearMiss ||= child.kind === NameKind.Plain && child.qname.endsWith(`:${step.name}`);
      if (step.tests.length > 0 ? !passed.includes(at) : !fits(step, child)) continue;
      if (this.ends[at] >= 0) matches.push(this.ends[at]);
      else next.add(at + 1);
    }
    const sorted = [...next].sort((a, b) => a - b);
    const key = `${matches.join()} ${sorted.join()} ${isNearMiss}`;
    const state = this.known.get(key) ?? new PathState(this, sorted, matches, isNearMiss);
    if (this.known.size < MAX_KEPT_STATES) this.known.set(key, state);
    return state;
  }
}

/** Follows the open elements of one document through some paths. */
export class PathTracker {
  private readonly states: PathState[];

  constructor(
    paths: Paths,
    private readonly renamer: Renamer | null,
  ) {
    this.states = [paths.start];
  }

  /** The state of the innermost open element. */
  get current(): PathState {
    return this.states[this.states.length - 1];
  }

  enter(written: Name, attributes: AttributeList): PathState {
    return this.enterRenamed(this.renamer?.element(written) ?? written, attributes);
  }

  enterRenamed(name: Name, attributes: AttributeList): PathState {
    const state = this.current.enter(name, attributes, this.renamer);
    this.states.push(state);
    return state;
  }

  /** The state of the element around that. */
  get outer(): PathState {
    return this.states[this.states.length - 2];
  }

  get depth(): number {
    return this.states.length - 1;
  }

  leave(): PathState {
    return this.states.pop() as PathState;
  }
}
