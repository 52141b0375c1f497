const SHORTEST = 2048;
const LONGEST = 128 * 1024;
const REPLACEMENT = Buffer.from('\uFFFD');

let scratch: Buffer | undefined;

/**
 * Encodes a string of middling length into a buffer that the next call overwrites. Returns null for
 * others, and for one that may have an unpaired surrogate. Searching the bytes for what that turns
 * into takes a fraction of the time of isWellFormed().
 */
export function encodeIfWellFormed(text: string): Buffer | null {
  if (text.length < SHORTEST || text.length > LONGEST) return null;
  scratch ??= Buffer.allocUnsafeSlow(3 * LONGEST);
  const bytes = scratch.subarray(0, scratch.write(text));
  return bytes.includes(REPLACEMENT) ? null : bytes;
}
