// Builds the shapes `element` and `tree`. Large trees are bound by garbage collection, so children wait
// on one stack until their array can be made at its exact size.
//
// A builder lets go of each element as it ends. A builder that has reached V8's old generation counts as
// alive until a full collection, and whatever it still pointed to would be copied there too.
import { emptyObject } from '../sax/layouts';
import { NameKind, type Name } from '../sax/name';
import type { TreeNode, XMLRecord } from './types';

/** Gives the value of the element that is ending, where that is not simply its text. */
export interface TextValues {
  readonly isNull: boolean;
  convert(text: string): unknown;
}

/** Builds one shape. `depth` is that of the element, and 0 for the outermost that is built. */
export interface Builder {
  /** The text that comes before an attribute's name in its key. */
  readonly attributePrefix: string;
  readonly misleadingChild?: string | null;
  /** `attributes` is the builder's to keep, or null if there are none. */
  open(depth: number, name: Name, attributes: Record<string, string> | null): void;
  /** `isIndent` is true only for whitespace. */
  text(depth: number, text: string, isIndent: boolean): void;
  /** Returns the element, which has been added to its parent. */
  close(depth: number, isArray: boolean, values: TextValues | null): unknown;
}

/** A stack that never shrinks, which would cost a call into V8. */
export class ChildStack<Item> {
  top = 0;
  private readonly items: (Item | null)[] = [];

  push(item: Item): void {
    this.items[this.top++] = item;
  }

  pop(): Item {
    const item = this.items[--this.top] as Item;
    this.items[this.top] = null;
    return item;
  }

  takeFrom(start: number): Item[] {
    if (this.top === start) return [];
    if (this.top === start + 1) return [this.pop()];
    const taken = new Array<Item>(this.top - start);
    for (let i = taken.length; i-- > 0;) taken[i] = this.pop();
    return taken;
  }
}

const NO_CHILDREN: never[] = [];

export class ElementBuilder implements Builder {
  readonly attributePrefix = '';
  private readonly elements: (XMLRecord | null)[] = [];
  private readonly starts: number[] = [];
  private readonly children = new ChildStack<XMLRecord>();

  open(
    depth: number,
    { qname: name, kind, uri, localName }: Name,
    given: Record<string, string> | null,
  ): void {
    const attributes = given ?? emptyObject();
    const children = NO_CHILDREN;
    this.elements[depth] =
      kind === NameKind.Plain
        ? { name, attributes, children, text: '' }
        : { name, attributes, children, text: '', uri, localName };
    this.starts[depth] = this.children.top;
  }

  text(depth: number, text: string): void {
    (this.elements[depth] as XMLRecord).text += text;
  }

  close(depth: number): XMLRecord {
    const element = this.elements[depth] as XMLRecord;
    this.elements[depth] = null;
    element.children = this.children.takeFrom(this.starts[depth]);
    if (depth > 0) this.children.push(element);
    return element;
  }
}

export class TreeBuilder implements Builder {
  readonly attributePrefix = '';
  private readonly nodes: (TreeNode | null)[] = [];
  private readonly starts: number[] = [];
  private readonly children = new ChildStack<TreeNode | string>();
  private run = '';

  open(
    depth: number,
    { qname: name, kind, uri, localName }: Name,
    given: Record<string, string> | null,
  ): void {
    this.endRun();
    const attributes = given ?? emptyObject();
    const children = NO_CHILDREN;
    this.nodes[depth] =
      kind === NameKind.Plain
        ? { name, attributes, children }
        : { name, attributes, children, uri, localName };
    this.starts[depth] = this.children.top;
  }

  text(_depth: number, text: string): void {
    this.run = this.run === '' ? text : this.run + text;
  }

  close(depth: number): TreeNode {
    this.endRun();
    const node = this.nodes[depth] as TreeNode;
    this.nodes[depth] = null;
    node.children = this.children.takeFrom(this.starts[depth]);
    if (depth > 0) this.children.push(node);
    return node;
  }

  /** Adds a comment, a CDATA section or an instruction. */
  addLeaf(name: string, text: string): void {
    this.endRun();
    this.children.push({ name, attributes: emptyObject(), children: [text] });
  }

  /** Returns the text since the last node, which then is no child. */
  takeRun(): string {
    const { run } = this;
    this.run = '';
    return run;
  }

  endRun(): void {
    if (this.run !== '') this.children.push(this.takeRun());
  }
}
