import { XML_NAMESPACE } from '../sax/syntax';

/** The URIs that one input's prefixes stand for, by their numbers in the NameTable. */
export class Namespaces {
  readonly uris: (string | null)[] = [null, null, XML_NAMESPACE];
  private readonly bound: number[] = [];
  private readonly shadowed: (string | null)[] = [];

  makeRoom(prefixCount: number): void {
    while (this.uris.length < prefixCount) this.uris.push(null);
  }

  bind(prefix: number, uri: string | null): void {
    this.makeRoom(prefix + 1);
    this.bound.push(prefix);
    this.shadowed.push(this.uris[prefix]);
    this.uris[prefix] = uri;
  }

  /** Undoes the latest `bind`. */
  unbind(): void {
    this.uris[this.bound.pop() as number] = this.shadowed.pop() as string | null;
  }
}
