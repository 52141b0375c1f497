// The prefixes in force at a place in a document. The default namespace has the prefix '', and no
// namespace has the URI ''.
import { XML_NAMESPACE } from './syntax';

/** The declarations of one element, with a link to those around it. */
export class Frame {
  readonly height: number;
  declarations: Map<string, string> | null = null;

  constructor(readonly outer: Frame | null) {
    this.height = outer === null ? 0 : outer.height + 1;
  }
}

interface IndexedDeclaration {
  prefix: string;
  uri: string;
  frame: Frame;
  /** The bindings of the same prefix, and of the same URI, that came before this one. */
  shadowed: IndexedDeclaration | undefined;
  earlierOfUri: IndexedDeclaration | undefined;
}

/** A search through all the shadowed prefixes of a URI, for each element, would be quadratic. */
const MAX_TRIED_PREFIXES = 32;

/**
 * Looks up prefixes in constant time. To enter or leave an element, or to go back to any earlier one,
 * set `frame`. The next lookup undoes and redoes only the declarations that lie on the way.
 */
export class NamespaceScope {
  frame = new Frame(null);
  /** The frame that the tables describe. */
  private indexed: Frame | null = null;
  private readonly stack: IndexedDeclaration[] = [];
  // A key whose binding has ended stays for a while. In a large Map, V8 takes linear time for a key
  // that is added and deleted again and again.
  private byPrefix = new Map<string, IndexedDeclaration | undefined>();
  private byUri = new Map<string, IndexedDeclaration | undefined>();

  uriOf(prefix: string): string {
    this.updateTables();
    return this.byPrefix.get(prefix)?.uri ?? (prefix === 'xml' ? XML_NAMESPACE : '');
  }

  /** Returns the frame whose declaration of a prefix is in force. */
  declarerOf(prefix: string): Frame | undefined {
    this.updateTables();
    return this.byPrefix.get(prefix)?.frame;
  }

  /** Returns the latest prefix that stands for a URI. The default one cannot serve an attribute. */
  prefixOf(uri: string, isAttribute: boolean): string | undefined {
    if (uri === XML_NAMESPACE) return 'xml';
    this.updateTables();
    let binding = this.byUri.get(uri);
    for (let tried = 0; binding && tried < MAX_TRIED_PREFIXES; tried++) {
      const { prefix } = binding;
      if (this.uriOf(prefix) === uri && (prefix !== '' || !isAttribute)) return prefix;
      binding = binding.earlierOfUri;
    }
  }

  /** Returns the preferred prefix if that stands for nothing, and otherwise one such as "ns1". */
  freePrefix(preferred: string | null): string {
    let prefix = preferred || 'ns1';
    for (let number = 1; this.uriOf(prefix) !== ''; number++) {
      // Trying every number would be quadratic in the number of prefixes.
      if (number === 100) number = Math.max(number, this.stack.length);
      prefix = `ns${number}`;
    }
    return prefix;
  }

  /** Adds a declaration to the current frame, which the frames inside it then inherit. */
  bind(prefix: string, uri: string): void {
    this.updateTables();
    (this.frame.declarations ??= new Map()).set(prefix, uri);
    this.push(prefix, uri, this.frame);
  }

  /** Takes a declaration out of the current frame. */
  unbind(prefix: string): void {
    const { frame } = this;
    this.frame = frame.outer as Frame;
    this.updateTables();
    (this.frame = frame).declarations?.delete(prefix);
  }

  private updateTables(): void {
    if (this.indexed === this.frame) return;
    const entered: Frame[] = [];
    let target: Frame | null = this.frame;
    for (let left = this.indexed; left !== target;) {
      if (target !== null && target.height >= (left?.height ?? 0)) {
        entered.push(target);
        target = target.outer;
      } else {
        while (this.stack.at(-1)?.frame === left) this.pop();
        left = (left as Frame).outer;
      }
    }
    for (const frame of entered.reverse()) {
      frame.declarations?.forEach((uri, prefix) => this.push(prefix, uri, frame));
    }
    this.indexed = this.frame;
  }

  private push(prefix: string, uri: string, frame: Frame): void {
    const [shadowed, earlierOfUri] = [this.byPrefix.get(prefix), this.byUri.get(uri)];
    const binding = { prefix, uri, frame, shadowed, earlierOfUri };
    this.stack.push(binding);
    this.byPrefix.set(prefix, binding);
    this.byUri.set(uri, binding);
  }

  private pop(): void {
    const { stack } = this;
    const { prefix, uri, shadowed, earlierOfUri } = stack.pop() as IndexedDeclaration;
    this.byPrefix.set(prefix, shadowed);
    this.byUri.set(uri, earlierOfUri);
    if (this.byPrefix.size + this.byUri.size <= 4 * stack.length + 64) return;
    this.byPrefix = new Map(stack.map((binding) => [binding.prefix, binding]));
    this.byUri = new Map(stack.map((binding) => [binding.uri, binding]));
  }
}
