// Builds the shapes `tree` and `element`, which differ only in where they have their text.
import { emptyObject } from '../v8/objects';
import { NameKind, type Name } from '../xml/name';
import { ChildStack } from './child-stack';
import type { TreeNode, XMLRecord } from './types';

const NO_CHILDREN: never[] = [];

export class NodeBuilder {
  readonly attributePrefix = '';
  private readonly hasTextApart: boolean;
  private readonly nodes: (TreeNode | null)[] = [];
  private readonly starts: number[] = [];
  private readonly children = new ChildStack<TreeNode | string>();
  private run = '';

  constructor(shape: 'tree' | 'element') {
    this.hasTextApart = shape === 'element';
  }

  open(
    depth: number,
    { qname: name, kind, uri, localName }: Name,
    given: Record<string, string> | null,
  ): void {
    this.endRun();
    const attributes = given ?? emptyObject();
    const children = NO_CHILDREN;
    let node: TreeNode | XMLRecord;
    if (kind === NameKind.Plain) {
      node = this.hasTextApart
        ? { name, attributes, children, text: '' }
        : { name, attributes, children };
    } else if (this.hasTextApart) node = { name, attributes, children, text: '', uri, localName };
    else node = { name, attributes, children, uri, localName };
    this.nodes[depth] = node;
    this.starts[depth] = this.children.top;
  }

  text(depth: number, text: string): void {
    if (this.hasTextApart) (this.nodes[depth] as XMLRecord).text += text;
    else this.run = this.run === '' ? text : this.run + text;
  }

  close(depth: number): TreeNode {
    this.endRun();
    const node = this.nodes[depth] as TreeNode;
    this.nodes[depth] = null;
    node.children = this.children.takeFrom(this.starts[depth]);
    if (depth > 0) this.children.push(node);
    return node;
  }

  clear(): void {
    this.nodes.length = 0;
    this.children.takeFrom(0);
    this.run = '';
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
