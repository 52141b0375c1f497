// Reads the documents of a schema, following <include>, <import> and <redefine> (Part 1, section 4.2),
// and lists their global definitions by name.
import { realpathSync, statSync } from 'node:fs';
import { isRemote, resolveSystemId, toPath } from '../../input/system-id';
import { SAXParseException } from '../../sax/exceptions';
import { askResolver, report } from '../../sax/handlers';
import { InputSource, type Source } from '../../sax/input-source';
import { quote } from '../../sax/printable';
import { XML_NAMESPACE } from '../../sax/syntax';
import { isThenable } from '../../sax/waiting';
import { keyOf, XSD_NAMESPACE, type Named } from '../components';
import type { SchemaOptions } from '../types';
import { describeNamespace } from '../wildcards';
import { checkGrammar } from './grammar';
import { readDocument, type SchemaDocument, type SchemaNode } from './schema-node';

/** The kinds of component. Each has its own names. */
export type SymbolSpace =
  'type' | 'element' | 'attribute' | 'group' | 'attributeGroup' | 'notation';

const XML_ATTRIBUTES = `<schema xmlns="${XSD_NAMESPACE}" targetNamespace="${XML_NAMESPACE}">
  <attribute name="lang"><simpleType><union memberTypes="language">
    <simpleType><restriction base="string"><length value="0"/></restriction></simpleType>
  </union></simpleType></attribute>
  <attribute name="space"><simpleType><restriction base="NCName">
    <enumeration value="default"/><enumeration value="preserve"/>
  </restriction></simpleType></attribute>
  <attribute name="base" type="anyURI"/>
  <attribute name="id" type="ID"/>
  <attributeGroup name="specialAttrs">
    <attribute ref="xml:base"/><attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:id"/>
  </attributeGroup>
</schema>`;

export function spaceOf({ kind }: SchemaNode): SymbolSpace {
  return kind.endsWith('Type') ? 'type' : (kind as SymbolSpace);
}

/** Returns the path or URL of a source that has no content of its own. */
function locationOf(source: Source): string | null {
  if (source instanceof InputSource) {
    return source.getByteStream() || source.getCharacterStream() ? null : source.getSystemId();
  }
  return typeof source === 'string' || source instanceof URL ? String(source) : null;
}

export class Loader {
  /** The global definitions, by their symbol space and name. */
  readonly definitions = new Map<string, SchemaNode>();
  readonly documents: SchemaDocument[] = [];
  readonly targetNamespaces: string[];
  /** The documents that were named and could not be read. That is an error only if something is missing. */
  private readonly unread: { node: SchemaNode; namespace: string; explanation: string }[] = [];
  /** The documents by where they came from and, for a chameleon, the namespace that they took. */
  private readonly known = new Map<string, SchemaDocument>();
  private readonly pendingImports: SchemaNode[] = [];

  constructor(
    sources: readonly Source[],
    private readonly options: SchemaOptions,
  ) {
    this.targetNamespaces = sources.map((source) => {
      const location = locationOf(source);
      if (isRemote(location)) {
        throw new TypeError(
          `loadSchema() does not read from the network: fetch ${quote(location ?? '')} first`,
        );
      }
      return this.load(source, null, '').targetNamespace;
    });
    // Imports come last, because the sources may serve them.
    for (const node of this.pendingImports) this.import(node);
    if (
      !this.has(XML_NAMESPACE) &&
      this.documents.some(({ imported }) => imported.has(XML_NAMESPACE))
    ) {
      this.load([XML_ATTRIBUTES], null, '');
    }
  }

  find(space: SymbolSpace, name: Named): SchemaNode | undefined {
    return this.definitions.get(`${space} ${keyOf(name)}`);
  }

  /** Returns the words to add to a message about something that a namespace lacks. */
  whyMissing(namespace: string): string {
    const unread = this.unread.find((entry) => entry.namespace === namespace);
    return unread ? `; ${unread.explanation}` : '';
  }

  /** Warns of the documents that could not be read, and that nothing has stood in for. */
  warnOfUnread(): void {
    for (const { node, namespace, explanation } of this.unread) {
      if (node.kind === 'import' && (this.has(namespace) || !node.get('schemaLocation'))) continue;
      const warning = new SAXParseException('the schema is incomplete', null, node.place, {
        code: 'INVALID_SCHEMA',
        explanation,
      });
      void report(this.options.errorHandler ?? {}, 'warning', warning);
    }
  }

  private has(namespace: string): boolean {
    return this.documents.some(({ targetNamespace }) => targetNamespace === namespace);
  }

  /** A document without a target namespace takes `includedIn`. `name` stands for a source that is no file. */
  private load(
    source: Source,
    name: string | null,
    includedIn: string,
    isSecondCopy = false,
  ): SchemaDocument {
    const location = locationOf(source);
    const origin = location === null ? name : realpathSync(toPath(location));
    const known = this.known.get(`${origin}`) ?? this.known.get(`${origin} ${includedIn}`);
    if (known && origin !== null) return known;

    const document = readDocument(source, name);
    const { root } = document;
    checkGrammar(root);
    const own = root.get('targetNamespace');
    if (own === '') root.reject('targetNamespace is empty; leave it out instead');
    document.targetNamespace = own ?? includedIn;
    document.isChameleon = own === undefined && includedIn !== '';
    this.known.set(own ? `${origin}` : `${origin} ${includedIn}`, document);
    this.documents.push(document);

    for (const node of root.children) {
      if (node.kind === 'import') this.noteImport(node);
      else if (node.kind === 'include' || node.kind === 'redefine') {
        this.include(node, isSecondCopy);
      } else this.define(node, isSecondCopy);
    }
    return document;
  }

  private define(node: SchemaNode, isSecondCopy: boolean): void {
    const earlier = this.find(spaceOf(node), node.name);
    if (!earlier) return void this.definitions.set(`${spaceOf(node)} ${keyOf(node.name)}`, node);
    if (isSecondCopy && earlier.document !== node.document) return;
    const place = `${earlier.place.getSystemId() ?? 'line'}:${earlier.place.getLineNumber()}`;
    node.reject(`the ${spaceOf(node)} ${quote(node.name.name)} is defined already, at ${place}`);
  }

  private noteImport(node: SchemaNode): void {
    const { root, imported } = node.document;
    if (node.get('namespace') === root.get('targetNamespace') || node.get('namespace') === '') {
      node.reject(
        "<import> is for a namespace other than the document's own; use <include> for that",
      );
    }
    imported.add(node.get('namespace') ?? '');
    this.pendingImports.push(node);
  }

  private import(node: SchemaNode): void {
    const namespace = node.get('namespace') ?? '';
    if (namespace !== '' && this.targetNamespaces.includes(namespace)) return;
    // Schemas often bring their own copies of a common one, such as that of XML Signature. The first holds.
    const document = this.follow(node, namespace, '', this.has(namespace));
    if (document && document.targetNamespace !== namespace) {
      node.reject(
        `the imported schema is for ${describeNamespace(document.targetNamespace)}; expected ${describeNamespace(namespace)}`,
      );
    }
  }

  private include(node: SchemaNode, isSecondCopy: boolean): void {
    const { targetNamespace } = node.document;
    const document = this.follow(node, targetNamespace, targetNamespace, isSecondCopy);
    if (document && document.targetNamespace !== targetNamespace) {
      node.reject(
        `the included schema is for ${describeNamespace(document.targetNamespace)}; use <import> for that`,
      );
    }
    for (const child of node.children) {
      child.original =
        (document && this.find(spaceOf(child), child.name)) ??
        child.reject(
          `there is no ${spaceOf(child)} ${quote(child.name.name)} to redefine${this.whyMissing(targetNamespace)}`,
        );
      if (child.original.document === child.document) {
        child.reject(`${quote(child.name.name)} is redefined twice`);
      }
      this.definitions.set(`${spaceOf(child)} ${keyOf(child.name)}`, child);
    }
  }

  /** Returns null if the document that the node names cannot be had. */
  private follow(
    node: SchemaNode,
    namespace: string,
    includedIn: string,
    isSecondCopy: boolean,
  ): SchemaDocument | null {
    const given = node.get('schemaLocation');
    const base = node.place.getSystemId();
    const answer = askResolver(
      this.options.entityResolver ?? {},
      namespace || null,
      given ?? namespace,
    );
    if (isThenable(answer)) {
      throw new TypeError('loadSchema() cannot wait for a promise from the entityResolver');
    }
    let source = (answer === (given ?? namespace) ? given : (answer ?? given)) as
      Source | undefined;
    if (typeof source === 'string') source = resolveSystemId(source, base);

    const explanation =
      source === undefined
        ? `the <import> of ${quote(namespace)} has no schemaLocation`
        : whyUnreadable(locationOf(source));
    if (explanation === null) {
      return this.load(
        source as Source,
        resolveSystemId(given ?? namespace, base),
        includedIn,
        isSecondCopy,
      );
    }
    this.unread.push({ node, namespace, explanation });
    return null;
  }
}

function whyUnreadable(location: string | null): string | null {
  if (location === null) return null;
  if (/^(?!file:)[a-z][a-z\d+.-]+:/i.test(location)) {
    return `${quote(location)} is not a local file, so pass that schema as well, or supply it with an entityResolver`;
  }
  return statSync(toPath(location), { throwIfNoEntry: false })?.isFile()
    ? null
    : `there is no file "${location}"`;
}
