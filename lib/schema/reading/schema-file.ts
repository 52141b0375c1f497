// Reads one source into trees: a schema document, or the schemas inside a WSDL 1.1 or 2.0.
import { ExpatParser } from '../../reader/reader';
import type { AttributesNSImpl } from '../../sax/attributes';
import type { Source } from '../../sax/input-source';
import { FixedLocator } from '../../sax/locator';
import { quote } from '../../messages/printable';
import { isWhitespace, XML_NAMESPACE } from '../../xml/syntax';
import { tag } from '../../front-end/violations';
import { reject, XSD_NAMESPACE } from '../components';
import { collapse } from '../datatypes/whitespace';
import { SchemaDocument, SchemaNode, type Declared } from './schema-node';

const VERSIONING_NAMESPACE = 'http://www.w3.org/2007/XMLSchema-versioning';
const DRAFT_NAMESPACE = /^http:\/\/www\.w3\.org\/(1999|2000\/\d\d)\/XMLSchema$/;
const BUILT_IN_PREFIXES: Declared = { uris: new Map([['xml', XML_NAMESPACE]]), outer: null };
/** The name of a WSDL's root, by its namespace. */
const WSDL_ROOTS = new Map<string | null, string>([
  ['http://schemas.xmlsoap.org/wsdl/', 'definitions'],
  ['http://www.w3.org/ns/wsdl', 'description'],
]);
/** The whitespace of these attributes depends on a type. All others are collapsed. */
const VERBATIM = ['value', 'default', 'fixed'];

export interface SchemaFile {
  isWsdl: boolean;
  documents: SchemaDocument[];
  /** The elements with which a WSDL names other files. Each has the attributes of an XML Schema's <import>. */
  references: SchemaNode[];
}

export function readFile(source: Source, systemId: string | null): SchemaFile {
  const file: SchemaFile = { isWsdl: false, documents: [], references: [] };
  const reader = new ExpatParser({ namespaces: true, systemId });
  /** The innermost open element of a schema, and the open elements of a WSDL around that. */
  let current: SchemaNode | null = null;
  const around: SchemaNode[] = [];
  let declared: Map<string, string> | null = null;
  /** How many elements are open inside one that is no part of the schema. */
  let ignored = 0;
  const isProse = (): boolean =>
    ignored > 0 ||
    (current ? current.kind === 'documentation' || current.kind === 'appinfo' : file.isWsdl);

  function startInWsdl(node: SchemaNode, uri: string | null, attrs: AttributesNSImpl): void {
    const isOwn = WSDL_ROOTS.has(uri);
    const location = attrs.get([null, isOwn ? 'location' : 'schemaLocation']);
    if (
      location &&
      (isOwn || uri === XSD_NAMESPACE) &&
      (node.kind === 'import' || node.kind === 'include')
    ) {
      node.attributes
        .set('schemaLocation', collapse(location))
        .set('namespace', attrs.get([null, 'namespace']) ?? '');
      file.references.push(node);
    }
    if (around.length === 0 || (isOwn && node.kind === 'types')) around.push(node);
    else ignored++;
  }

  reader.setContentHandler({
    startPrefixMapping: (prefix, uri) =>
      void (declared ??= new Map<string, string>()).set(prefix ?? '', uri ?? ''),
    startElementNS([uri, kind], qname, attrs) {
      const outer = (current ?? around.at(-1))?.prefixes ?? BUILT_IN_PREFIXES;
      const prefixes = declared ? { uris: declared, outer } : outer;
      declared = null;
      if (ignored > 0 || (current && isProse())) return void ignored++;
      const document = current?.document ?? new SchemaDocument();
      const node = new SchemaNode(kind, current, document, prefixes, FixedLocator.at(reader));
      const isSchema = uri === XSD_NAMESPACE && (current !== null || kind === 'schema');
      if (kind === 'schema' && DRAFT_NAMESPACE.test(uri ?? '')) {
        node.reject(
          `this schema is for a draft of XML Schema, ${quote(uri ?? '')}; expected ${quote(XSD_NAMESPACE)}`,
        );
      }
      file.isWsdl ||= file.documents.length === 0 && WSDL_ROOTS.get(uri) === kind;
      if (file.isWsdl && !current && !isSchema) return startInWsdl(node, uri, attrs);
      // A schema for both versions marks what version 1.0 is to leave out.
      if (Number(attrs.get([VERSIONING_NAMESPACE, 'minVersion'])) > 1) {
        return current ? void ignored++ : node.rejectAsVersion11('this document');
      }
      if (!isSchema) {
        node.reject(
          `found ${tag(qname)}; expected ${current ? 'an element' : '<schema>'} in the namespace ${quote(XSD_NAMESPACE)}`,
        );
      }
      copyAttributes(attrs, node);
      if (current) current.children.push(node);
      else file.documents.push(document);
      document.root ??= node;
      current = node;
    },
    endElementNS() {
      if (ignored > 0) ignored--;
      else if (current) current = current.parent;
      else around.pop();
    },
    characters(text) {
      if (!isProse() && !isWhitespace(text)) {
        current?.reject(`${tag(current.kind)} has the text ${quote(text.trim())}`);
      }
    },
  });
  // The reader warns of an entity that it leaves out. The definitions in that would be missing unnoticed.
  reader.setErrorHandler({
    warning(problem) {
      if (current && !isProse()) {
        reject(FixedLocator.at(reader), `a part of it cannot be read: ${problem.reason}`);
      }
    },
  });
  reader.parse(source);
  return file;
}

/** Attributes from other namespaces mean nothing to a schema, but `xml:lang` has a type to check. */
function copyAttributes(attrs: AttributesNSImpl, node: SchemaNode): void {
  for (const [name, value] of attrs) {
    const qname = attrs.getQNameByName(name);
    if (name[0] !== null && name[0] !== XSD_NAMESPACE && qname !== 'xml:lang') continue;
    node.attributes.set(qname, VERBATIM.includes(qname) ? value : collapse(value));
  }
}
