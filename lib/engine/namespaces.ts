// Resolves the names of a batch, which are as the document wrote them. Expat has checked that
// every prefix is bound.
import type { QualifiedName } from '../sax/attributes';
import { splitQName, XML_NAMESPACE, XMLNS_NAMESPACE, xmlnsAttribute } from '../sax/syntax';

/** V8 compares the strings that it has used as keys by address, and they pin no batch. */
export function intern(text: string): string {
  const holder = Object.create(null) as Record<string, null>;
  holder[text] = null;
  return Object.keys(holder)[0];
}

interface Binding {
  uri: string | null;
}

/** A name remembers its last expansion, which holds until its prefix is bound to something else. */
class ScopedName {
  private uri: string | null = null;
  private last: QualifiedName;

  constructor(
    qname: string,
    localName: string,
    private readonly binding: Binding,
  ) {
    this.last = qualify(null, localName, qname);
  }

  resolve(): QualifiedName {
    const { uri } = this.binding;
    if (uri !== this.uri) {
      this.uri = uri;
      this.last = qualify(uri, this.last.name[1], this.last.qname);
    }
    return this.last;
  }
}

function qualify(uri: string | null, localName: string, qname: string): QualifiedName {
  return { name: Object.freeze([uri, localName]), qname };
}

export function declarationName(prefix: string | null): QualifiedName {
  return qualify(XMLNS_NAMESPACE, prefix ?? 'xmlns', xmlnsAttribute(prefix));
}

const NO_NAMESPACE: Binding = { uri: null };
const MOST_KEPT_URIS = 256;

export class Namespaces {
  /** Both by the index of the name. An attribute without a prefix is in no namespace. */
  readonly elements: ScopedName[] = [];
  readonly attributes: ScopedName[] = [];
  private readonly bindings = new Map<string, Binding>([['xml', { uri: XML_NAMESPACE }]]);
  private readonly shadowed: [Binding, string | null][] = [];
  private readonly uris = new Map<string, string>();

  addName(qname: string): void {
    const [prefix, rest] = splitQName(qname);
    const localName = prefix ? intern(rest) : qname;
    const name = new ScopedName(qname, localName, this.bindingOf(prefix));
    this.elements.push(name);
    this.attributes.push(prefix ? name : new ScopedName(qname, localName, NO_NAMESPACE));
  }

  /** Returns the URI, interned. */
  bind(prefix: string, uri: string | null): string | null {
    const binding = this.bindingOf(prefix);
    this.shadowed.push([binding, binding.uri]);
    return (binding.uri = uri && this.internUri(uri));
  }

  /** Undoes the latest `bind`. Returns false if there was none. */
  unbind(): boolean {
    const entry = this.shadowed.pop();
    if (entry) entry[0].uri = entry[1];
    return entry !== undefined;
  }

  private bindingOf(prefix: string): Binding {
    let binding = this.bindings.get(prefix);
    if (!binding) this.bindings.set(prefix, (binding = { uri: null }));
    return binding;
  }

  private internUri(uri: string): string {
    if (uri.length > 1024) return uri;
    let interned = this.uris.get(uri);
    if (interned === undefined) {
      if (this.uris.size >= MOST_KEPT_URIS) this.uris.clear();
      interned = intern(uri);
      this.uris.set(interned, interned);
    }
    return interned;
  }
}
