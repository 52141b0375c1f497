// Turns a value of any shape into markup. It calls the tag writer itself, which is faster than events.
import type { PathState } from '../matching/paths';
import type { Frame } from '../xml/namespace-scope';
import { quote } from '../messages/printable';
import { declaredPrefix, isWhitespace } from '../xml/syntax';
import type { EncodedName } from './encoded-name';
import { KeyNamer, type Naming } from './key-namer';
import type { ValueOptions } from './options';
import { pathOf, refuse, type Guesses, type KeyStep } from './refusal';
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
  strayKeyOf,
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
  guesses: Guesses;
  reshaper?: Reshaper | null;
  /** These two are the options `keepOrder`, and `prefixes` with the value 'none'. */
  keepOrder?: boolean;
  hasLocalNames?: boolean;
  /** With a schema: the names of the elements that are open around the value. */
  around?: string[];
}

/** Something at the top level of a value. The kind `markup` is a comment or an instruction. */
export interface Piece {
  kind: 'element' | 'text' | 'markup';
  markup: string;
}

/** An element that is being written. The chain of them gives an error its path. */
interface Level extends KeyStep {
  outer: Level | null;
  depth: number;
  /** The object at the last depth that was a power of two. A circle leads back to one of those. */
  landmark: object;
  /** The scope around the element. */
  frame: Frame;
  /** Whether it has no content so far, so that its start tag lacks the ">". */
  isEmpty: boolean;
  /**
   * Whether the element's object may have keys other than attributes, and the key `#order`. `plainTag` visits every
   * key anyway, and so spares `element` a second loop and a lookup.
   */
  mayHaveChildren: boolean;
  mayHaveOrder: boolean;
  /** How far it has got along the paths of the option `raw`. */
  paths: PathState | null;
}

/** Recursion is faster than a list of what is to do, so it is used up to this depth. */
const MAX_RECURSION = 400;
/** Getters can make a value endless without any circle. No document that is read comes near this depth. */
const MAX_DEPTH = 1_000_000;

export class Serializer {
  /** Where our bytes begin in the writer's buffer, and what has been taken out of it because it was full. */
  private readonly start: number;
  private taken = '';
  private staysInBuffer = false;
  /** What is still to do for the elements below MAX_RECURSION, with the next step last. */
  private pending: (() => void)[] | null = null;
  private level: Level | null = null;
  /** The key and index of the current value, within that level. */
  private key = '';
  private index = -1;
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

  piecesOf(value: unknown): Piece[] {
    const pieces: Piece[] = [];
    this.writeTop(value, (key) => {
      const kind = kindOf(key);
      const markup = this.taken + this.writer.out.takeSince(this.start);
      this.taken = '';
      if (markup === '') return;
      // At the start of the output, U+FEFF would be taken for a byte-order mark.
      pieces.push({
        kind,
        markup: kind === 'text' ? markup.replace(/^\uFEFF/, '&#65279;') : markup,
      });
    });
    return pieces;
  }

  writeInPlace(value: unknown): void {
    this.staysInBuffer = true;
    this.writeTop(value, null);
  }

  /** Calls `written` after each thing at the top level. */
  private writeTop(given: unknown, written: ((key: string) => void) | null): void {
    const { shape, isRoot, reshaper } = this.options;
    const value = fieldsOf(given);
    let { margin } = this.options;
    if (shape ? shape !== 'compact' : looksLikeNode(value, isRoot)) {
      if (!isNode(value)) refuse('a node must have a name, and an array of children');
      const top = value.name === '#fragment' ? value.children : [value];
      if (top.some((child) => typeof child === 'string' && !isWhitespace(child))) margin = null;
      for (const child of top) {
        if (isNode(child)) this.node(child, margin);
        else this.text(child);
        written?.(isNode(child) ? child.name : '#text');
      }
      return;
    }
    const fields = reshaper?.withUsualKeys(value) ?? value;
    if (margin !== null && hasText(fields)) margin = null;
    for (const { key, index, value: child } of childrenOf(fields, true)) {
      this.child(key, index, child, margin);
      written?.(key);
    }
  }

  /** Writes the children of the open element, and closes it. Beyond MAX_RECURSION, that is only planned. */
  private writeChildren<Child>(
    children: readonly Child[],
    write: (child: Child, index: number) => void,
    close: () => void,
  ): void {
    if ((this.level as Level).depth < MAX_RECURSION) return (children.forEach(write), close());
    const isOutermost = this.pending === null;
    const pending = (this.pending ??= []);
    let next = 0;
    const step = (): void => {
      if (next === children.length) return close();
      pending.push(step);
      write(children[next], next++);
    };
    pending.push(step);
    if (!isOutermost) return;
    while (pending.length > 0) pending.pop()?.();
    this.pending = null;
  }

  private element(key: string, index: number, value: unknown, margin: string | null): void {
    const { reshaper, unit } = this.options;
    this.locate(key, index);
    const given = typeof value === 'object' && value !== null ? dataOf(value) : textOf(value);
    if (typeof given === 'string' && !reshaper) return this.leaf(key, given);
    const reshaped = reshaper?.apply(key, given, this.level?.paths ?? null);
    const data = reshaped?.fields ?? (given as Fields);
    const name = this.open(
      typeof given === 'string' ? data : (value as object),
      data,
      '@',
      undefined,
    );
    const level = this.level as Level;
    if (!level.mayHaveChildren) return this.close(name, margin);
    if (reshaped) level.paths = reshaped.paths;
    if (margin !== null && (hasText(data) || data['@xml:space'] === 'preserve')) margin = null;
    const inner = margin === null ? null : margin + unit;

    if (level.depth >= MAX_RECURSION || (level.mayHaveOrder && data['#order'] !== undefined)) {
      return this.listedChildren(data, name, margin, inner);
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
      if (!Array.isArray(child) || childKey === '#text') this.child(childKey, -1, child, inner);
      else for (let i = 0; i < child.length; i++) this.child(childKey, i, child[i], inner);
    }
    this.close(name, margin);
  }

  /** These closures would make V8 allocate the arguments of `element` at each call, if they stood there. */
  private listedChildren(
    data: Fields,
    name: EncodedName,
    margin: string | null,
    inner: string | null,
  ): void {
    const close = (): void => this.close(name, margin);
    if ((data['#order'] ?? null) !== null) {
      return this.writeChildren(
        childrenOf(data),
        ({ key, index, value }) => this.child(key, index, value, inner),
        close,
      );
    }
    // Listing the items of a long array first would take twice the time.
    const writeKey = (key: string): void => {
      const value = data[key];
      if (key === '#order' || key[0] === '@') return;
      if (!Array.isArray(value) || key === '#text') return this.child(key, -1, value, inner);
      this.writeChildren(
        value,
        (item, index) => this.child(key, index, item, inner),
        () => {},
      );
    };
    this.writeChildren(Object.keys(data), writeKey, close);
  }

  private child(key: string, index: number, value: unknown, margin: string | null): void {
    if (value === undefined) return;
    if (!isLexical(key)) {
      this.beginChild(margin);
      return this.element(key, index, value, margin);
    }
    this.locate(key, index);
    if (key === '#text') return this.text(value);
    if (value === null) return;
    this.beginChild(margin);
    this.writer.lexical(key, textOf(value));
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
    this.locate(node.name, -1);
    const stray = strayKeyOf(node);
    if (stray !== null) {
      const reason = `a node has no key ${quote(stray)}, so that is left out; for an element with such children, give \`shape: 'compact'\``;
      this.options.guesses.report('key', reason, { outer: this.level, key: node.name, index: -1 });
    }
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

    if ((this.level as Level).depth >= MAX_RECURSION) {
      return this.deepNodes(children, name, margin, inner);
    }
    for (const child of children) this.childOfNode(child, inner);
    this.close(name, margin);
  }

  private deepNodes(
    children: unknown[],
    name: EncodedName,
    margin: string | null,
    inner: string | null,
  ): void {
    const write = (child: unknown): void => this.childOfNode(child, inner);
    this.writeChildren(children, write, () => this.close(name, margin));
  }

  private childOfNode(child: unknown, margin: string | null): void {
    if (isNode(child)) {
      this.beginChild(margin);
      this.node(child, margin);
    } else if (margin === null) {
      this.locate('', -1);
      this.text(child);
    }
  }

  /** Writes the current key's start tag. An attribute's key in `fields` begins with `marker`. */
  private open(object: object, fields: Fields, marker: '@' | '', uri: Node['uri']): EncodedName {
    const { key, index, level: outer, writer } = this;
    if (object === outer?.landmark) refuse('the value contains itself');
    const depth = outer === null ? 1 : outer.depth + 1;
    if (depth > MAX_DEPTH) refuse(`the value is nested more than ${MAX_DEPTH} levels deep`);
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
      isEmpty: true,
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

  private text(value: unknown): void {
    const isMarkup = value instanceof Markup;
    const text = isMarkup ? value.checkedIn(this.writer) : textOf(value);
    if (text === '') return;
    this.beginChild(null);
    if (isMarkup) this.writer.out.add(text);
    else this.writer.text(text);
  }

  /** At the top level, the margin is the caller's to write. */
  private beginChild(margin: string | null): void {
    const { level, writer } = this;
    const { out } = writer;
    if (level === null) return;
    if (out.isFull && !this.staysInBuffer) this.taken += out.takeSince(this.start);
    if (level.isEmpty) out.addByte(0x3e);
    level.isEmpty = false;
    if (margin !== null) writer.margin(margin);
  }

  private close(name: EncodedName, margin: string | null): void {
    const { writer } = this;
    const level = this.level as Level;
    if (level.isEmpty) writer.endEmpty(name);
    else {
      if (margin !== null) writer.margin(margin);
      writer.out.addPacked(name.endTag);
    }
    writer.scope.frame = level.frame;
    this.level = level.outer;
  }

  private locate(key: string, index: number): void {
    this.key = key;
    this.index = index;
  }
}
