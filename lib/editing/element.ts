// The objects that rules get. They check each change and note it in the node; patches.ts applies it.
import { describeType } from '../input/chunk-reader';
import { compilePaths, type PathState } from '../objects/paths';
import { CompactBuilder, qnameOf } from '../objects/shapes';
import { setOwn, type AttributesNSImpl } from '../sax/attributes';
import { SAXParseException } from '../sax/exceptions';
import { FixedLocator } from '../sax/locator';
import { splitExpanded, type Renamer } from '../sax/prefixes';
import { quote, shorten } from '../sax/printable';
import type { SourceLog } from '../sax/source-log';
import { isName, splitQName } from '../sax/syntax';
import { TagNamer } from '../saxutils/namer';
import { Serializer } from '../saxutils/serializer';
import { ValueReader } from '../saxutils/value-reader';
import { bindingsOf, contentOf, walk } from './content';
import { childMargin, siblingMargin, unitFrom } from './layout';
import { Changes, type Addition, type Binding, type ElementNode } from './node';
import type { Splicer } from './splicer';
import type { Content, EditableElement, EditableTag } from './types';

/** What all the elements of one edit share. */
export interface Workspace {
  source: SourceLog;
  splicer: Splicer;
  renamer: Renamer | null;
  namespaces: boolean;
  isFragment: boolean;
  systemId: string | null;
}

const values = new ValueReader();

export class EditedTag implements EditableTag {
  constructor(
    protected readonly node: ElementNode,
    protected readonly workspace: Workspace,
  ) {}

  get name(): string {
    return qnameOf(this.node.name);
  }

  get line(): number {
    return this.node.line;
  }

  get column(): number {
    return this.node.column;
  }

  getAttribute(name: string): string | null {
    const change = this.node.attributeChanges?.find(({ key }) => key === name);
    if (change) return change.value;
    const at = this.findAttribute(name);
    return at < 0 ? null : this.node.attributes.valueAt(at);
  }

  setAttribute(name: string, given: string | number | boolean | bigint | Date): void {
    if (given === undefined || given === null) {
      this.refuse(`the value for ${quote(name)} is ${String(given)}`);
    }
    const value = this.checked(() => values.checkedText(given));
    if (value !== this.getAttribute(name)) this.changeAttribute(name, value);
  }

  removeAttribute(name: string): void {
    if (this.getAttribute(name) === null) return;
    const { attributes, defaultedAttributes } = this.node;
    if (this.findAttribute(name) >= attributes.list.length - 2 * defaultedAttributes) {
      this.refuse(`the attribute ${quote(name)} is a default, which cannot be removed`);
    }
    this.changeAttribute(name, null);
  }

  protected checkChangeable(): void {
    const { node } = this;
    if (node.fixedBecause !== null) this.refuse(node.fixedBecause);
    if (node.outermost.isWritten) this.refuse('its rule has ended, and it has been written');
  }

  /** Gives an error of the serializer the element's place. */
  protected checked<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (cause) {
      return this.refuse((cause as Error).message, cause);
    }
  }

  protected refuse(explanation: string, cause: unknown = null): never {
    const { line, column, from: byteIndex, writtenName } = this.node;
    const place = new FixedLocator({ line, column, byteIndex }, this.workspace.systemId);
    throw new SAXParseException(`cannot change <${shorten(writtenName)}>`, cause, place, {
      explanation,
    });
  }

  private findAttribute(name: string): number {
    const { attributes } = this.node;
    const { renamer, namespaces } = this.workspace;
    const expanded = namespaces ? splitExpanded(name) : null;
    if (expanded) {
      const isIt = ([uri, localName]: readonly [string | null, string]): boolean =>
        (uri ?? '') === expanded[0] && localName === expanded[1];
      return 2 * (attributes as AttributesNSImpl).getNames().findIndex(isIt);
    }
    return renamer ? 2 * renamer.attributes(attributes).indexOf(name) : attributes.findQName(name);
  }

  private changeAttribute(key: string, value: string | null): void {
    this.checkChangeable();
    const { node } = this;
    const earlier = node.attributeChanges?.find((change) => change.key === key);
    if (earlier) return void (earlier.value = value);
    const at = this.findAttribute(key);
    const written = at >= 0 ? node.attributes.qnameAt(at) : this.nameNewAttribute(key);
    (node.attributeChanges ??= []).push({ key, written, value });
  }

  /** Returns the name to write, and declares a prefix for it if none in scope will do. */
  private nameNewAttribute(key: string): string {
    const { node, workspace } = this;
    if (typeof key !== 'string') {
      this.refuse(`an attribute's name must be a string, not ${describeType(key)}`);
    }
    const expanded = workspace.namespaces ? splitExpanded(key) : null;
    if (!isName(expanded?.[1] ?? key)) this.refuse(`${quote(key)} is not a name`);
    this.checked(() => workspace.splicer.checkName(expanded?.[1] ?? key));
    const [prefix] = splitQName(key);
    if (!workspace.namespaces || (!expanded && ['', 'xml', 'xmlns'].includes(prefix))) return key;

    const bindings = bindingsOf(node.scope);
    const namer = new TagNamer(workspace.renamer?.uris ?? null, bindings);
    const written = this.checked(() => namer.nameOf(key, true));
    for (const [declaration, uri] of namer.commit()) {
      node.scope = {
        prefix: splitQName(declaration)[1],
        uri,
        depth: node.depth,
        outer: node.scope,
      };
      (node.attributeChanges ??= []).push({ key: declaration, written: declaration, value: uri });
    }
    const used = splitQName(written)[0];
    if (used !== '' && used !== 'xml' && !bindings.uriOf(used)) {
      this.refuse(`the prefix of ${quote(key)} is not declared`);
    }
    return written;
  }
}

export class EditedElement extends EditedTag implements EditableElement {
  get text(): string {
    let text = '';
    walk(this.node, this.workspace, { text: (more) => (text += more) });
    return text;
  }

  set text(given: string) {
    if (given === undefined) this.refuse('the text is undefined');
    const text = this.checked(() => values.checkedText(given));
    const content = contentOf(this.node, this.workspace);
    if (content.every((child) => typeof child === 'string') && content.join('') === text) return;
    const changes = this.changes();
    changes.isEmptied = true;
    changes.prepended = [];
    changes.appended = [this.addition(text, null, null, 0)];
  }

  find(path: string): EditableElement | null {
    return this.findAll(path)[0] ?? null;
  }

  findAll(path: string): EditableElement[] {
    const { workspace } = this;
    const paths = compilePaths(path);
    if (paths.needsNamespaces && !workspace.namespaces) {
      throw new TypeError('a path with {uri} in it needs namespaces');
    }
    const found: EditableElement[] = [];
    const states: PathState[] = [paths.start];
    walk(this.node, workspace, {
      enter(node) {
        const state = states[states.length - 1].enter(node.name);
        states.push(state);
        if (state.isMatch) found.push(new EditedElement(node, workspace));
      },
      leave: () => states.pop(),
    });
    return found;
  }

  toObject<Value>(): Value {
    const builder = new CompactBuilder();
    let depth = -1;
    const enter = (node: ElementNode): void =>
      builder.open(++depth, node.name, this.attributesOf(node));
    enter(this.node);
    walk(this.node, this.workspace, {
      enter,
      text: (text) => builder.text(depth, text, false),
      leave: () => builder.close(depth--, false),
    });
    return builder.close(0, false) as Value;
  }

  append(content: Content): void {
    this.changes().appended.push(this.child(content, 'last'));
  }

  prepend(content: Content): void {
    this.changes().prepended.unshift(this.child(content, 'first'));
  }

  before(content: Content): void {
    this.changes().before.push(this.sibling(content, 0));
  }

  after(content: Content): void {
    this.changes().after.unshift(this.sibling(content, 0));
  }

  replace(content: Content): void {
    this.changes().before.push(this.sibling(content, this.node.isRemoved ? 0 : 1));
    this.node.isRemoved = true;
  }

  remove(): void {
    this.checkChangeable();
    if (this.isRoot) this.refuse('a document must have a root element');
    this.node.isRemoved = true;
  }

  private get isRoot(): boolean {
    return this.node.depth === 0 && !this.workspace.isFragment;
  }

  private changes(): Changes {
    this.checkChangeable();
    return (this.node.changes ??= new Changes());
  }

  private child(content: Content, end: 'first' | 'last'): Addition {
    const { node } = this;
    return this.addition(
      content,
      childMargin(node, this.workspace.source, end),
      node.scope,
      node.depth + 1,
    );
  }

  /** At the top of a document, the content must be just so many `roots`. */
  private sibling(content: Content, roots: number): Addition {
    const { node } = this;
    const addition = this.addition(
      content,
      siblingMargin(node, this.workspace.source),
      node.outerScope,
      node.depth,
    );
    if (
      this.isRoot &&
      (addition.pieces.length !== roots || addition.pieces.some(({ isText }) => isText))
    ) {
      this.refuse('a document has one root element, and no text outside it');
    }
    return addition;
  }

  private addition(
    content: Content,
    margin: string | null,
    scope: Binding | null,
    depth: number,
  ): Addition {
    const { renamer, splicer } = this.workspace;
    const serializer = new Serializer({
      unit: margin === null ? '' : unitFrom(margin, depth),
      prefixes: renamer?.uris,
      inherited: () => bindingsOf(scope),
      checkName: (name) => splicer.checkName(name),
    });
    const value = typeof content === 'string' ? { '#text': content } : content;
    return { pieces: this.checked(() => serializer.serialize(value, margin)), scope, parsed: null };
  }

  private attributesOf(node: ElementNode): Record<string, string> | null {
    const keys = this.workspace.renamer?.attributes(node.attributes) ?? node.attributes.getQNames();
    const all = new Map<string, string | null>(
      node.attributes.values().map((value, i) => [keys[i], value]),
    );
    for (const { key, value } of node.attributeChanges ?? []) all.set(key, value);
    let attributes: Record<string, string> | null = null;
    for (const [key, value] of all) {
      const isHidden =
        value === null ||
        (this.workspace.namespaces && /^xmlns(:|$)/.test(key) && !keys.includes(key));
      if (!isHidden) setOwn((attributes ??= {}), `@${key}`, value);
    }
    return attributes;
  }
}
