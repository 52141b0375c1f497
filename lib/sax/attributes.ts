// The objects in which a handler gets an element's attributes.
import { learnLayout } from '../v8/objects';
import { quote } from '../messages/printable';

/** The name of an element or attribute when namespaces are on. Compared by value. */
export type NSName = readonly [uri: string | null, localName: string];

/** @internal A namespaced name together with the way it was written. */
export interface QualifiedName {
  readonly name: NSName;
  readonly qname: string;
}

/** @internal Names and values, alternating: one array is the cheapest thing to build. */
export type Entries = readonly (string | QualifiedName)[];

/** @internal The declared types of an element's attributes, by qualified name. */
export type AttributeTypes = ReadonlyMap<string, string>;

/** Up to so many entries are searched one by one. */
const MAX_UNINDEXED = 64;
const indexes = new WeakMap<Entries, Map<string, number[]>>();

/** Where a long list has each name, so that reading all attributes by name stays linear. */
function placesOf(list: Entries, name: string): number[] {
  let index = indexes.get(list);
  if (!index) {
    indexes.set(list, (index = new Map<string, number[]>()));
    for (let at = 0; at < list.length; at += 2) {
      const entry = list[at];
      const keys = typeof entry === 'string' ? [entry] : [entry.qname, expandedKey(entry.name)];
      for (const key of keys) if (!index.get(key)?.push(at)) index.set(key, [at]);
    }
  }
  return index.get(name) ?? [];
}

function expandedKey([uri, localName]: NSName): string {
  return `${localName} ${uri?.slice(0, 1024)}`;
}

/** Assigns even `__proto__` as an ordinary key. */
export function setOwn<Value>(target: Record<string, Value>, key: string, value: Value): void {
  if (key !== '__proto__') target[key] = value;
  else {
    Object.defineProperty(target, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
  }
}

/**
 * An element's attributes, in document order with defaults last. They never change, and stay valid
 * after the callback.
 *
 * @example
 * startElement(name, attrs) {
 *   const id = attrs.get('id', 'none');
 *   for (const [key, value] of attrs) console.log(key, value);
 * }
 */
export class AttributesImpl<Name = string> implements Iterable<[Name, string]> {
  /** @internal */
  list: Entries;
  /** @internal */
  types: AttributeTypes | null = null;

  constructor(attrs?: Table) {
    this.list = attrs === undefined ? [] : [...new Map(pairsOf(attrs))].flat();
  }

  /** @internal */
  static of(list: Entries, types: AttributeTypes | null): AttributesImpl {
    const attrs = new AttributesImpl();
    attrs.list = list;
    attrs.types = types;
    return attrs;
  }

  /** How many there are. */
  getLength(): number {
    return this.list.length >> 1;
  }

  /** Their names, in a new array. */
  getNames(): Name[] {
    return this.collect((at) => this.nameAt(at));
  }

  /** The type that the DTD declares, such as `ID`, and otherwise `CDATA`. */
  getType(name: Name | string): string {
    const at = this.find(name);
    return (at >= 0 && this.types?.get(this.qnameAt(at))) || 'CDATA';
  }

  /** Throws if there is no such attribute. */
  getValue(name: Name | string): string {
    return this.valueAt(found(this.find(name), name));
  }

  /** The value; or the fallback, which is null unless given, if there is no such attribute. */
  get(name: Name | string): string | null;
  get<Fallback>(name: Name | string, fallback: Fallback): string | Fallback;
  get(name: Name | string, fallback: unknown = null): unknown {
    const at = this.find(name);
    return at < 0 ? fallback : this.valueAt(at);
  }

  /** Whether there is such an attribute. */
  has(name: Name | string): boolean {
    return this.find(name) >= 0;
  }

  /** The same as `getNames`. */
  keys(): Name[] {
    return this.getNames();
  }

  /** Their values, in a new array. */
  values(): string[] {
    const values = new Array<string>(this.getLength());
    for (let i = 0; i < values.length; i++) values[i] = this.valueAt(2 * i);
    return values;
  }

  /** Their names and values as pairs, in a new array. */
  items(): [Name, string][] {
    return this.collect((at) => [this.nameAt(at), this.valueAt(at)]);
  }

  [Symbol.iterator](): IterableIterator<[Name, string]> {
    return this.items()[Symbol.iterator]();
  }

  /** Their names as they were written, with prefixes. */
  getQNames(): string[] {
    return this.collect((at) => this.qnameAt(at));
  }

  /** The value, by the name as it was written. Throws if there is none. */
  getValueByQName(qname: string): string {
    return this.valueAt(found(this.findQName(qname), qname));
  }

  /** The name for one as it was written. Throws if there is none. */
  getNameByQName(qname: string): Name {
    return this.nameAt(found(this.findQName(qname), qname));
  }

  /** The name as it was written. Throws if there is none. */
  getQNameByName(name: Name | string): string {
    return this.qnameAt(found(this.find(name), name));
  }

  /** Another object with the same attributes. */
  copy(): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this) as object) as this, this);
  }

  /** A new plain object, keyed by qualified name. */
  toObject(): Record<string, string> {
    const object: Record<string, string> = {};
    for (let at = 0; at < this.list.length; at += 2) {
      setOwn(object, this.qnameAt(at), this.valueAt(at));
    }
    learnLayout(object, this.getLength());
    return object;
  }

  /** The same as `toObject`. */
  toJSON(): Record<string, string> {
    return this.toObject();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](
    _depth: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string {
    return `${this.constructor.name} ${inspect(this.toObject(), options)}`;
  }

  /** @internal */
  valueAt(at: number): string {
    return this.list[at + 1] as string;
  }

  /** @internal */
  qnameAt(at: number): string {
    return this.list[at] as string;
  }

  /** @internal */
  nameAt(at: number): Name {
    return this.list[at] as Name;
  }

  /** @internal */
  protected find(name: Name | string): number {
    return this.findQName(name as string);
  }

  /** @internal */
  findQName(qname: string): number {
    if (this.list.length > MAX_UNINDEXED) {
      return placesOf(this.list, qname).find((at) => this.qnameAt(at) === qname) ?? -1;
    }
    for (let at = 0; at < this.list.length; at += 2) if (this.qnameAt(at) === qname) return at;
    return -1;
  }

  private collect<Item>(itemAt: (at: number) => Item): Item[] {
    const items = new Array<Item>(this.getLength());
    for (let i = 0; i < items.length; i++) items[i] = itemAt(2 * i);
    return items;
  }
}

/** The attributes of `startElementNS`, whose names are `[uri, localName]`. A string names one in no namespace. */
export class AttributesNSImpl extends AttributesImpl<NSName> {
  /** Both arguments are Maps or lists of pairs. A name without a qname gets its local name. */
  constructor(
    attrs?: Iterable<readonly [NSName, string]>,
    qnames?: Iterable<readonly [NSName, string]>,
  ) {
    super();
    if (attrs === undefined) return;
    const values = byValue(attrs);
    const written = byValue(qnames ?? []);
    this.list = [...values].flatMap(([key, [name, value]]) => [
      { name, qname: written.get(key)?.[1] ?? name[1] },
      value,
    ]);
  }

  /** @internal */
  static ofNS(list: Entries, types: AttributeTypes | null): AttributesNSImpl {
    const attrs = new AttributesNSImpl();
    attrs.list = list;
    attrs.types = types;
    return attrs;
  }

  /** @internal */
  override qnameAt(at: number): string {
    return (this.list[at] as QualifiedName).qname;
  }

  /** @internal */
  override nameAt(at: number): NSName {
    return (this.list[at] as QualifiedName).name;
  }

  /** @internal */
  protected override find(given: NSName | string): number {
    const name: NSName = typeof given === 'string' ? [null, given] : given;
    if (this.list.length > MAX_UNINDEXED) {
      return placesOf(this.list, expandedKey(name)).find((at) => this.isAt(at, name)) ?? -1;
    }
    for (let at = 0; at < this.list.length; at += 2) if (this.isAt(at, name)) return at;
    return -1;
  }

  private isAt(at: number, name: NSName): boolean {
    const candidate = this.nameAt(at);
    return candidate[1] === name[1] && candidate[0] === name[0];
  }
}

function byValue(pairs: Iterable<readonly [NSName, string]>): Map<string, [NSName, string]> {
  const map = new Map<string, [NSName, string]>();
  // Python's empty dict ports to {}.
  if (!(Symbol.iterator in pairs) && Object.keys(pairs).length === 0) return map;
  for (const [[uri, localName], value] of pairs) {
    map.set(JSON.stringify([uri, localName]), [Object.freeze([uri, localName]), value]);
  }
  return map;
}

function found(at: number, name: unknown): number {
  if (at >= 0) return at;
  const [uri, localName] = Array.isArray(name) ? (name as unknown as NSName) : [null, String(name)];
  throw new RangeError(`there is no attribute ${quote(uri ? `{${uri}}${localName}` : localName)}`);
}
/** Where Python takes a dict of strings, we take an object, a Map or any iterable of pairs. */
export type Table = Readonly<Record<string, string>> | Iterable<readonly [string, string]>;

export function pairsOf(table: Table): Iterable<readonly [string, string]> {
  return Symbol.iterator in table ? table : Object.entries(table);
}
