/** V8 would hash a longer string by its length alone. */
const LONGEST_INTERNED = 16_000;

/** V8 compares the strings that it has used as keys by address, and they pin no batch. */
export function intern(text: string): string {
  if (text.length > LONGEST_INTERNED) return text;
  const holder = Object.create(null) as Record<string, null>;
  holder[text] = null;
  return Object.keys(holder)[0];
}

/** V8 copies a shorter slice, and makes a longer one point into the string that it was cut from. */
const SHORTEST_VIEW = 13;
/** A longer text is large enough beside the batch that it keeps alive. */
const LONGEST_DETACHED = 8 << 10;

/** Returns the same text, as a string that does not keep the whole batch in memory. */
export function detach(text: string, longest = LONGEST_DETACHED): string {
  const { length } = text;
  if (length < SHORTEST_VIEW || length > longest) return text;
  // Two short copies take half the time of the general way, which calls into V8's runtime.
  const half = SHORTEST_VIEW - 1;
  return length <= 2 * half ? text.slice(0, half) + text.slice(half) : ` ${text}`.slice(1);
}
