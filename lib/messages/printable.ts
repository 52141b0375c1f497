// Controls, and the characters that reorder a line of text.
// eslint-disable-next-line no-control-regex
const UNPRINTABLE = /[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

/** Escapes what a terminal or a log would act on instead of showing it. Valid in JSON strings. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Keeps a document's text from swamping a message. */
export function shorten(text: string, length = 80): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}\u2026` : text;
}

/** Hides the password of each URL in a message. */
export function withoutPassword(text: string): string {
  return text.includes('@') ? text.replace(/(:\/\/[^\s/:]*:)[^\s/]*@/g, '$1***@') : text;
}

export function quote(text: string): string {
  return `"${printable(shorten(withoutPassword(text)))}"`;
}

/** Returns a name such as U+000B. */
export function codePointName(codePoint: number): string {
  return `U+${codePoint.toString(16).toUpperCase().padStart(4, '0')}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Returns a name that differs from the given one only in case, or by one slip of the hand. */
export function nearestOf(given: string, names: readonly string[]): string | undefined {
  const a = given.toLowerCase();
  const isNear = (name: string): boolean => {
    const b = name.toLowerCase();
    const shorter = Math.min(a.length, b.length);
    let [head, tail] = [0, 0];
    while (head < shorter && a[head] === b[head]) head++;
    while (head + tail < shorter && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
    const differing = Math.max(a.length, b.length) - head - tail;
    const isSwap =
      differing === 2 &&
      a.length === b.length &&
      a[head] === b[head + 1] &&
      a[head + 1] === b[head];
    return shorter > 2 && (differing <= 1 || isSwap);
  };
  return names.find((name) => name.toLowerCase() === a) ?? names.find(isNear);
}

/** Makes the error for a key that an object of options or limits does not have. */
export function unknownKey(kind: 'option' | 'limit', key: string, known: object): TypeError {
  const names = Object.keys(known);
  const nearest = nearestOf(key, names);
  const hint = nearest ? ` (did you mean "${nearest}"?)` : '';
  return new TypeError(
    `unknown ${kind} ${quote(key)}; the ${kind}s are ${names.join(', ')}${hint}`,
  );
}
