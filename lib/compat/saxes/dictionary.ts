const NOTHING = {};

/**
 * Makes an object without a prototype. `Object.create(null)` would make a hash table, three times
 * as slow to use.
 */
export function dictionary<Value>(): Record<string, Value> {
  return { ...NOTHING, __proto__: null } as unknown as Record<string, Value>;
}
