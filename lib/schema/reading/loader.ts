// Reads the documents of a schema, following <include>, <import> and <redefine> (Part 1, section 4.2),
// and lists their global definitions by name.
import { SAXParseException } from '../../sax/exceptions';
import { report } from '../../sax/handlers';
import type { Source } from '../../sax/input-source';
import { quote } from '../../messages/printable';
import { XML_NAMESPACE } from '../../xml/syntax';
import { keyOf, XSD_NAMESPACE, type Named } from '../components';
import type { SchemaOptions } from '../types';
import { describeNamespace } from '../wildcards';
import { checkGrammar } from './grammar';
import { Locations } from './locations';
import { readFile, type SchemaFile } from './schema-file';
import type { SchemaDocument, SchemaNode } from './schema-node';

/** The kinds of component. Each has its own names. */
export type SymbolSpace =
  'type' | 'element' | 'attribute' | 'group' | 'attributeGroup' | 'notation';

const SOAP_ENCODING = 'http://schemas.xmlsoap.org/soap/encoding/';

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

export class Loader {
  /** The global definitions, by their symbol space and name. */
  readonly definitions = new Map<string, SchemaNode>();
  readonly documents: SchemaDocument[] = [];
  readonly targetNamespaces: string[];
  /** The documents that were named and could not be read. That is an error only if something is missing. */
  private readonly unread: { node: SchemaNode; namespace: string; explanation: string }[] = [];
  /** The loaded copies of each document as it was read, by the namespace that each has. */
  private readonly loaded = new Map<SchemaDocument, Map<string, SchemaDocument>>();
  private readonly namespaces = new Set<string>();
  private readonly wsdls = new Set<SchemaFile>();
  private readonly locations: Locations;
  private readonly pendingImports: SchemaNode[] = [];

  constructor(
    sources: readonly Source[],
    private readonly options: SchemaOptions,
  ) {
    this.locations = new Locations(sources, options);
    const given = this.locations.given.flatMap((file) => this.loadFile(file, false));
    this.targetNamespaces = given.map(({ targetNamespace }) => targetNamespace);
    // Imports come last, because the sources may serve them.
    for (const node of this.pendingImports) this.import(node);
    // The schemas of a WSDL often use each other without an <import>, and its other readers allow that.
    for (const document of given) document.importsAll = this.wsdls.size > 0;
    if (
      !this.has(XML_NAMESPACE) &&
      this.documents.some(({ imported }) => imported.has(XML_NAMESPACE))
    ) {
      this.loadFile(readFile([XML_ATTRIBUTES], null), false);
    }
  }

  find(space: SymbolSpace, name: Named): SchemaNode | undefined {
    return this.definitions.get(`${space} ${keyOf(name)}`);
  }

  /** Returns the words to add to a message about something that a namespace lacks. */
  whyMissing(namespace: string): string {
    const unread = this.unread.find((entry) => entry.namespace === namespace);
    if (namespace === SOAP_ENCODING) {
      return '; this is the SOAP encoding of the style rpc/encoded, so add its schema to the sources';
    }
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
    return this.namespaces.has(namespace);
  }

  /** Returns the schemas of a file, and for a WSDL also those of the files that it names. */
  private loadFile(file: SchemaFile, isSecondCopy: boolean): SchemaDocument[] {
    if (this.wsdls.has(file)) return [];
    if (file.isWsdl) this.wsdls.add(file);
    const documents = file.documents.map((document) =>
      this.load(document, '', isSecondCopy || file.isWsdl),
    );
    for (const node of file.references) {
      const named = this.follow(node, node.get('namespace') ?? '');
      if (named) documents.push(...this.loadFile(named, true));
    }
    return documents;
  }

  /** A document without a target namespace takes `includedIn`. */
  private load(
    original: SchemaDocument,
    includedIn: string,
    isSecondCopy: boolean,
  ): SchemaDocument {
    const own = original.root.get('targetNamespace');
    const copies = this.loaded.get(original) ?? new Map<string, SchemaDocument>();
    const known = copies.get(own ?? includedIn);
    if (known) return known;

    const document = original.copy();
    this.loaded.set(original, copies.set(own ?? includedIn, document));
    const { root } = document;
    checkGrammar(root);
    if (own === '') root.reject('targetNamespace is empty; leave it out instead');
    document.targetNamespace = own ?? includedIn;
    document.isChameleon = own === undefined && includedIn !== '';
    this.documents.push(document);
    this.namespaces.add(document.targetNamespace);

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
    // Schemas often bring their own copies of a common one, such as that of XML Signature. The first holds.
    const document = this.loadNamed(node, namespace, '', this.has(namespace));
    if (document && document.targetNamespace !== namespace) {
      node.reject(
        `the imported schema is for ${describeNamespace(document.targetNamespace)}; expected ${describeNamespace(namespace)}`,
      );
    }
  }

  private include(node: SchemaNode, isSecondCopy: boolean): void {
    const { targetNamespace } = node.document;
    const document = this.loadNamed(node, targetNamespace, targetNamespace, isSecondCopy);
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

  /** These two return null if the document that the node names cannot be had. */
  private loadNamed(
    node: SchemaNode,
    namespace: string,
    includedIn: string,
    isSecondCopy: boolean,
  ): SchemaDocument | null {
    const file = this.follow(node, namespace);
    if (!file?.isWsdl) return file && this.load(file.documents[0], includedIn, isSecondCopy);
    this.loadFile(file, true);
    return null;
  }

  private follow(node: SchemaNode, namespace: string): SchemaFile | null {
    const found = this.locations.follow(node, namespace);
    if (typeof found !== 'string') return found;
    this.unread.push({ node, namespace, explanation: found });
    return null;
  }
}
