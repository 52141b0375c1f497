// Remembers what the latest options have been resolved to. A service gives the same ones for every message, and
// resolving them can take longer than parsing a small one.
import { Schema } from '../front-end/schema';
import type { Options } from './options';

const MOST_KEPT = 8;
/** What `fields` holds is this deep, and nothing is deeper. */
const DEEPEST = 3;
/** These belong to one parse. Keeping them would keep a request alive. */
const OF_ONE_PARSE = /Handler$|^(entityResolver|signal|dtd|onProgress|onBadRecord|from|to)$/;
const NO_SCHEMA = {};

/** The keys and values of an object or an array, as they were. Anything else is kept as it is. */
class Copy {
  constructor(
    readonly keys: string[] | null,
    readonly values: unknown[],
  ) {}
}

function isPlain(value: object): boolean {
  return Object.getPrototypeOf(value) === Object.prototype;
}

/** Returns undefined for an object whose changes could not be seen. */
function copyOf(given: object, depth: number): Copy | undefined {
  if (depth === DEEPEST || !(Array.isArray(given) || isPlain(given))) return undefined;
  const values: unknown[] = Object.values(given);
  for (const [i, value] of values.entries()) {
    if (typeof value !== 'object' || value === null || value instanceof Schema) continue;
    if (!(values[i] = copyOf(value, depth + 1))) return undefined;
  }
  return new Copy(Array.isArray(given) ? null : Object.keys(given), values);
}

function isSame(given: unknown, kept: unknown): boolean {
  if (!(kept instanceof Copy)) return given === kept;
  const { keys, values } = kept;
  if (keys === null) {
    return (
      Array.isArray(given) &&
      given.length === values.length &&
      values.every((value, i) => isSame(given[i], value))
    );
  }
  if (typeof given !== 'object' || given === null || !isPlain(given)) return false;
  let i = 0;
  for (const key in given) {
    if (key !== keys[i] || !isSame(given[key as never], values[i++])) return false;
  }
  return i === keys.length;
}

/** Options count by their content, so a literal that is written in the call is found too. */
export class OptionCache<Resolved> {
  /** The entries that have a schema go when the program drops that. */
  private readonly entries = new WeakMap<
    object,
    { owner: unknown; copy: Copy; resolved: Resolved }[]
  >();

  /** `owner` is whatever else the result depends on. */
  find(options: Options, owner: unknown): Resolved | undefined {
    for (const entry of this.entries.get(options.schema ?? NO_SCHEMA) ?? []) {
      if (entry.owner === owner && isSame(options, entry.copy)) return entry.resolved;
    }
  }

  /** The result must never be changed, and must have nothing of any one parse. */
  keep(options: Options, owner: unknown, resolved: Resolved): Resolved {
    const copy = Object.keys(options).some((key) => OF_ONE_PARSE.test(key))
      ? undefined
      : copyOf(options, 0);
    if (copy === undefined) return resolved;
    const key = options.schema ?? NO_SCHEMA;
    this.entries.set(
      key,
      [{ owner, copy, resolved }, ...(this.entries.get(key) ?? [])].slice(0, MOST_KEPT),
    );
    return resolved;
  }
}
