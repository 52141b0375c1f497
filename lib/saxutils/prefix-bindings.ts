interface Binding {
  prefix: string;
  uri: string;
  depth: number;
  /** The bindings of the same prefix, and of the same URI, that came before this one. */
  shadowed: Binding | undefined;
  earlierOfUri: Binding | undefined;
}

/** The prefixes in force. A lookup takes the same time however many declarations there are. */
export class PrefixBindings {
  // A key whose binding has ended stays for a while. In a large Map, V8 takes linear time for a key
  // that is added and deleted again and again.
  private byPrefix = new Map<string, Binding | undefined>();
  private byUri = new Map<string, Binding | undefined>();
  private readonly stack: Binding[] = [];
  private depth = 0;

  get count(): number {
    return this.stack.length;
  }

  uriOf(prefix: string): string | undefined {
    return this.byPrefix.get(prefix)?.uri;
  }

  /** The prefix that was last declared for a URI and passes a test. */
  findPrefix(uri: string, fits: (prefix: string) => boolean): string | undefined {
    let binding = this.byUri.get(uri);
    while (binding && !fits(binding.prefix)) binding = binding.earlierOfUri;
    return binding?.prefix;
  }

  /** Returns bindings that begin as these are now, and can be dropped in any state. */
  fork(): PrefixBindings {
    const fork = new PrefixBindings();
    for (const { prefix, uri } of this.stack) fork.bind(prefix, uri);
    return fork;
  }

  enterElement(): void {
    this.depth++;
  }

  bind(prefix: string, uri: string): void {
    const { byPrefix, byUri, depth } = this;
    const binding = {
      prefix,
      uri,
      depth,
      shadowed: byPrefix.get(prefix),
      earlierOfUri: byUri.get(uri),
    };
    this.stack.push(binding);
    byPrefix.set(prefix, binding);
    byUri.set(uri, binding);
  }

  leaveElement(): void {
    const { stack } = this;
    for (this.depth--; stack.length > 0 && stack[stack.length - 1].depth > this.depth;) {
      const { prefix, uri, shadowed, earlierOfUri } = stack.pop() as Binding;
      this.byPrefix.set(prefix, shadowed);
      this.byUri.set(uri, earlierOfUri);
      if (this.byPrefix.size + this.byUri.size > 4 * stack.length + 64) this.dropEndedKeys();
    }
  }

  private dropEndedKeys(): void {
    this.byPrefix = new Map(this.stack.map((binding) => [binding.prefix, binding]));
    this.byUri = new Map(this.stack.map((binding) => [binding.uri, binding]));
  }
}
