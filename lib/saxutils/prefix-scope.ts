import type { NSName } from '../sax/attributes';
import { quote } from '../sax/printable';
import { mayBind, splitQName, XML_NAMESPACE } from '../sax/syntax';
import { refuse } from './markup';
import type { PrefixBindings } from './prefix-bindings';

/** The prefixes in force on one element that is being written. '' is the default, and no URI. */
export class PrefixScope {
  /** The prefixes that this element has to declare. */
  readonly declared = new Map<string, string>();

  constructor(private readonly inherited: PrefixBindings) {}

  declare(prefix: string, uri: string): void {
    if (prefix.includes(':') || !mayBind(prefix, uri)) {
      refuse(`the prefix ${quote(prefix)} cannot stand for ${quote(uri)}`);
    }
    this.declared.set(prefix, uri);
  }

  /** Keeps the prefix of `qname` if that is right, and declares one if none will do. */
  qualify([givenUri, localName]: NSName, qname: string | null, isAttribute: boolean): string {
    if (localName.includes(':')) refuse(`the local name ${quote(localName)} has a colon`);
    const prefix = this.prefixFor(givenUri ?? '', qname ? splitQName(qname)[0] : null, isAttribute);
    return prefix ? `${prefix}:${localName}` : localName;
  }

  hasPrefixFor(uri: string): boolean {
    const fits = (prefix: string): boolean => this.uriOf(prefix) === uri;
    return (
      [...this.declared.keys()].some(fits) || this.inherited.findPrefix(uri, fits) !== undefined
    );
  }

  private prefixFor(uri: string, preferred: string | null, isAttribute: boolean): string {
    if (uri === XML_NAMESPACE) return 'xml';
    if (uri === '') {
      if (isAttribute || this.uriOf('') === '') return '';
      if (this.declared.has('')) refuse('an element in no namespace cannot declare a default one');
      this.declare('', '');
      return '';
    }

    const fits = (prefix: string): boolean =>
      (prefix !== '' || !isAttribute) && this.uriOf(prefix) === uri;
    if (preferred !== null && fits(preferred)) return preferred;
    const known = [...this.declared.keys()].findLast(fits) ?? this.inherited.findPrefix(uri, fits);
    if (known !== undefined) return known;

    let prefix = preferred || 'ns1';
    for (let number = 1; this.uriOf(prefix) !== ''; number++) {
      // Trying every number would be quadratic in the number of prefixes.
      if (number === 100) number = Math.max(number, this.inherited.count + this.declared.size);
      prefix = `ns${number}`;
    }
    this.declare(prefix, uri);
    return prefix;
  }

  private uriOf(prefix: string): string {
    return this.declared.get(prefix) ?? this.inherited.uriOf(prefix) ?? '';
  }
}
