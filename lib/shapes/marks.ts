// What the reader knows of an object of the shape `compact`, and its keys cannot show. A mark is a
// property that is not enumerable, so it reaches `stringify` with the value and changes no data.

/** The object has a child called "children", and is no node of the shape `tree`. */
export const IS_COMPACT = Symbol('compact');
/** It was read with `keepOrder`, and its keys have the document's order. */
export const IS_IN_ORDER = Symbol('in order');

export function mark(object: object, key: symbol): void {
  Reflect.defineProperty(object, key, { value: true });
}
