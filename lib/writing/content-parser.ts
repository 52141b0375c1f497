// Parses markup that is to stand inside an element, with the prefixes that are in force there.
import type { ExpatParser } from '../reader/reader';
import type { TagWriter } from './tag-writer';

/** Returns all that may be a prefix in some markup, also in its values, and '' for the default namespace. */
export function prefixesIn(markup: string): Set<string> {
  const words = markup.match(/[^\s<>"'=:/;&]+:?/g) ?? [];
  return new Set(['', ...words.flatMap((word) => (word.endsWith(':') ? word.slice(0, -1) : []))]);
}

/** The reader gets the markup inside one more element. */
export function parseContent(
  markup: string,
  writer: TagWriter,
  reader: ExpatParser,
  isXml11 = false,
): void {
  const uris = [...prefixesIn(markup)].map(
    (prefix) => [prefix, writer.scope.uriOf(prefix)] as const,
  );
  const declarations = writer.declarations(uris.filter(([, uri]) => uri !== ''));
  reader.parseWhole(
    `${isXml11 ? '<?xml version="1.1"?>' : ''}<content${declarations}>${markup}</content>`,
  );
}
