/** The prefixes in force. A lookup takes the same time however deeply declarations nest. */
export class PrefixBindings {
  private readonly uris = new Map<string, string>();
  private readonly shadowed: [prefix: string, uri: string | undefined][] = [];
  private readonly elementStarts: number[] = [];

  uriOf(prefix: string): string | undefined {
    return this.uris.get(prefix);
  }

  /** The most recently declared prefix that passes a test. */
  findPrefix(fits: (prefix: string) => boolean): string | undefined {
    return this.shadowed.findLast(([prefix]) => fits(prefix))?.[0];
  }

  enterElement(): void {
    this.elementStarts.push(this.shadowed.length);
  }

  bind(prefix: string, uri: string): void {
    this.shadowed.push([prefix, this.uris.get(prefix)]);
    this.uris.set(prefix, uri);
  }

  leaveElement(): void {
    const start = this.elementStarts.pop() as number;
    while (this.shadowed.length > start) {
      const [prefix, uri] = this.shadowed.pop() as [string, string | undefined];
      if (uri === undefined) this.uris.delete(prefix);
      else this.uris.set(prefix, uri);
    }
  }
}
