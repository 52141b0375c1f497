// Turns a value of any shape into markup. It calls the tag writer itself, which is faster than events.
import type { PathState } from '../matching/paths';
import type { Frame } from '../sax/namespace-scope';
import { declaredPrefix, isWhitespace } from '../sax/syntax';
import type { EncodedName } from './encoded-name';
import { KeyNamer, type Naming } from './key-namer';
import type { ValueOptions } from './options';
import { pathOf, refuse, type PathStep } from './refusal';
import type { Reshaper } from './reshaper';
import type { TagWriter } from './tag-writer';
import {
  childrenOf,
  dataOf,
  fieldsOf,
  hasOnlyNodes,
  hasText,
  isLexical,
  isNode,
  kindOf,
  looksLikeNode,
  Markup,
  textOf,
  type Fields,
  type Node,
} from './values';

export interface SerializerOptions extends Naming, Pick<ValueOptions, 'shape'> {
  /** The line end and indentation of the top level, or null for no indentation. */
  margin: string | null;
  /** The whitespace for one level of indentation. */
  unit: string;
  /** Whether each top-level element declares all of the program's prefixes. */
  declaresPrefixes?: boolean;
  /** Whether the value is to be a document's root. */
  isRoot: boolean;
  reshaper?: Reshaper | null;
  /** With a schema: the names of the elements that are open around the value. */
  around?: string[];
}

/** Something at the top level of a value. The kind `markup` is a comment or an instruction. */
export interface Piece {
  kind: 'element' | 'text' | 'markup';
  markup: string;
}

/** An element that is being written. The chain of them gives an error its path. */
interface Level extends PathStep {
  outer: Level | null;
  depth: number;
  /** The object at the last depth that was a power of two. A circle leads back to one of those. */
  landmark: object;
  /** The scope around the element. */
  frame: Frame;
  /**
   * Whether the element's object may have keys other than attributes, and the key `#order`. `plainTag` visits every
   * key anyway, and so spares `element` a second loop and a lookup.
   */
  mayHaveChildren: boolean;
  mayHaveOrder: boolean;
  /** How far it has got along the paths of the option `raw`. */
  paths: PathState | null;
}

/** Markup, or the writing of an element that was too deep for the call stack. */
type Part = string | (() => void);

const MAX_RECURSION = 400;

export class Serializer {
  /** Where our bytes begin in the writer's buffer, and the parts that come before them. */
  private readonly start: number;
  private readonly parts: Part[] = [];
  private level: Level | null = null;
  /** The key and index of the current value, within that level. */
  private key = '';
  private index = -1;
  private maxDepth = MAX_RECURSION;
  private readonly namer: KeyNamer;
  private readonly checksNames: boolean;

  constructor(
    private readonly writer: TagWriter,
    private readonly options: SerializerOptions,
  ) {
    this.start = writer.out.length;
    this.namer = new KeyNamer(writer, options);
    this.checksNames = Boolean(options.prefixes ?? options.onUnbound);
  }

  get path(): string {
    return pathOf({ key: this.key, index: this.index, outer: this.level });
  }

  piecesOf(given: unknown): Piece[] {
    const { shape, isRoot, reshaper } = this.options;
    const value = fieldsOf(given);
    const pieces: Piece[] = [];
    const add = (key: string, write: () => unknown): void => {
      // At the start of the output, U+FEFF would be taken for a byte-order mark.
      const markup = this.run(write);
      const kind = kindOf(key);
      if (markup !== '') {
        pieces.push({
          kind,
          markup: kind === 'text' ? markup.replace(/^\uFEFF/, '&#65279;') : markup,
        });
      }
    };

    let { margin } = this.options;
    if (shape ? shape !== 'compact' : looksLikeNode(value, isRoot)) {
      if (!isNode(value)) refuse('a node must have a name, and an array of children');
      const top = value.name === '#fragment' ? value.children : [value];
      if (top.some((child) => typeof child === 'string' && !isWhitespace(child))) margin = null;
      for (const child of top) {
        if (isNode(child)) add(child.name, () => this.node(child, margin));
        else add('#text', () => this.text(child, false));
      }
      return pieces;
    }
    const fields = reshaper?.withUsualKeys(value) ?? value;
    if (hasText(fields)) margin = null;
    for (const { key, index, value: child } of childrenOf(fields, true)) {
      add(key, () => this.child(key, index, child, false, null, margin));
    }
    return pieces;
  }

  /** Writes one top-level element, with all that is deferred inside it. */
  private run(write: () => unknown): string {
    const { out, scope } = this.writer;
    const { frame } = scope;
    let markup = '';
    for (let pending: Part[] = [write], next; (next = pending.pop()) !== undefined;) {
      if (typeof next === 'string') markup += next;
      else {
        next();
        pending.push(out.takeSince(this.start));
        while (this.parts.length > 0) pending.push(this.parts.pop() as Part);
      }
    }
    [this.level, this.maxDepth, scope.frame] = [null, MAX_RECURSION, frame];
    return markup;
  }

  private defer(write: () => void): void {
    const { level, writer } = this;
    const { frame } = writer.scope;
    this.parts.push(writer.out.takeSince(this.start), () => {
      [this.level, writer.scope.frame] = [level, frame];
      this.maxDepth = (level as Level).depth + MAX_RECURSION;
      write();
    });
  }

  private element(key: string, index: number, value: unknown, margin: string | null): void {
    const { reshaper, unit } = this.options;
    this.locate(key, index);
    const given = typeof value === 'object' && value !== null ? dataOf(value) : textOf(value);
    if (typeof given === 'string' && !reshaper) return this.leaf(key, given);
    if (this.level?.depth === this.maxDepth) return this.deferElement(key, index, given, margin);
    const reshaped = reshaper?.apply(key, given, this.level?.paths ?? null);
    const data = reshaped?.fields ?? (given as Fields);
    const name = this.open(typeof given === 'string' ? data : given, data, '@', undefined);
    const level = this.level as Level;
    if (!level.mayHaveChildren) return this.close(name, true, margin);
    if (reshaped) level.paths = reshaped.paths;
    if (margin !== null && (hasText(data) || data['@xml:space'] === 'preserve')) margin = null;
    const inner = margin === null ? null : margin + unit;

    let isEmpty = true;
    if (level.mayHaveOrder && data['#order'] !== undefined) {
      for (const { key: childKey, index: i, value: child } of childrenOf(data)) {
        isEmpty = this.child(childKey, i, child, isEmpty, inner, inner);
      }
      return this.close(name, isEmpty, margin);
    }
    // This does what `childrenOf` does, without making a list.
    for (const childKey in data) {
      if (
        childKey.charCodeAt(0) === 0x40 ||
        !Object.prototype.hasOwnProperty.call(data, childKey)
      ) {
        continue;
      }
      const child = data[childKey];
      if (!Array.isArray(child) || childKey === '#text') {
        isEmpty = this.child(childKey, -1, child, isEmpty, inner, inner);
      } else {
        for (let i = 0; i < child.length; i++) {
          isEmpty = this.child(childKey, i, child[i], isEmpty, inner, inner);
        }
      }
    }
    this.close(name, isEmpty, margin);
  }

  /** `before` is written ahead of the child, whose own `margin` that is unless it stands at the top. */
  private child(
    key: string,
    index: number,
    value: unknown,
    isEmpty: boolean,
    before: string | null,
    margin: string | null,
  ): boolean {
    if (value === undefined) return isEmpty;
    if (!isLexical(key)) {
      this.beginChild(isEmpty, before);
      this.element(key, index, value, margin);
      return false;
    }
    this.locate(key, index);
    if (key === '#text') return this.text(value, isEmpty);
    if (value === null) return isEmpty;
    this.beginChild(isEmpty, before);
    this.writer.lexical(key, textOf(value));
    return false;
  }

  /** A closure in `element` would make V8 allocate that method's arguments at each call. */
  private deferElement(...args: Parameters<Serializer['element']>): void {
    this.defer(() => this.element(...args));
  }

  private leaf(key: string, text: string): void {
    const { writer } = this;
    const { frame } = writer.scope;
    let name = this.nameAsWritten(key, undefined);
    if (name === null) name = this.qualifiedTag(key, {}, '', undefined);
    else writer.out.addPacked(name.startTag);
    writer.scope.frame = frame;
    if (text === '') return writer.endEmpty(name);
    writer.out.addByte(0x3e);
    writer.text(text);
    writer.out.addPacked(name.endTag);
  }

  private node(node: Node, margin: string | null): void {
    if (this.level?.depth === this.maxDepth) return this.defer(this.node.bind(this, node, margin));
    this.locate(node.name, -1);
    if (isLexical(node.name)) {
      return this.writer.lexical(node.name, node.children.map(textOf).join(''));
    }
    const attributes = dataOf(node.attributes ?? {});
    if (typeof attributes === 'string') refuse('the attributes must be an object');
    const name = this.open(node, attributes, '', node.uri);
    // The shape `element` has its text apart.
    const children = node.text ? [node.text, ...node.children] : node.children;
    if (margin !== null && (!hasOnlyNodes(children) || attributes['xml:space'] === 'preserve')) {
      margin = null;
    }
    const inner = margin === null ? null : margin + this.options.unit;

    let isEmpty = true;
    for (const child of children) {
      if (isNode(child)) {
        isEmpty = this.beginChild(isEmpty, inner);
        this.node(child, inner);
      } else if (inner === null) {
        this.locate('', -1);
        isEmpty = this.text(child, isEmpty);
      }
    }
    this.close(name, isEmpty, margin);
  }

  /** Writes the current key's start tag. An attribute's key in `fields` begins with `marker`. */
  private open(object: object, fields: Fields, marker: '@' | '', uri: Node['uri']): EncodedName {
    const { key, index, level: outer, writer } = this;
    if (object === outer?.landmark) refuse('the value contains itself');
    const depth = outer === null ? 1 : outer.depth + 1;
    const landmark = outer !== null && (depth & (depth - 1)) !== 0 ? outer.landmark : object;
    const { frame } = writer.scope;
    const { length } = writer.out;
    const name = this.nameAsWritten(key, uri);
    const level = {
      outer,
      key,
      index,
      depth,
      landmark,
      frame,
      mayHaveChildren: false,
      mayHaveOrder: false,
      paths: null,
    };
    this.level = level;
    if (name !== null && this.plainTag(name, fields, marker, level)) return name;

    this.level = outer;
    writer.scope.frame = frame;
    writer.out.length = length;
    this.locate(key, index);
    const qualified = this.qualifiedTag(key, fields, marker, uri);
    this.level = level;
    level.mayHaveChildren = level.mayHaveOrder = true;
    return qualified;
  }

  /** Returns null if the element's namespace needs thought. */
  private nameAsWritten(key: string, uri: Node['uri']): EncodedName | null {
    if (key.charCodeAt(0) === 0x7b) return null;
    const name = this.writer.spelling.name(key);
    if (!this.checksNames && uri === undefined) return name;
    return this.level !== null && this.namer.isAsWritten(name, false, uri) ? name : null;
  }

  /** Returns false at an attribute whose namespace needs thought, and the caller then starts again. */
  private plainTag(name: EncodedName, fields: Fields, marker: '@' | '', level: Level): boolean {
    const { writer } = this;
    writer.out.addPacked(name.startTag);
    let prefix = '';
    for (const key in fields) {
      if (marker !== '' && key.charCodeAt(0) !== 0x40) {
        level.mayHaveChildren = true;
        level.mayHaveOrder ||= key === '#order';
        continue;
      }
      const value = fields[key];
      if (value === undefined || value === null) continue;
      if (!Object.prototype.hasOwnProperty.call(fields, key)) continue;
      if (key.charCodeAt(marker.length) === 0x7b) return false;
      this.locate(key, -1);
      const attribute = writer.spelling.name(key, marker.length);
      if (this.checksNames) {
        // Two prefixes may stand for one namespace, and so name one attribute twice.
        if (attribute.prefix !== '' && attribute.prefix !== (prefix ||= attribute.prefix)) {
          return false;
        }
        if (!this.namer.isAsWritten(attribute, true)) return false;
      }
      writer.attribute(attribute, textOf(value));
    }
    return true;
  }

  private qualifiedTag(key: string, fields: Fields, marker: string, uri: Node['uri']): EncodedName {
    const { writer, namer, index } = this;
    const { prefixes, declaresPrefixes } = this.options;
    writer.enterElement();
    for (const [prefix, given] of (this.level === null && declaresPrefixes && prefixes) || []) {
      if (writer.scope.uriOf(prefix) !== given) writer.declare(prefix, given);
    }
    const attributes: [name: string, value: string][] = [];
    for (const [field, value] of Object.entries(fields)) {
      if (!field.startsWith(marker) || value === undefined || value === null) continue;
      this.locate(`${key}${index < 0 ? '' : `[${index}]`}/${field}`, -1);
      const [name, text] = [field.slice(marker.length), writer.spelling.allowed(textOf(value))];
      const prefix = declaredPrefix(name);
      if (prefix !== null) writer.declare(prefix, text);
      attributes.push([name, text]);
    }
    this.locate(key, index);
    return writer.qualifiedTag(...namer.nameTag(key, uri, attributes));
  }

  /** These two return the new value of `isEmpty`. */
  private text(value: unknown, isEmpty: boolean): boolean {
    const isMarkup = value instanceof Markup;
    const text = isMarkup ? value.checkedIn(this.writer) : textOf(value);
    if (text === '') return isEmpty;
    this.beginChild(isEmpty, null);
    if (isMarkup) this.writer.out.add(text);
    else this.writer.text(text);
    return false;
  }

  private beginChild(isEmpty: boolean, margin: string | null): false {
    const { out } = this.writer;
    if (out.isFull) this.parts.push(out.takeSince(this.start));
    if (isEmpty) out.addByte(0x3e);
    if (margin !== null) this.writer.margin(margin);
    return false;
  }

  private close(name: EncodedName, isEmpty: boolean, margin: string | null): void {
    const { writer } = this;
    if (isEmpty) writer.endEmpty(name);
    else {
      if (margin !== null) writer.margin(margin);
      writer.out.addPacked(name.endTag);
    }
    const level = this.level as Level;
    writer.scope.frame = level.frame;
    this.level = level.outer;
  }

  private locate(key: string, index: number): void {
    this.key = key;
    this.index = index;
  }
}
