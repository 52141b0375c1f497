/**
 * The objects of the shape `compact` that have been read with a key `children`. Nothing else could tell
 * the writer that they are no nodes of the shape `tree`.
 */
export const compactObjects = new WeakSet<object>();
