// Cuts a run of text where expat does, and thus node-expat. Programs that trim each `text` event
// depend on it: a line end and a reference are each an event of their own.
import type { EventLocator } from '../../front-end/front-end';

const LINE_OR_LINE_END = /\n|[^\n]+/g;
/** In a CDATA section, expat also begins a new piece at each "]". */
const CDATA_PIECE = /\n|[^\n][^\n\]]*/g;
const LINE_END_OR_REFERENCE = /(\r\n?|\n|&[^;]+;)/;
const DECLARED_ENTITY = /^&(?!#|(?:lt|gt|amp|quot|apos);)/;
/** The reader does not keep a longer source. */
const LONGEST_SOURCE = 64 << 20;

/** Returns null for text that is one piece. */
export function cutText(text: string, locator: EventLocator, isInCdata: boolean): string[] | null {
  if (text.length === 1) return null;
  if (locator.isIndentation) return ['\n', text.slice(1)];
  if (isInCdata) return text.match(CDATA_PIECE);
  const { sourceLength } = locator;
  if (
    sourceLength === text.length ||
    sourceLength === Buffer.byteLength(text) ||
    sourceLength > LONGEST_SOURCE
  ) {
    return text.includes('\n') ? text.match(LINE_OR_LINE_END) : null;
  }

  const source = locator.getSourceText();
  if (DECLARED_ENTITY.test(source)) return null; // Expat has cut this itself.
  const pieces: string[] = [];
  let at = 0;
  source.split(LINE_END_OR_REFERENCE).forEach((part, index) => {
    if (DECLARED_ENTITY.test(part)) return; // Only an entity without text leaves a run open.
    const isOneCharacter = index % 2 === 1;
    const length = !isOneCharacter
      ? part.length
      : (text.codePointAt(at) as number) > 0xffff
        ? 2
        : 1;
    if (length > 0) pieces.push(text.slice(at, (at += length)));
  });
  return pieces;
}
