// Keeps plain objects small in V8. Large results are bound by garbage collection, which costs by the byte.

/** V8 sizes the objects of a constructor by their use, whereas `{}` always has room for four properties. */
const EmptyObject = function () {} as unknown as new () => Record<string, never>;
(EmptyObject as { prototype: object }).prototype = Object.prototype;

/** Returns what `{}` does, in less than half of the memory. */
export function emptyObject(): Record<string, never> {
  return new EmptyObject();
}

const FEWEST_KEYS = 20;
/** With more keys than this, a hash table is as quick to fill. */
const MOST_KEYS = 64;
/** This is a prime, so that elements which take turns are all sampled. */
const SAMPLE_INTERVAL = 31;
let wideObjects = 0;

/**
 * V8 turns an object into a hash table, at several times the size, once 20 keys have been assigned
 * to it in an order that it does not know. Spreading an object teaches it that order, so a sample of
 * such objects is returned as a copy.
 */
export function learnLayout<Value extends object>(object: Value, keyCount: number): Value {
  if (keyCount < FEWEST_KEYS || keyCount > MOST_KEYS) return object;
  wideObjects = (wideObjects + 1) % SAMPLE_INTERVAL;
  return wideObjects === 1 ? { ...object } : object;
}
