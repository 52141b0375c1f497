// The names of a NameTable, as strings. Like that table, it is shared until it is full.
import type { QualifiedName } from '../sax/attributes';
import { intern } from '../v8/strings';
import { Name, NameKind, qualify } from '../xml/name';
import { isName, splitQName } from '../xml/syntax';

/** A name that takes turns in a few namespaces stays the same Name in each, so that caches hold. */
const MAX_KEPT_EXPANSIONS = 4;
const LONGEST_KEPT_URI = 256;

/** Prefixes are numbered, so that a document can keep their URIs in a short array. */
export const enum Prefix {
  /** This stands for a name without a prefix, and is never bound. */
  None,
  Default,
  Xml,
}

/** A name remembers its last expansion, which holds while its prefix stands for the same URI. */
export class ScopedName {
  private uri: string | null = null;
  private last: QualifiedName;
  private named: Name | null = null;
  private earlierNames: Name[] | null = null;

  constructor(
    private readonly qname: string,
    private readonly localName: string,
    private readonly prefix: number,
  ) {
    this.last = qualify(null, qname, qname);
  }

  resolve(uris: readonly (string | null)[]): QualifiedName {
    const uri = uris[this.prefix];
    if (uri !== this.uri) {
      this.uri = uri;
      // Only `recover` lets an unbound prefix through, as a part of the name.
      this.last = qualify(uri, uri === null ? this.qname : this.localName, this.qname);
    }
    return this.last;
  }

  /** Does for a front end what `resolve` does for a SAX handler. */
  nameIn(uris: readonly (string | null)[]): Name {
    const { named } = this;
    const uri = uris[this.prefix];
    return named !== null && named.uri === uri ? named : this.rename(uri);
  }

  private rename(uri: string | null): Name {
    const earlier = (this.earlierNames ??= []);
    let name = earlier.find((candidate) => candidate.uri === uri);
    if (!name) {
      name = new Name(this.qname, uri, uri === null ? this.qname : this.localName, NameKind.Scoped);
      const isKept = (uri?.length ?? 0) <= LONGEST_KEPT_URI;
      if (isKept && earlier.unshift(name) > MAX_KEPT_EXPANSIONS) earlier.pop();
    }
    return (this.named = name);
  }
}

export class NameTable {
  /** These lists go by the index of a name. Only `names` is always filled. */
  names: string[] = [];
  elements: ScopedName[] = [];
  attributes: ScopedName[] = [];
  /** The number of the layer's document that last counted the name. */
  countedBy: number[] = [];
  private plainNames: (Name | null)[] = [];
  private asPrefix: number[] = [];
  private prefixes = new Map<string, number>().set('', Prefix.Default).set('xml', Prefix.Xml);

  /** A table that is private to one input has no generation. */
  constructor(readonly generation: number | null) {}

  get prefixCount(): number {
    return this.prefixes.size + 1;
  }

  /** Returns a private copy, for an input that goes on after the shared table has become full. */
  fork(): NameTable {
    const own = new NameTable(null);
    own.names = this.names.slice();
    own.prefixes = new Map(this.prefixes);
    return own;
  }

  /** Returns a name for a front end, when namespaces are off. */
  plainName(index: number): Name {
    const { plainNames } = this;
    return (index < plainNames.length && plainNames[index]) || this.makePlainName(index);
  }

  private makePlainName(index: number): Name {
    while (this.plainNames.length <= index) this.plainNames.push(null);
    return (this.plainNames[index] = new Name(this.names[index]));
  }

  prefixAt(index: number): number {
    return (this.asPrefix[index] ||= this.numberOf(this.names[index]));
  }

  scopeNewNames(): void {
    while (this.elements.length < this.names.length) {
      const qname = this.names[this.elements.length];
      const [prefix, rest] = splitQName(qname);
      const isPrefixed = isName(prefix) && isName(rest) && !rest.includes(':');
      const plain = new ScopedName(qname, qname, Prefix.None);
      if (isPrefixed) {
        const name = new ScopedName(qname, intern(rest), this.numberOf(prefix));
        this.elements.push(name);
        this.attributes.push(name);
      } else {
        this.elements.push(rest === qname ? new ScopedName(qname, qname, Prefix.Default) : plain);
        this.attributes.push(plain);
      }
      this.asPrefix.push(Prefix.None);
    }
  }

  private numberOf(prefix: string): number {
    let number = this.prefixes.get(prefix);
    if (number === undefined) this.prefixes.set(prefix, (number = this.prefixCount));
    return number;
  }
}
