// The option `prefixes`, with which a program chooses the prefixes of the names that it sees and writes.
import { quote } from '../messages/printable';
import { isName, mayBind } from './syntax';

/** The URI for each prefix. The key `''` is for the namespace whose elements have no prefix. */
export type Prefixes = Readonly<Record<string, string>>;

/** @internal */
export function checkPrefixes(prefixes: Prefixes): Map<string, string> {
  if (typeof prefixes !== 'object' || Array.isArray(prefixes)) {
    throw new TypeError('the option "prefixes" must be an object of prefixes and URIs');
  }
  const entries =
    prefixes instanceof Map ? [...(prefixes as Map<string, string>)] : Object.entries(prefixes);
  for (const [prefix, uri] of entries) {
    const isPrefix = prefix === '' || (isName(prefix) && !prefix.includes(':'));
    if (!isPrefix || typeof uri !== 'string' || !mayBind(prefix, uri)) {
      throw new TypeError(`the prefix ${quote(prefix)} cannot stand for ${quote(String(uri))}`);
    }
  }
  return new Map(entries);
}

/** @internal Splits a name of the form `{uri}local`, and returns null for any other. */
export function splitExpanded(name: string): [uri: string, localName: string] | null {
  const close = name.charCodeAt(0) === 0x7b ? name.lastIndexOf('}') : -1;
  return close < 0 ? null : [name.slice(1, close), name.slice(close + 1)];
}
