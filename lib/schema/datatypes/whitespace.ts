// The facet whiteSpace (Part 2, section 4.3.6).

const NEEDS_COLLAPSING = /[\t\n\r]|^ | $| {2}/;
/** A replacement takes some 50 bytes for each match, so a long text is worked on in slices. */
const SLICE = 1 << 16;

function replaceAll(text: string, pattern: RegExp, replacement: string): string {
  if (text.length <= SLICE) return text.replace(pattern, replacement);
  const slices: string[] = [];
  for (let from = 0, to; from < text.length; from = to) {
    // A run of whitespace must not be split, or each half would leave a space.
    for (to = from + SLICE; text.charCodeAt(to) <= 0x20;) to++;
    // Unlike the result of replace(), that of join() is never a tree of its pieces.
    slices.push(text.slice(from, to).split(pattern).join(replacement));
  }
  return slices.join('');
}

export function collapse(text: string): string {
  if (!NEEDS_COLLAPSING.test(text)) return text;
  const spaced = replaceAll(text, /[ \t\n\r]+/g, ' ');
  return spaced.slice(spaced[0] === ' ' ? 1 : 0, spaced.endsWith(' ') ? -1 : undefined);
}

export function withoutSpaces(text: string): string {
  return text.includes(' ') ? replaceAll(text, / +/g, '') : text;
}

/** For a short text, a loop is faster than a RegExp. */
export function mayHaveWhitespace(text: string): boolean {
  if (text.length > 24) return true;
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) <= 0x20) return true;
  return false;
}

export function normalize(
  { facets }: { facets: { whiteSpace?: { text: string } } },
  text: string,
): string {
  const rule = facets.whiteSpace?.text ?? 'preserve';
  if (rule === 'preserve' || !mayHaveWhitespace(text)) return text;
  return rule === 'collapse' ? collapse(text) : replaceAll(text, /[\t\n\r]/g, ' ');
}
