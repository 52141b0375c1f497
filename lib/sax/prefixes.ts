// The option `prefixes`, with which a program chooses the prefixes of the names that it sees and writes.
import type { AttributesImpl, AttributesNSImpl, QualifiedName } from './attributes';
import { quote } from './printable';
import { isName, mayBind, XML_NAMESPACE, XMLNS_NAMESPACE } from './syntax';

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

/** @internal An element's name with the program's prefix. */
export interface RenamedName extends QualifiedName {
  /** Whether a path without a prefix means one namespace, and not a local name in any. Only a Renamer sets it. */
  readonly isExact?: boolean;
}

/** @internal Gives the names of a document the program's prefixes, or with `'none'` no prefixes. */
export class Renamer {
  /** This is null for `'none'`. */
  readonly uris: Map<string, string> | null;
  private readonly elementPrefixes = new Map([[XML_NAMESPACE, 'xml']]);
  private readonly attributePrefixes = new Map([[XML_NAMESPACE, 'xml']]);
  /** Paths cache their steps by the identity of a name, so the same name must give the same object. */
  private readonly renamed = new WeakMap<object, RenamedName>();

  constructor(prefixes: Prefixes | 'none') {
    this.uris = prefixes === 'none' ? null : checkPrefixes(prefixes);
    // If two prefixes stand for one URI, the first is used.
    for (const [prefix, uri] of [...(this.uris ?? [])].reverse()) {
      this.elementPrefixes.set(uri, prefix);
      if (prefix !== '') this.attributePrefixes.set(uri, prefix);
    }
  }

  element(name: QualifiedName['name']): RenamedName {
    let result = this.renamed.get(name);
    if (!result) {
      const qname = this.keyOf(name, this.elementPrefixes);
      this.renamed.set(name, (result = { name, qname, isExact: this.uris?.has('') === true }));
    }
    return result;
  }

  attribute(name: QualifiedName['name']): string {
    return this.keyOf(name, this.attributePrefixes);
  }

  /** Returns a key for each attribute, in their order. No two are the same. */
  attributes(attrs: AttributesImpl<unknown>): string[] {
    const qnames = attrs.getQNames();
    const keys = (attrs as AttributesNSImpl)
      .getNames()
      .map((name, i) => (name[0] === XMLNS_NAMESPACE ? qnames[i] : this.attribute(name)));
    if (this.uris !== null || keys.length < 2) return keys;
    const counts = new Map<string, number>();
    for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
    return keys.map((key, i) => (counts.get(key) === 1 ? key : qnames[i]));
  }

  private keyOf([uri, localName]: QualifiedName['name'], prefixes: Map<string, string>): string {
    if (uri === null || this.uris === null) return localName;
    const prefix = prefixes.get(uri);
    return prefix === undefined
      ? `{${uri}}${localName}`
      : prefix
        ? `${prefix}:${localName}`
        : localName;
  }
}
