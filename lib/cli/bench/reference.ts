// The yardstick of `expat-sax bench`, for a project that has no peer installed.
//
// It does work of the kind that a parser does, so that a slow or busy machine slows it as much: it decodes
// the bytes, looks at each character, and makes strings and small objects. It uses nothing of this package.
// Baselines hold ratios to its speed, so IT MUST NEVER CHANGE.
import type { Input, Tally } from './drivers';

export function referenceParse({ chunks }: Input, tally: Tally): void {
  for (const chunk of chunks) {
    const text = chunk.toString('latin1');
    const pieces: { delimiter: number; text: string }[] = [];
    for (let at = 0, from = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code !== 0x3c && code !== 0x3e && code !== 0x22) continue;
      pieces.push({ delimiter: code, text: text.slice(from, at) });
      from = at + 1;
    }
    for (const piece of pieces) tally.length += piece.text.length + piece.delimiter;
  }
}
