/** The prefixes in force. A lookup takes the same time however deeply declarations nest. */
export class PrefixBindings {
  private readonly uris = new Map<string, string>();
  private readonly shadowed: [prefix: string, uri: string | undefined, depth: number][] = [];
  private depth = 0;

  uriOf(prefix: string): string | undefined {
    return this.uris.get(prefix);
  }

  /** The most recently declared prefix that passes a test. */
  findPrefix(fits: (prefix: string) => boolean): string | undefined {
    return this.shadowed.findLast(([prefix]) => fits(prefix))?.[0];
  }

  enterElement(): void {
    this.depth++;
  }

  bind(prefix: string, uri: string): void {
    this.shadowed.push([prefix, this.uris.get(prefix), this.depth]);
    this.uris.set(prefix, uri);
  }

  leaveElement(): void {
    const { shadowed } = this;
    for (this.depth--; shadowed.length > 0 && shadowed[shadowed.length - 1][2] > this.depth;) {
      const [prefix, uri] = shadowed.pop() as (typeof shadowed)[number];
      if (uri === undefined) this.uris.delete(prefix);
      else this.uris.set(prefix, uri);
    }
  }
}
