// Gives the names of a document the prefixes that a program has chosen with the option `prefixes`.
import type { AttributeList } from '../front-end/front-end';
import { intern } from '../v8/strings';
import { Name, NameCache, NameKind } from '../xml/name';
import { checkPrefixes, type Prefixes } from '../xml/prefixes';
import { isName, splitQName, XML_NAMESPACE, XMLNS_NAMESPACE } from '../xml/syntax';

const MAX_KEPT_RENAMERS = 16;
const known = new Map<string, Renamer>();

/** A service gives the same prefixes for every message, and a renamer that has been used knows the names. */
export function renamerFor(prefixes: Prefixes | 'none' | undefined): Renamer | null {
  if (!prefixes) return null;
  const key = JSON.stringify(prefixes instanceof Map ? [[...prefixes]] : prefixes);
  let renamer = known.get(key);
  if (!renamer) {
    if (known.size === MAX_KEPT_RENAMERS) known.clear();
    known.set(key, (renamer = new Renamer(prefixes)));
  }
  return renamer;
}

export function isXsiType({ localName, isXsi }: Name): boolean {
  return isXsi && localName === 'type';
}

export type { Renamer };

class Renamer {
  /** The URI for each prefix. It is null for `'none'`, which leaves only the local names. */
  readonly uris: Map<string, string> | null;
  private readonly elementPrefixes = new Map([[XML_NAMESPACE, 'xml']]);
  private readonly attributePrefixes = new Map([[XML_NAMESPACE, 'xml']]);
  private readonly elements = new NameCache<Name>();
  private readonly scopedElements = new NameCache<Name>();
  private readonly attributes = new NameCache<Name>();

  constructor(readonly prefixes: Prefixes | 'none') {
    this.uris = prefixes === 'none' ? null : checkPrefixes(prefixes);
    // If two prefixes stand for one URI, the first is used.
    for (const [prefix, uri] of [...(this.uris ?? [])].reverse()) {
      this.elementPrefixes.set(uri, prefix);
      if (prefix !== '') this.attributePrefixes.set(uri, prefix);
    }
  }

  element(name: Name): Name {
    return (
      this.elements.get(name) ?? this.elements.set(name, this.rename(name, this.elementPrefixes))
    );
  }

  /** With this name, a path such as `Body/*` matches a local name even if the program has a default namespace. */
  scopedElement(name: Name): Name {
    const known = this.scopedElements.get(name);
    if (known) return known;
    const { qname, uri, localName } = this.element(name);
    return this.scopedElements.set(name, new Name(qname, uri, localName, NameKind.Scoped));
  }

  attribute(name: Name): Name {
    if (name.uri === null) return name;
    return (
      this.attributes.get(name) ??
      this.attributes.set(name, this.rename(name, this.attributePrefixes))
    );
  }

  /** Returns the keys that `'none'` would give to more than one attribute. Those keep their prefixes. */
  clashesIn(attributes: AttributeList): Set<string> | null {
    if (this.uris !== null || attributes.count < 2) return null;
    let i = 0;
    while (i < attributes.count && attributes.nameAt(i).uri === null) i++;
    if (i === attributes.count) return null;
    const [seen, clashes] = [new Set<string>(), new Set<string>()];
    for (i = 0; i < attributes.count; i++) {
      const { qname } = this.attribute(attributes.nameAt(i));
      (seen.has(qname) ? clashes : seen).add(qname);
    }
    return clashes;
  }

  /** Renames a name that stands in a value, such as that of `xsi:type`. Any other text stays as it is. */
  value(text: string, scope: { uriOf(prefix: string): string | undefined }): string {
    if (this.uris === null) return text;
    const [prefix, localName] = splitQName(text.trim());
    const uri = scope.uriOf(prefix) ?? '';
    if (!isName(localName) || localName.includes(':') || (uri === '' && prefix !== '')) return text;
    // Without the braces, a name in no namespace would be taken for one in the program's default namespace.
    if (uri === '') return this.uris.get('') ? `{}${localName}` : localName;
    return keyOf(uri, localName, this.elementPrefixes);
  }

  private rename(name: Name, prefixes: Map<string, string>): Name {
    const { uri, localName } = name;
    if (uri === XMLNS_NAMESPACE) return name;
    const key = uri === null || this.uris === null ? localName : keyOf(uri, localName, prefixes);
    return new Name(
      intern(key),
      uri,
      localName,
      this.uris?.has('') ? NameKind.Exact : NameKind.Scoped,
    );
  }
}

function keyOf(uri: string, localName: string, prefixes: Map<string, string>): string {
  const prefix = prefixes.get(uri);
  if (prefix === undefined) return `{${uri}}${localName}`;
  return prefix === '' ? localName : `${prefix}:${localName}`;
}
