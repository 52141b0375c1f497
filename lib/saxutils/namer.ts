// Chooses the written names of an object's keys where namespaces are involved.
import { splitExpanded } from '../sax/prefixes';
import { splitQName, xmlnsAttribute } from '../sax/syntax';
import type { PrefixBindings } from './prefix-bindings';
import { PrefixScope } from './prefix-scope';

/** The names of one start tag. It declares a prefix wherever none in scope stands for a key's namespace. */
export class TagNamer {
  private readonly scope: PrefixScope;
  private readonly ownDeclarations = new Set<string>();

  /** `prefixes` are the program's, and `bindings` those in force in the output. */
  constructor(
    private readonly prefixes: ReadonlyMap<string, string> | null,
    private readonly bindings: PrefixBindings,
  ) {
    this.scope = new PrefixScope(bindings);
  }

  declare(prefix: string, uri: string): void {
    if ((this.bindings.uriOf(prefix) ?? '') !== uri) this.scope.declare(prefix, uri);
  }

  /** Notes a declaration that is among the tag's attributes already. */
  noteAttribute(name: string, value: string): void {
    if (name !== 'xmlns' && !name.startsWith('xmlns:')) return;
    this.scope.declare(name.slice('xmlns:'.length), value);
    this.ownDeclarations.add(name);
  }

  /** `knownUri` is that of a node which was parsed with namespaces. */
  nameOf(key: string, isAttribute: boolean, knownUri?: string | null): string {
    const expanded = splitExpanded(key);
    if (expanded) return this.scope.qualify(expanded, null, isAttribute);
    const [prefix, localName] = splitQName(key);
    const uri = knownUri === undefined ? this.prefixes?.get(prefix) : (knownUri ?? '');
    if (uri === undefined || (isAttribute && prefix === '') || (uri === '' && prefix !== '')) {
      return key;
    }
    // An element that should have no prefix gets a default namespace, unless a prefix will do.
    if (
      prefix === '' &&
      uri !== '' &&
      !this.scope.declared.has('') &&
      (knownUri || !this.scope.hasPrefixFor(uri))
    ) {
      this.declare('', uri);
    }
    if (knownUri && prefix !== '' && prefix !== 'xml') this.declare(prefix, uri);
    return this.scope.qualify([uri, localName], key, isAttribute);
  }

  /** Puts the tag's declarations in force, and returns those that must be added to it. */
  commit(): [name: string, uri: string][] {
    const added: [string, string][] = [];
    for (const [prefix, uri] of this.scope.declared) {
      this.bindings.bind(prefix, uri);
      if (!this.ownDeclarations.has(xmlnsAttribute(prefix))) {
        added.push([xmlnsAttribute(prefix), uri]);
      }
    }
    return added;
  }
}
