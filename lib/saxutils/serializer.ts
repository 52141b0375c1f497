// Turns objects of any shape into markup. It writes bytes itself, which is faster than sending events.
import { describeType } from '../input/chunk-reader';
import { quote } from '../sax/printable';
import { isWhitespace } from '../sax/syntax';
import { ByteBuffer, pack } from './byte-buffer';
import { encodedNameOf, type EncodedName } from './encoded-name';
import { IN_TEXT, IN_VALUE } from './markup';
import { TagNamer } from './namer';
import { PrefixBindings } from './prefix-bindings';
import { ValueReader, type Fields } from './value-reader';

export interface SerializerOptions {
  /** The whitespace for one level of indentation. */
  unit?: string;
  longEmptyElements?: boolean;
  replacesInvalid?: boolean;
  /** The program's prefixes, and whether each top-level element declares all of them. */
  prefixes?: ReadonlyMap<string, string> | null;
  declaresPrefixes?: boolean;
  /** Returns the prefixes in force where the markup will stand, for the serializer to change. */
  inherited?: () => PrefixBindings;
  /** Throws for a name that the output's encoding cannot hold. */
  checkName?: (name: string) => unknown;
}

/** A top-level element, or top-level text. */
export interface Piece {
  markup: string;
  isText: boolean;
}

interface Node {
  name: string;
  attributes?: Fields | null;
  children: unknown[];
  text?: unknown;
  uri?: string | null;
}

/** An element that was too deep for the call stack, and is written after the rest has returned. */
interface Deferred {
  write: () => void;
  keys: (string | number)[];
  objects: object[];
  bindings: PrefixBindings | null;
}

const EMPTY_TAG_END = pack('/>');
const MAX_RECURSION = 400;

function isNode(value: unknown): value is Node {
  const { name, children } = value as Partial<Node>;
  return typeof name === 'string' && Array.isArray(children);
}

export class Serializer extends ValueReader {
  /** The latest bytes, and the strings and deferred elements that come before them. */
  private readonly out = new ByteBuffer();
  private parts: (string | Deferred)[] = [];
  /** The objects on the way to the current value, in which a circle would show. */
  private objects: object[] = [];
  private recursion = 0;
  /** This stays null as long as no name has needed a namespace. */
  private bindings: PrefixBindings | null = null;
  private readonly unit: string;

  constructor(private readonly options: SerializerOptions) {
    super(options.replacesInvalid);
    this.unit = options.unit ?? '';
  }

  /** `margin` is the line end and indentation of the top level, or null for no indentation. */
  serialize(value: unknown, margin: string | null): Piece[] {
    if (
      typeof value !== 'object' ||
      value === null ||
      Array.isArray(value) ||
      value instanceof Date
    ) {
      this.refuse(
        `the value must be an object with a key for each element, not ${describeType(value)}`,
      );
    }
    const pieces: Piece[] = [];
    const addText = (text: unknown): void => {
      const markup = this.escaped(this.textOf(text), '');
      if (markup !== '') pieces.push({ markup, isText: true });
    };
    const addElement = (write: () => void): void =>
      void pieces.push({ markup: this.run(write), isText: false });

    if (isNode(value)) {
      const top = value.name === '#fragment' ? value.children : [value];
      if (top.some((child) => typeof child === 'string' && !isWhitespace(child))) margin = null;
      for (const child of top) {
        if (typeof child === 'object' && child !== null && isNode(child)) {
          addElement(() => this.node(child, margin, true));
        } else addText(child);
      }
      return pieces;
    }
    const fields = this.fieldsOf(value);
    if (this.hasText(fields)) margin = null;
    for (const [key, child] of Object.entries(fields)) {
      this.keys = [key];
      if (key === '#text') addText(child);
      else if (!Array.isArray(child)) {
        if (child !== undefined) addElement(() => this.element(key, child, margin, true));
      } else {
        child.forEach((item: unknown, index) => {
          this.keys = [key, index];
          if (item !== undefined) addElement(() => this.element(key, item, margin, true));
        });
      }
    }
    return pieces;
  }

  /** Writes one top-level element, with all that is deferred inside it. */
  private run(write: () => void): string {
    let markup = '';
    const pending: (string | Deferred)[] = [
      { write, keys: this.keys, objects: [], bindings: null },
    ];
    for (let next; (next = pending.pop()) !== undefined;) {
      if (typeof next === 'string') {
        markup += next;
        continue;
      }
      ({ keys: this.keys, objects: this.objects, bindings: this.bindings } = next);
      next.write();
      pending.push(this.out.takeSince(0));
      while (this.parts.length > 0) pending.push(this.parts.pop() as string | Deferred);
    }
    return markup;
  }

  private element(key: string, value: unknown, margin: string | null, isTop: boolean): void {
    const isObject = typeof value === 'object' && value !== null && !(value instanceof Date);
    const needsNamer = this.options.prefixes || key.charCodeAt(0) === 0x7b;
    if (!isObject && !needsNamer) return this.leaf(this.encodeName(key), this.textOf(value));
    const fields = isObject ? this.fieldsOf(value) : { '#text': value };
    if (this.recursion === MAX_RECURSION) {
      return this.defer(() => this.element(key, value, margin, false));
    }
    this.objects.push(fields);
    const name = this.startTag(key, fields, '@', undefined, isTop);
    if (margin !== null && (this.hasText(fields) || fields['@xml:space'] === 'preserve')) {
      margin = null;
    }
    const inner = margin === null ? null : margin + this.unit;

    let isEmpty = true;
    const { keys } = this;
    this.recursion++;
    for (const childKey in fields) {
      if (
        childKey.charCodeAt(0) === 0x40 ||
        !Object.prototype.hasOwnProperty.call(fields, childKey)
      ) {
        continue;
      }
      const child = fields[childKey];
      if (child === undefined) continue;
      keys.push(childKey);
      if (childKey === '#text') {
        const text = this.textOf(child);
        if (text !== '') isEmpty = this.beginChild(isEmpty, null);
        this.addText(text);
      } else if (Array.isArray(child)) {
        const last = keys.push(0) - 1;
        for (let index = 0; index < child.length; index++) {
          if (child[index] === undefined) continue;
          keys[last] = index;
          isEmpty = this.beginChild(isEmpty, inner);
          this.element(childKey, child[index], inner, false);
        }
        keys.pop();
      } else {
        isEmpty = this.beginChild(isEmpty, inner);
        this.element(childKey, child, inner, false);
      }
      keys.pop();
    }
    this.recursion--;
    this.endTag(name, isEmpty, margin);
  }

  private node(node: Node, margin: string | null, isTop: boolean): void {
    if (this.recursion === MAX_RECURSION) return this.defer(() => this.node(node, margin, false));
    const { keys } = this;
    keys.push(node.name);
    this.objects.push(node);
    const attributes = this.fieldsOf(node.attributes ?? {});
    const name = this.startTag(node.name, attributes, '', node.uri, isTop);
    // The shape `element` has its text apart.
    const children = node.text ? [node.text, ...node.children] : node.children;
    if (margin !== null) {
      const isOldIndent = (child: unknown): boolean =>
        typeof child === 'string' && child.includes('\n') && isWhitespace(child);
      const isElement = (child: unknown): boolean =>
        typeof child === 'object' && !(child instanceof Date);
      const hasOnlyElements =
        children.some(isElement) &&
        children.every((child) => isElement(child) || isOldIndent(child));
      if (!hasOnlyElements || attributes['xml:space'] === 'preserve') margin = null;
    }
    const inner = margin === null ? null : margin + this.unit;

    let isEmpty = true;
    this.recursion++;
    for (const child of children) {
      if (typeof child === 'object' && child !== null && isNode(child)) {
        isEmpty = this.beginChild(isEmpty, inner);
        this.node(child, inner, false);
      } else if (inner === null && child !== '') {
        isEmpty = this.beginChild(isEmpty, null);
        this.addText(this.textOf(child));
      } else if (typeof child === 'object') {
        this.textOf(child); // This refuses an object that is not a node.
      }
    }
    this.recursion--;
    keys.pop();
    this.endTag(name, isEmpty, margin);
  }

  private leaf(name: EncodedName, text: string): void {
    const { out } = this;
    out.addPacked(name.startTag);
    if (text === '' && !this.options.longEmptyElements) return out.addPacked(EMPTY_TAG_END);
    out.addByte(0x3e);
    this.addText(text);
    out.addPacked(name.endTag);
  }

  private addText(text: string): void {
    if (!this.out.addEscaped(text, IN_TEXT)) this.out.add(this.escaped(text, ''));
  }

  /** Writes the tag without its ">". An attribute's key in `fields` begins with `marker`. */
  private startTag(
    key: string,
    fields: Fields,
    marker: '@' | '',
    uri: Node['uri'],
    isTop: boolean,
  ): EncodedName {
    this.bindings?.enterElement();
    if (this.options.prefixes || uri !== undefined || key.charCodeAt(0) === 0x7b) {
      return this.namespacedTag(key, fields, marker, uri, isTop);
    }
    const name = this.encodeName(key);
    const start = this.out.length;
    this.out.addPacked(name.startTag);
    for (const attribute in fields) {
      if (marker !== '' && attribute.charCodeAt(0) !== 0x40) continue;
      const value = fields[attribute];
      if (
        value === undefined ||
        value === null ||
        !Object.prototype.hasOwnProperty.call(fields, attribute)
      ) {
        continue;
      }
      const first = attribute.charCodeAt(marker.length);
      if (first === 0x7b) {
        this.out.length = start;
        return this.namespacedTag(key, fields, marker, uri, isTop);
      }
      this.keys.push(attribute);
      this.addAttribute(this.encodeName(attribute, marker.length), this.textOf(value));
      this.keys.pop();
    }
    return name;
  }

  private namespacedTag(
    key: string,
    fields: Fields,
    marker: '@' | '',
    uri: Node['uri'],
    isTop: boolean,
  ): EncodedName {
    const { prefixes = null, declaresPrefixes } = this.options;
    const namer = new TagNamer(prefixes, (this.bindings ??= this.bindingsSoFar(marker)));
    const attributes: [key: string, value: string][] = [];
    for (const [attribute, value] of Object.entries(fields)) {
      if (!attribute.startsWith(marker) || value === undefined || value === null) continue;
      this.keys.push(attribute);
      attributes.push([attribute, this.textOf(value)]);
      this.keys.pop();
    }

    let written: string, names: string[];
    try {
      if (isTop && declaresPrefixes) {
        for (const [prefix, given] of prefixes ?? []) namer.declare(prefix, given);
      }
      for (const [attribute, value] of attributes) {
        namer.noteAttribute(attribute.slice(marker.length), value);
      }
      written = namer.nameOf(key, false, uri);
      names = attributes.map(([attribute]) => namer.nameOf(attribute.slice(marker.length), true));
    } catch (error) {
      this.refuse((error as Error).message.replace('cannot write XML: ', ''));
    }
    if (new Set(names).size < names.length) this.refuse('two keys stand for the same attribute');
    const name = this.encodeName(written);
    this.out.addPacked(name.startTag);
    for (const [declaration, value] of namer.commit()) {
      this.addAttribute(this.encodeName(declaration), value);
    }
    attributes.forEach(([attribute, value], i) => {
      this.keys.push(attribute);
      this.addAttribute(this.encodeName(names[i]), value);
      this.keys.pop();
    });
    return name;
  }

  private addAttribute(name: EncodedName, value: string): void {
    const { out } = this;
    out.addPacked(name.attribute);
    if (!out.addEscaped(value, IN_VALUE)) out.add(this.escaped(value, '"'));
    out.addByte(0x22);
  }

  /** Catches up with the open elements, for the first name that needs a namespace. */
  private bindingsSoFar(marker: '@' | ''): PrefixBindings {
    const bindings = this.options.inherited?.() ?? new PrefixBindings();
    for (const object of this.objects) {
      bindings.enterElement();
      for (const [key, uri] of Object.entries(
        (marker ? object : (object as Node).attributes) ?? {},
      )) {
        const prefix = /^@?xmlns(?::(.*))?$/.exec(key.startsWith(marker) ? key : '');
        if (prefix) bindings.bind(prefix[1] ?? '', String(uri));
      }
    }
    return bindings;
  }

  /** Returns false, which is the new value of `isEmpty`. */
  private beginChild(isEmpty: boolean, margin: string | null): false {
    const { out } = this;
    if (out.isFull) this.parts.push(out.takeSince(0));
    if (isEmpty) out.addByte(0x3e);
    if (margin !== null) this.addMargin(margin);
    return false;
  }

  private addMargin(margin: string): void {
    if (!this.out.addEscaped(margin, IN_TEXT)) this.out.add(margin);
  }

  private endTag(name: EncodedName, isEmpty: boolean, margin: string | null): void {
    const { out } = this;
    if (isEmpty && !this.options.longEmptyElements) out.addPacked(EMPTY_TAG_END);
    else {
      if (isEmpty) out.addByte(0x3e);
      else if (margin !== null) this.addMargin(margin);
      out.addPacked(name.endTag);
    }
    this.objects.pop();
    this.bindings?.leaveElement();
  }

  private defer(write: () => void): void {
    const { keys, objects } = this;
    const seen = new Set<object>();
    if (objects.some((object) => seen.size === seen.add(object).size)) {
      this.refuse('the value contains itself');
    }
    const bindings = this.bindings?.fork() ?? null;
    this.parts.push(this.out.takeSince(0), {
      write,
      keys: keys.slice(),
      objects: objects.slice(),
      bindings,
    });
  }

  /** The name is `key` from the index `from` on. */
  private encodeName(key: string, from = 0): EncodedName {
    const encoded = encodedNameOf(key, from);
    if (encoded === null) this.refuse(`${quote(key.slice(from))} is not a name`);
    if (!encoded.isAscii) this.options.checkName?.(encoded.name);
    return encoded;
  }

  private hasText(fields: Fields): boolean {
    return (fields['#text'] ?? '') !== '';
  }
}
