// Gives the names of a namespaced tag their prefixes, and declares those that are new.
import { AttributesImpl, type AttributesNSImpl, type NSName } from '../sax/attributes';
import { XMLNS_NAMESPACE, xmlnsAttribute } from '../sax/syntax';
import { encodedNameOf } from './encoded-name';
import { refuse, type Markup } from './markup';
import { PrefixBindings } from './prefix-bindings';
import { PrefixScope } from './prefix-scope';

export interface QualifiedTag {
  qname: string;
  /** The declarations come first. */
  attributes: AttributesImpl;
  declared: ReadonlyMap<string, string>;
}

export class Qualifier {
  readonly bindings = new PrefixBindings();
  /** The prefix mappings that the next element will declare. */
  private announced: [prefix: string, uri: string][] = [];

  constructor(private readonly markup: Markup) {}

  announce(prefix: string, uri: string): void {
    new PrefixScope(this.bindings).declare(prefix, uri);
    this.markup.encodeName(xmlnsAttribute(prefix));
    if (prefix) this.markup.encodeName(prefix);
    this.announced.push([prefix, uri]);
  }

  /** Whether each name's own prefix stands for its URI already, as when a document is copied. */
  isAsWritten(name: NSName, qname: string, attrs: AttributesNSImpl): boolean {
    if (this.announced.length > 0 || !this.fits(name, qname, false)) return false;
    for (let at = 0; at < attrs.list.length; at += 2) {
      if (!this.fits(attrs.nameAt(at), attrs.qnameAt(at), true)) return false;
    }
    return true;
  }

  /** Changes nothing, because the tag may yet be refused. */
  qualify(name: NSName, preferred: string | null, attrs: AttributesNSImpl): QualifiedTag {
    const scope = new PrefixScope(this.bindings);
    for (const [prefix, uri] of this.announced) scope.declare(prefix, uri);
    const plain: number[] = [];
    for (let at = 0; at < attrs.list.length; at += 2) {
      const [uri, localName] = attrs.nameAt(at);
      if (localName === 'xmlns' && (!uri || uri === XMLNS_NAMESPACE)) {
        scope.declare('', attrs.valueAt(at));
      } else if (uri === XMLNS_NAMESPACE) scope.declare(localName, attrs.valueAt(at));
      else plain.push(at);
    }

    const qname = this.qnameIn(scope, name, preferred, false);
    const names = plain.map((at) => this.qnameIn(scope, attrs.nameAt(at), attrs.qnameAt(at), true));
    if (new Set(names).size < names.length) refuse(`<${qname}> has an attribute twice`);
    const entries: string[] = [];
    for (const [prefix, uri] of scope.declared) {
      if (prefix) this.markup.encodeName(prefix);
      entries.push(xmlnsAttribute(prefix), uri);
    }
    plain.forEach((at, i) => entries.push(names[i], attrs.valueAt(at)));
    return { qname, attributes: AttributesImpl.of(entries, null), declared: scope.declared };
  }

  /** Puts a tag's declarations in force, once it has been written. */
  commit({ declared }: QualifiedTag): void {
    for (const [prefix, uri] of declared) this.bindings.bind(prefix, uri);
    this.announced = [];
  }

  private qnameIn(
    scope: PrefixScope,
    name: NSName,
    preferred: string | null,
    isAttribute: boolean,
  ): string {
    // The local name is checked alone, because "p:1" is a name but "1" is not.
    this.markup.encodeName(name[1]);
    return scope.qualify(name, preferred, isAttribute);
  }

  private fits(name: NSName, written: string, isAttribute: boolean): boolean {
    const encoded = encodedNameOf(written);
    if (!encoded?.isQualified) return false;
    const { prefix, localName } = encoded;
    const bound = isAttribute && prefix === '' ? '' : (this.bindings.uriOf(prefix) ?? '');
    return (
      localName === name[1] &&
      bound === (name[0] ?? '') &&
      (bound !== '' || prefix === '') &&
      localName !== 'xmlns'
    );
  }
}
