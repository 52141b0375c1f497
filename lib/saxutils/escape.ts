import { pairsOf, type Table } from '../sax/attributes';

function replaceEach(text: string, replacements: Table): string {
  // A function, because "$" has a meaning in a replacement string.
  for (const [from, to] of pairsOf(replacements)) text = text.replaceAll(from, () => to);
  return text;
}

/**
 * Escapes `&`, `<` and `>`, and then replaces each key of `entities` with its value.
 *
 * @example
 * escape('a < "b"', { '"': '&quot;' }); // a &lt; &quot;b&quot;
 */
export function escape(data: string, entities?: Table): string {
  const escaped = data.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return entities ? replaceEach(escaped, entities) : escaped;
}

/** Replaces `&amp;`, `&lt;` and `&gt;` with their characters, and each key of `entities` with its value. */
export function unescape(data: string, entities?: Table): string {
  const text = data.replaceAll('&lt;', '<').replaceAll('&gt;', '>');
  return (entities ? replaceEach(text, entities) : text).replaceAll('&amp;', '&');
}

/** Escapes an attribute value and puts quotes around it: single ones, if that spares escaping. */
export function quoteattr(data: string, entities?: Table): string {
  const value = escape(data, entities && withoutWhitespace(entities)).replace(
    /[\t\n\r]/g,
    (space) => `&#${space.charCodeAt(0)};`,
  );
  if (!value.includes('"')) return `"${value}"`;
  return value.includes("'") ? `"${value.replaceAll('"', '&quot;')}"` : `'${value}'`;
}

/** As in Python, the references for whitespace win over the caller's. */
function withoutWhitespace(entities: Table): Table {
  const rest = new Map(pairsOf(entities));
  for (const space of '\t\n\r') rest.delete(space);
  return rest;
}
