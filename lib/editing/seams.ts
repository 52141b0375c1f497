// Checks the places where changed content meets the text around it. Two texts that are each harmless can
// make "]]>" together, or one line end out of two. All strings here have a character for each byte.

/** So many bytes on each side decide. The longer reach back is for a reference that lacks its end. */
export const TAIL = 64;
export const HEAD = 3;

/** Only `recover` lets such an ending through. */
const DANGLING = /(?:<(?:[/!?][^<>]*)?|&#?[\w.:\x80-\xFF-]*)$/;

/**
 * Returns what must replace the first so many bytes of `head`, for it to mean after `tail` what it does
 * alone. Returns null if nothing can.
 */
export function mendSeam(
  tail: string,
  head: string,
  isXml11: boolean,
): [length: number, text: string] | null {
  if (tail.endsWith('\r') && (head[0] === '\n' || (isXml11 && head.startsWith('\xC2\x85')))) {
    return [0, '\n'];
  }
  if (tail.endsWith(']]') && head[0] === '>') return [1, '&gt;'];
  if (tail.endsWith(']') && head.startsWith(']>')) return [2, ']&gt;'];
  const joinsBytes = /^[\x80-\xBF]/.test(head) && /[\x80-\xFF]$/.test(tail);
  return joinsBytes || (/^[^< \t\r\n]/.test(head) && DANGLING.test(tail)) ? null : [0, ''];
}
