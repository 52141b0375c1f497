// Makes plain objects in the ways that V8 stores most compactly. Large results are bound by garbage
// collection, which costs by the byte.

/** V8 sizes the objects of a constructor by their use, whereas `{}` always has room for four properties. */
const EmptyObject = function () {} as unknown as new () => Record<string, never>;
(EmptyObject as { prototype: object }).prototype = Object.prototype;

/** Returns what `{}` does, in less than half of the memory. A large tree is built up to twice as fast with it. */
export function emptyObject(): Record<string, never> {
  return new EmptyObject();
}

const NOTHING = {};

/**
 * Makes an object without a prototype. `Object.create(null)` would make a hash table, three times
 * as slow to use.
 */
export function dictionary<Value>(): Record<string, Value> {
  return { ...NOTHING, __proto__: null } as unknown as Record<string, Value>;
}

const FEWEST_KEYS = 20;
/** With more keys than this, a hash table is as quick to fill. */
const MOST_KEYS = 64;
/** This is a prime, so that elements which take turns are all sampled. */
const SAMPLE_INTERVAL = 61;
const PLAIN_PROPERTY = { value: '', writable: true, enumerable: true, configurable: true };
let wideObjects = 0;

/**
 * Call this with an object that has been filled key by key. V8 turns such an object into a hash table,
 * at several times the size, once it has 20 keys in an order that V8 does not know. Defining the keys
 * on a copy teaches it that order, for the objects to come. A sample is enough for that. Objects of wide rows
 * are built 1.8 times as fast with it.
 */
export function learnLayout(object: object, keyCount: number): void {
  if (keyCount < FEWEST_KEYS || keyCount > MOST_KEYS) return;
  wideObjects = (wideObjects + 1) % SAMPLE_INTERVAL;
  if (wideObjects !== 1) return;
  const copy = Object.getPrototypeOf(object) === null ? dictionary() : {};
  // A bundler would drop a call of Object.defineProperties() whose result is not used.
  for (const key of Object.keys(object)) Reflect.defineProperty(copy, key, PLAIN_PROPERTY);
}
