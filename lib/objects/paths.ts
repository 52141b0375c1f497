// Paths such as `entry`, `/feed/*`, `book//title` or `{http://www.w3.org/2005/Atom}entry`.
import type { RenamedName } from '../sax/prefixes';
import { quote } from '../sax/printable';
import { isName } from '../sax/syntax';

/** An element's name, which is a string unless namespaces are on. */
export type ElementName = string | RenamedName;

interface Step {
  /** The namespace, or undefined if any will do. */
  uri: string | null | undefined;
  name: string;
  /** Whether the element may lie any number of levels down. */
  isDeep: boolean;
  /** For the last step of a path, the index of that path, and otherwise -1. */
  ends: number;
}

/**
 * A state caches this many names at most, so that a document of ever new names cannot fill the
 * memory.
 */
const MAX_REMEMBERED = 256;
const LONGEST_REMEMBERED = 256;
const MAX_KEPT_PATHS = 64;

const STEP = /(\/\/?)(?:{([^}]*)})?([^/]*)/y;

function parsePath(path: string, index: number): Step[] {
  const steps: Step[] = [];
  const whole = path[0] === '/' ? path : `//${path}`;
  for (STEP.lastIndex = 0; STEP.lastIndex < whole.length;) {
    const [, slashes, uri, name] = STEP.exec(whole) as RegExpExecArray;
    if (name !== '*' && !isName(name)) {
      throw new TypeError(`${quote(path)} is not a name, or a path such as "/feed/entry"`);
    }
    const ends = STEP.lastIndex === whole.length ? index : -1;
    steps.push({ uri: uri === '' ? null : uri, name, isDeep: slashes === '//', ends });
  }
  return steps;
}

function fits({ uri, name }: Step, element: ElementName): boolean {
  if (typeof element === 'string') return uri === undefined && (name === '*' || name === element);
  if (uri !== undefined && uri !== element.name[0]) return false;
  if (name === '*' || (uri === undefined && name === element.qname)) return true;
  return name === element.name[1] && (uri !== undefined || !element.isExact);
}

/** How far an element has got along the paths. It is worked out once for each name. */
export class PathState {
  readonly isMatch: boolean;
  private readonly children = new Map<unknown, PathState>();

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

  enter(child: ElementName): PathState {
    // The reader reuses the pair of URI and local name, and a Renamer the whole object.
    const key = typeof child === 'string' || child.isExact !== undefined ? child : child.name;
    let state = this.children.get(key);
    if (state !== undefined) return state;
    state = this.paths.advance(this, child);
    if (this.children.size === MAX_REMEMBERED) this.children.clear();
    const length =
      typeof child === 'string' ? child.length : child.qname.length + (child.name[0]?.length ?? 0);
    if (length <= LONGEST_REMEMBERED) this.children.set(key, state);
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
    knownPaths.set(key, (compiled = new Paths(list)));
  }
  return compiled;
}

export type { Paths };

class Paths {
  readonly needsNamespaces: boolean;
  /** The state outside the root. */
  readonly start: PathState;
  /** The steps of all paths, one path after another. */
  private readonly steps: Step[] = [];
  private readonly known = new Map<string, PathState>();

  constructor(paths: readonly string[]) {
    const firsts: number[] = [];
    for (const path of paths) {
      const steps = parsePath(path, firsts.length);
      firsts.push(this.steps.length);
      this.steps.push(...steps);
    }
    this.needsNamespaces = this.steps.some(({ uri }) => uri !== undefined);
    this.start = new PathState(this, firsts, []);
  }

  advance({ open }: PathState, child: ElementName): PathState {
    const next = new Set<number>();
    const matches: number[] = [];
    let isNearMiss = false;
    for (const at of open) {
      const step = this.steps[at];
      if (step.isDeep) next.add(at);
      isNearMiss ||= typeof child === 'string' && child.endsWith(`:${step.name}`);
      if (!fits(step, child)) continue;
      if (step.ends >= 0) matches.push(step.ends);
      else next.add(at + 1);
    }
    const sorted = [...next].sort((a, b) => a - b);
    const key = `${matches.join()} ${sorted.join()} ${isNearMiss}`;
    let state = this.known.get(key);
    if (!state) this.known.set(key, (state = new PathState(this, sorted, matches, isNearMiss)));
    return state;
  }
}
