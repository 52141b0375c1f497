// The object that a rule gets for a start tag. It checks each change and notes it in the node.
import { describeType } from '../input/chunk-reader';
import { isXsiType } from '../matching/renamer';
import { Name, NameKind } from '../xml/name';
import { splitExpanded } from '../xml/prefixes';
import { quote } from '../messages/printable';
import { declaredPrefix, splitQName, XMLNS_NAMESPACE, xmlnsAttribute } from '../xml/syntax';
import { KeyNamer } from '../writing/key-namer';
import { textOf } from '../writing/values';
import type { Attribute } from './attributes';
import { walk } from './content';
import { ElementNode } from './node';
import type { EditableTag } from './types';
import type { Workspace } from './workspace';

export class EditedTag implements EditableTag {
  constructor(
    protected readonly node: ElementNode,
    protected readonly workspace: Workspace,
  ) {}

  get name(): string {
    return this.workspace.shown(this.node.name).qname;
  }

  set name(key: string) {
    if (key === this.name) return;
    const { node } = this;
    this.beginChange();
    const name = this.naming(key, (namer) => {
      const [oldPrefix] = splitQName(node.name.qname);
      const keepsPrefix =
        this.workspace.renamer?.uris === null && oldPrefix !== '' && !/[:{]/.test(key);
      return this.nameFor(
        keepsPrefix ? `${oldPrefix}:${key}` : namer.newNameOf(key, this.mayChangeDefault()),
        false,
      );
    });
    node.oldName ??= node.name;
    node.name = name;
  }

  get line(): number {
    return this.node.line;
  }

  get column(): number {
    return this.node.column;
  }

  getAttribute(key: string): string | null {
    return this.shownValue(this.findAttribute(key));
  }

  setAttribute(key: string, given: string | number | boolean | bigint | Date): void {
    const { node, workspace } = this;
    if (given === undefined || given === null) {
      this.refuse(`the value for ${quote(key)} is ${String(given)}`);
    }
    const value = typeof given === 'string' ? given : workspace.checked(node, () => textOf(given));
    const found = this.findAttribute(key);
    if (value === this.shownValue(found)) return;
    this.beginChange();
    if (workspace.isPlainValue(value) && this.isPlainKey(key, found)) {
      return node.attributes.change(found ?? node.attributes.add(this.nameFor(key, true)), value);
    }
    this.naming(key, (namer) => {
      workspace.writer.spelling.allowed(value);
      workspace.checkReferences(value);
      const declared = declaredPrefix(key);
      if (declared !== null) return this.declare(declared, value);
      const name = found?.name ?? this.nameFor(namer.nameOf(key, true), true);
      // The validator makes up a prefix for a default attribute, if its namespace has none.
      const [prefix] = splitQName(name.qname);
      if (name.uri && workspace.writer.scope.uriOf(prefix) === '') {
        workspace.writer.declare(prefix, name.uri);
      }
      const written = namer.valueOf(name.qname, value, this.mayChangeDefault());
      node.attributes.change(
        found ?? node.attributes.find(name.uri, name.localName) ?? node.attributes.add(name),
        written,
      );
    });
  }

  removeAttribute(key: string): void {
    const { node, workspace } = this;
    const declared = workspace.namespaces && typeof key === 'string' ? declaredPrefix(key) : null;
    if (declared !== null) return this.undeclare(declared);
    const attribute = this.findAttribute(key);
    if (!attribute || attribute.value === null) return;
    if (attribute.isDefault) {
      this.refuse(`the attribute ${quote(key)} is a default, which cannot be removed`);
    }
    this.beginChange();
    node.attributes.change(attribute, null);
    if (attribute.name.declares === null) return;
    workspace.writerIn(node).scope.unbind(attribute.name.declares);
  }

  /** Every change calls this first. It refuses one that can no longer be written. */
  protected beginChange(): void {
    const { node } = this;
    if (node.fixedBecause !== null) this.refuse(node.fixedBecause);
    if (node.outermost.isWritten) this.refuse('its rule has ended, and it has been written');
    if (node !== node.outermost) node.outermost.hasChangesInside = true;
    node.changeCount++;
    this.workspace.changeCount++;
  }

  protected refuse(explanation: string): never {
    return this.workspace.refuse(this.node, explanation);
  }

  private shownValue(attribute: Attribute | undefined): string | null {
    const { node, workspace } = this;
    const value = attribute?.value ?? null;
    if (!workspace.renamer || !attribute || value === null || !isXsiType(attribute.name)) {
      return value;
    }
    return workspace.renamer.value(value, workspace.writerIn(node).scope);
  }

  /** A new default namespace would also move the elements inside, so it needs one that is known to have none. */
  private mayChangeDefault(): boolean {
    const { children, changes, isClosed } = this.node;
    return isClosed && changes === null && !children?.some((child) => child instanceof ElementNode);
  }

  /** Whether namespaces have no part in a key, which is then spared the work of `naming`. */
  private isPlainKey(key: string, found: Attribute | undefined): boolean {
    if (found) return found.name.uri === null && !key.includes(':') && key !== 'xmlns';
    return this.workspace.isPlainName(key);
  }

  private findAttribute(key: string): Attribute | undefined {
    const { node, workspace } = this;
    const { attributes } = node;
    if (!workspace.namespaces || typeof key !== 'string') return attributes.find(null, key);
    const expanded = splitExpanded(key);
    if (expanded) return attributes.find(expanded[0] || null, expanded[1]);
    const [prefix, localName] = splitQName(key);
    if (prefix === 'xmlns' || key === 'xmlns') return attributes.find(XMLNS_NAMESPACE, localName);
    if (prefix !== '') {
      const uri =
        workspace.renamer?.uris?.get(prefix) ?? workspace.writerIn(node).scope.uriOf(prefix);
      // A prefix that nothing binds can still be that of a default, or one that `recover` has let through.
      const isIt = ({ name }: Attribute): boolean => name.qname === key;
      return uri
        ? attributes.find(uri, localName)
        : (attributes.find(null, key) ?? attributes.candidates(localName).find(isIt));
    }
    const plain = attributes.find(null, key);
    if (plain || workspace.renamer?.uris !== null) return plain;
    // With `prefixes: 'none'`, a key is a local name if only one attribute has that.
    const namesakes = attributes
      .candidates(key)
      .filter(({ name }) => name.localName === key && name.declares === null);
    return namesakes.length === 1 ? namesakes[0] : undefined;
  }

  /** Runs an action that names something on this tag, and adds the declarations that it makes. */
  private naming<Result>(key: string, action: (namer: KeyNamer) => Result): Result {
    const { node, workspace } = this;
    if (typeof key !== 'string') this.refuse(`a name must be a string, not ${describeType(key)}`);
    const writer = workspace.checked(node, () => workspace.writerIn(node));
    // They go into a frame of their own first, so that nothing stays of a change that is refused.
    const draft = writer.enterElement();
    const result = workspace.checked(node, () =>
      action(new KeyNamer(writer, workspace.namingFor(node))),
    );
    for (const [prefix, uri] of draft.declarations ?? []) this.declare(prefix, uri);
    return result;
  }

  private nameFor(qname: string, isAttribute: boolean): Name {
    const { namespaces, writer } = this.workspace;
    if (!namespaces) return new Name(qname);
    const [prefix, localName] = splitQName(qname);
    if (declaredPrefix(qname) !== null && isAttribute) {
      return new Name(qname, XMLNS_NAMESPACE, localName, NameKind.Scoped);
    }
    return new Name(
      qname,
      prefix === '' && isAttribute ? null : writer.scope.uriOf(prefix) || null,
      localName,
      NameKind.Scoped,
    );
  }

  /** With namespaces, a declaration is not among the attributes, unless `namespacePrefixes` puts it there. */
  private undeclare(prefix: string): void {
    const { node } = this;
    if (!node.declarations?.has(prefix)) return;
    const name = this.nameFor(xmlnsAttribute(prefix), true);
    const attribute = node.attributes.find(name.uri, name.localName);
    this.beginChange();
    this.rebind(prefix, undefined);
    node.attributes.change(attribute ?? node.attributes.add(name), null);
  }

  /** Changes or removes a declaration, unless a name in the element could not bear that. */
  private rebind(prefix: string, uri: string | undefined): void {
    const { node, workspace } = this;
    const bind = (to: string | undefined): void => {
      const { scope } = workspace.writerIn(node);
      if (to === undefined) scope.unbind(prefix);
      else scope.bind(prefix, to);
    };
    // Added content is parsed when it is first read, which must happen while its prefixes are bound.
    const elements = [node, ...walk(node, workspace)].filter((one) => one instanceof ElementNode);
    const old = node.declarations?.get(prefix);
    bind(uri);
    const changes = workspace.notePrefixChange(node, prefix, uri === undefined);
    try {
      for (const element of elements) changes.check(element, element.name, element.attributes.list);
    } catch (error) {
      bind(old);
      throw error;
    }
  }

  /** Any names with the prefix move into the new namespace, as they would if a person typed the change. */
  private declare(prefix: string, uri: string): void {
    const { node, workspace } = this;
    const { attributes } = node;
    const writer = workspace.writerIn(node);
    const name = this.nameFor(writer.spelling.name(xmlnsAttribute(prefix)).name, true);
    if (workspace.namespaces) {
      writer.checkDeclaration(prefix, uri);
      const wasBound = prefix !== '' && writer.scope.uriOf(prefix) !== '';
      const moved = wasBound
        ? attributes.all.filter((other) => other.name.qname.startsWith(`${prefix}:`))
        : [];
      if (wasBound) this.rebind(prefix, uri);
      for (const other of moved) {
        other.name = new Name(other.name.qname, uri, other.name.localName, NameKind.Scoped);
      }
    }
    workspace.writerIn(node).scope.bind(prefix, uri);
    workspace.hasDeclarations = true;
    attributes.change(attributes.find(name.uri, name.localName) ?? attributes.add(name), uri);
    if (workspace.namespaces) node.name = this.nameFor(node.name.qname, false);
  }
}
