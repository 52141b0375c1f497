// The names that front ends get, and a table that finds what belongs to one by its number.
import type { QualifiedName } from '../sax/attributes';
import { intern } from '../v8/strings';
import { declaredPrefix, XSI_NAMESPACE } from './syntax';

export function qualify(uri: string | null, localName: string, qname: string): QualifiedName {
  return Object.freeze({ name: Object.freeze([uri, localName] as const), qname });
}

export const enum NameKind {
  /** Namespaces are off, so the whole name counts as the local one. */
  Plain,
  Scoped,
  /** The option `prefixes` has a default namespace, so a path without a prefix means just that one. */
  Exact,
}

let latestId = 0;

/**
 * The name of an element or attribute. The reader gives the same object for the same name nearly always,
 * also from one document to the next. That is good enough for a cache, but no test of equality.
 */
export class Name {
  readonly id = ++latestId;
  /** The prefix that an attribute of this name declares. */
  readonly declares: string | null;
  /** Whether it is in the namespace of `xsi:type` and `xsi:nil`. */
  readonly isXsi: boolean;
  private knownQualified: QualifiedName | null = null;
  private keyPrefix = '';
  private key: string;

  constructor(
    readonly qname: string,
    readonly uri: string | null = null,
    readonly localName = qname,
    readonly kind = NameKind.Plain,
  ) {
    this.declares = declaredPrefix((this.key = qname));
    this.isXsi = uri === XSI_NAMESPACE;
  }

  /** The name as a SAX handler gets it. */
  get qualified(): QualifiedName {
    return (this.knownQualified ??= qualify(this.uri, this.localName, this.qname));
  }

  /** Returns a key such as "@id". A new string would be looked up by its characters for each object. */
  keyWith(prefix: string): string {
    if (prefix !== this.keyPrefix) {
      this.keyPrefix = prefix;
      this.key = intern(prefix + this.qname);
    }
    return this.key;
  }
}

/** A document of ever new names must not fill the memory, so a table starts afresh once it has this many slots. */
const MAX_SLOTS = 2048;
const LONGEST_KEPT = 512;

/** Remembers a value for each name. It is a hash table of the ids, so it keeps no name alive. */
export class NameCache<Value> {
  private ids = [0, 0];
  private values: (Value | undefined)[] = [undefined, undefined];
  private size = 0;

  get({ id }: Name): Value | undefined {
    const { ids } = this;
    const mask = ids.length - 1;
    for (let at = id & mask; ; at = (at + 1) & mask) {
      if (ids[at] === id) return this.values[at];
      if (ids[at] === 0) return undefined;
    }
  }

  /** Returns the value. The name must not be in the table. */
  set({ id, qname, uri }: Name, value: Value, maxSlots = MAX_SLOTS): Value {
    if (qname.length + (uri?.length ?? 0) > LONGEST_KEPT) return value;
    if (2 * this.size >= this.ids.length) this.grow(maxSlots);
    this.insert(id, value);
    return value;
  }

  private insert(id: number, value: Value | undefined): void {
    const mask = this.ids.length - 1;
    let at = id & mask;
    while (this.ids[at] !== 0) at = (at + 1) & mask;
    this.ids[at] = id;
    this.values[at] = value;
    this.size++;
  }

  private grow(maxSlots: number): void {
    const { ids, values } = this;
    const length = ids.length < maxSlots ? 2 * ids.length : 2;
    this.ids = Array.from({ length }, () => 0);
    this.values = Array.from({ length }, () => undefined);
    this.size = 0;
    if (length > ids.length) ids.forEach((id, at) => id !== 0 && this.insert(id, values[at]));
  }
}
