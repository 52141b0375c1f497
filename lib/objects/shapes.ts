// Builds the objects of each shape. Large trees are bound by garbage collection, so children wait
// on one stack until their array can be made at its exact size.
//
// A builder lets go of each element as it ends. A builder that has reached V8's old generation counts as
// alive until a full collection, and whatever it still pointed to would be copied there too.
import { setOwn } from '../sax/attributes';
import { emptyObject, learnLayout } from '../sax/layouts';
import type { SchemaInfo } from '../sax/schema-info';
import { isWhitespace } from '../sax/syntax';
import type { ElementName } from './paths';
import type { CompactObject, CompactValue, TreeNode, XMLRecord } from './types';

/** Builds one shape. `depth` is that of the element, and 0 for the outermost that is built. */
export interface Builder {
  /** The text that comes before an attribute's name in its key. */
  readonly attributePrefix: string;
  /** `attributes` is the builder's to keep, or null if there are none. */
  open(depth: number, name: ElementName, attributes: Record<string, string> | null): void;
  /** `isIndent` is true only for whitespace. */
  text(depth: number, text: string, isIndent: boolean): void;
  /** Returns the element, which has been added to its parent. `types` converts its text. */
  close(depth: number, forceArray: boolean, types?: SchemaInfo | null): unknown;
}

export function qnameOf(name: ElementName): string {
  return typeof name === 'string' ? name : name.qname;
}

/** A stack that never shrinks, which would cost a call into V8. */
class ChildStack<Item> {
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

  open(depth: number, name: ElementName, given: Record<string, string> | null): void {
    const attributes = given ?? emptyObject();
    const children = NO_CHILDREN;
    this.elements[depth] =
      typeof name === 'string'
        ? { name, attributes, children, text: '' }
        : {
            name: name.qname,
            attributes,
            children,
            text: '',
            uri: name.name[0],
            localName: name.name[1],
          };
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

  open(depth: number, name: ElementName, given: Record<string, string> | null): void {
    this.endRun();
    const attributes = given ?? emptyObject();
    const children = NO_CHILDREN;
    this.nodes[depth] =
      typeof name === 'string'
        ? { name, attributes, children }
        : { name: name.qname, attributes, children, uri: name.name[0], localName: name.name[1] };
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

  private endRun(): void {
    if (this.run === '') return;
    this.children.push(this.run);
    this.run = '';
  }
}

/** An open element of the compact shape. One for each depth is used again and again. */
class Level {
  name = '';
  object: CompactObject | null = null;
  text = '';
  /** The name of the latest children, which are waiting from `start` on. Empty if it has none. */
  childName = '';
  start = 0;
  forceArray = false;
  /** How many keys the object has for its children. While there is none, a lookup can be spared. */
  childKeys = 0;
}

/** The builder only stores what this returns, so a number or null can pass for a CompactValue. */
function typedElement(object: CompactObject | null, text: string, types: SchemaInfo): CompactValue {
  // A nil element that has attributes of its own stays an object, so that they are not lost.
  const isNull = types.isNil && !types.hasOwnAttributes;
  return (isNull ? null : (object ?? types.typedText(text))) as CompactValue;
}

export class CompactBuilder implements Builder {
  readonly attributePrefix = '@';
  private readonly levels: Level[] = [];
  private readonly children = new ChildStack<CompactValue>();
  /** The text since the last tag. */
  private run = '';
  private isIndent = false;

  open(depth: number, name: ElementName, attributes: Record<string, string> | null): void {
    const { levels } = this;
    if (depth === levels.length) levels.push(new Level());
    const level = levels[depth];
    level.name = qnameOf(name);
    level.object = attributes;
    level.text = level.childName = '';
    level.childKeys = 0;
    if (depth === 0) return;
    const parent = levels[depth - 1];
    this.endRunBesideChild(parent);
    if (parent.childName === level.name) return;
    if (parent.childName !== '') this.addChildren(parent);
    parent.childName = level.name;
    parent.start = this.children.top;
  }

  text(_depth: number, text: string, isIndent: boolean): void {
    const isFirst = this.run === '';
    this.isIndent = isFirst && isIndent;
    this.run = isFirst ? text : this.run + text;
  }

  close(depth: number, forceArray: boolean, types: SchemaInfo | null = null): CompactValue {
    const level = this.levels[depth];
    if (level.childName === '') {
      level.text = this.run;
      this.run = '';
    } else {
      this.endRunBesideChild(level);
      this.addChildren(level);
      learnLayout(level.object as CompactObject, level.childKeys);
    }
    const { object, text } = level;
    level.object = null;
    if (object !== null && text !== '') {
      object['#text'] = types ? (types.typedText(text) as string) : text;
    }
    const value = types ? typedElement(object, text, types) : (object ?? text);
    if (depth > 0) {
      this.children.push(value);
      this.levels[depth - 1].forceArray = forceArray;
    }
    return value;
  }

  private endRunBesideChild(level: Level): void {
    const { run } = this;
    if (run === '') return;
    this.run = '';
    if (!this.isIndent && !isWhitespace(run)) level.text += run;
  }

  private addChildren(level: Level): void {
    const { children } = this;
    const { childName: name, start } = level;
    const object = (level.object ??= {});
    const earlier = level.childKeys === 0 ? undefined : object[name];
    if (earlier === undefined || !Object.hasOwn(object, name)) {
      level.childKeys++;
      const isOne = children.top === start + 1 && !level.forceArray;
      setOwn(object, name, isOne ? children.pop() : children.takeFrom(start));
    } else {
      const list = Array.isArray(earlier) ? earlier : [earlier];
      for (const child of children.takeFrom(start)) list.push(child);
      if (list !== earlier) setOwn(object, name, list);
    }
  }
}
