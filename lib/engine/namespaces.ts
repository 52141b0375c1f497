import { XML_NAMESPACE } from '../xml/syntax';
import type { Frame, NamespaceScope } from '../xml/namespace-scope';
import defer * as scopes from '../xml/namespace-scope';

/** A declaration that is in force. `number` is that of its prefix in the NameTable. */
interface NumberedDeclaration {
  number: number;
  prefix: string;
  uri: string;
  shadowed: string | null;
}

/** The URIs that one input's prefixes stand for, by their numbers in the NameTable. */
export class Namespaces {
  readonly uris: (string | null)[] = [null, null, XML_NAMESPACE];
  readonly bindings: NumberedDeclaration[] = [];
  private knownScope: NamespaceScope | null = null;
  /** How many of the bindings the scope has. It has a frame for each. */
  private scoped = 0;

  /** The same declarations by the text of their prefixes. They are indexed only if someone asks. */
  get scope(): NamespaceScope {
    const scope = (this.knownScope ??= new scopes.NamespaceScope());
    while (this.scoped < this.bindings.length) {
      const { prefix, uri } = this.bindings[this.scoped++];
      scope.frame = new scopes.Frame(scope.frame);
      scope.bind(prefix, uri);
    }
    return scope;
  }

  makeRoom(prefixCount: number): void {
    while (this.uris.length < prefixCount) this.uris.push(null);
  }

  bind(number: number, prefix: string, uri: string | null): void {
    this.makeRoom(number + 1);
    this.bindings.push({ number, prefix, uri: uri ?? '', shadowed: this.uris[number] });
    this.uris[number] = uri;
  }

  /** Undoes the latest `bind`. */
  unbind(): void {
    const { number, shadowed } = this.bindings.pop() as NumberedDeclaration;
    this.uris[number] = shadowed;
    if (this.knownScope === null || this.scoped <= this.bindings.length) return;
    this.knownScope.frame = this.knownScope.frame.outer as Frame;
    this.scoped--;
  }
}
