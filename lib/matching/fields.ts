// Reads the option `fields`: which text or attribute each key of a row takes.
import { quote } from '../messages/printable';
import { parsePath, splitAttribute, type NameTest, type PathStep } from './path-syntax';
import { Paths } from './paths';

export interface Field {
  readonly name: string;
  readonly index: number;
  /** Whether it takes every match, and not just the first. */
  readonly isArray: boolean;
  /** From the record down. */
  readonly steps: PathStep[];
  /** How many elements outwards from the record its attribute is. */
  readonly levelsUp: number;
  /** It is null for the element's text. */
  readonly attribute: NameTest | null;
}

function parseField(name: string, given: unknown, index: number): Field {
  const isArray = Array.isArray(given) && given.length === 1;
  const path: unknown = isArray ? given[0] : given;
  if (typeof path !== 'string') {
    throw new TypeError(`the field ${quote(name)} must be a path, or an array of one path`);
  }
  const [, up, rest] = /^((?:\.\.\/)*)(.*)$/s.exec(path) as string[];
  const [elements, attribute] = splitAttribute(/^\.(\/|$)/.test(rest) ? rest.slice(1) : `/${rest}`);
  try {
    if (rest.startsWith('/') || (up && (elements || !attribute))) throw new TypeError();
    const [test] = attribute ? parsePath(attribute) : [null];
    const steps = elements ? parsePath(elements, true) : [];
    return { name, index, isArray, steps, levelsUp: up.length / 3, attribute: test };
  } catch {
    throw new TypeError(
      `the field ${quote(name)} has ${quote(path)}, which is no path from the record, such as ` +
        '"a/b", "a[2]", ".//b", "a[@k=\'x\']/@v", "@k", "." or "../@k"',
    );
  }
}

const MOST_KEPT = 64;
const known = new Map<string, Fields>();

/** Compiling takes ten times as long as parsing a small message. */
export function compileFields(given: object): Fields {
  if (typeof given !== 'object' || Symbol.iterator in given) {
    throw new TypeError('the option "fields" is an object with a path for each key');
  }
  const key = JSON.stringify(Object.entries(given));
  if (known.size === MOST_KEPT) known.clear();
  if (!known.has(key)) known.set(key, new Fields(given));
  return known.get(key) as Fields;
}

export class Fields {
  /** The selection that was packed for these fields last, with what else it was made of. */
  packed: { madeOf: unknown[]; selection: string } | null = null;
  readonly all: Field[];
  /** The fields of the elements around the record, of the record itself, and of each of `paths`. */
  readonly outer: Field[];
  readonly own: Field[];
  readonly inner: Field[];
  readonly paths: Paths;
  readonly needsNamespaces: boolean;

  constructor(given: object) {
    const all = (this.all = Object.entries(given).map(([name, path], i) =>
      parseField(name, path, i),
    ));
    this.outer = all.filter(({ levelsUp }) => levelsUp > 0);
    this.own = all.filter(({ levelsUp, steps }) => levelsUp + steps.length === 0);
    this.inner = all.filter(({ steps }) => steps.length > 0);
    this.paths = new Paths(this.inner.map(({ steps }) => steps));
    this.needsNamespaces =
      this.paths.needsNamespaces || all.some(({ attribute }) => attribute?.uri !== undefined);
  }
}
