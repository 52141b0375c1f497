// Expands the references in text that the scanner has found to be plain otherwise.
import { isXmlCharacter } from '../../xml/syntax';

export const PREDEFINED_ENTITIES = { amp: '&', gt: '>', lt: '<', quot: '"', apos: "'" };

/** The number in a name such as `#xE9`, or NaN. */
export function codePointOf(name: string): number {
  if (/^#[0-9]+$/.test(name)) return Number(name.slice(1));
  return /^#x[0-9a-fA-F]+$/.test(name) ? Number(`0${name.slice(1)}`) : NaN;
}

export function characterOf(name: string): string | undefined {
  const code = codePointOf(name);
  return isXmlCharacter(code) ? String.fromCodePoint(code) : undefined;
}

export interface Entities {
  /** Returns undefined for an entity that takes more than inserting its text. */
  plainEntity(name: string): string | undefined;
}

/** So little cannot be what breaches the limit on amplification, and need not be counted. */
const PLAIN_GROWTH = 32;

/** Returns null if a reference is wrong, cut, or much longer as text, and must be read a character at a time. */
export function expandPlainly(text: string, entities: Entities): string | null {
  let expanded = '';
  let from = 0;
  for (let at: number; (at = text.indexOf('&', from)) >= 0;) {
    const end = text.indexOf(';', at);
    if (end < 0) return null;
    const name = text.slice(at + 1, end);
    const replacement = name[0] === '#' ? characterOf(name) : entities.plainEntity(name);
    if (typeof replacement !== 'string' || replacement.length > PLAIN_GROWTH * (end - at)) {
      return null;
    }
    expanded += text.slice(from, at) + replacement;
    from = end + 1;
  }
  return expanded + text.slice(from);
}
