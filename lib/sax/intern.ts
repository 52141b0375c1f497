/** V8 would hash a longer string by its length alone. */
const LONGEST_INTERNED = 16_000;

/** V8 compares the strings that it has used as keys by address, and they pin no batch. */
export function intern(text: string): string {
  if (text.length > LONGEST_INTERNED) return text;
  const holder = Object.create(null) as Record<string, null>;
  holder[text] = null;
  return Object.keys(holder)[0];
}
