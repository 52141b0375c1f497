// A schema document as a tree. Schemas are small and refer forwards, so they are not streamed.
import { ExpatParser } from '../../reader/reader';
import type { AttributesNSImpl } from '../../sax/attributes';
import type { Source } from '../../sax/input-source';
import { FixedLocator } from '../../sax/locator';
import { quote } from '../../sax/printable';
import { isWhitespace, splitQName, XML_NAMESPACE } from '../../sax/syntax';
import { tag } from '../../validation/context';
import { reject, XSD_NAMESPACE, type Named } from '../components';
import { PRIMITIVES, type PrefixResolver } from '../datatypes/primitives';
import { collapse } from '../datatypes/whitespace';

const VERSIONING_NAMESPACE = 'http://www.w3.org/2007/XMLSchema-versioning';
/** The whitespace of these attributes depends on a type. All others are collapsed. */
const VERBATIM = ['value', 'default', 'fixed'];

/** What the nodes of one document share. */
export class SchemaDocument {
  root!: SchemaNode;
  targetNamespace = '';
  /** Whether it has no target namespace of its own, and takes that of the document that includes it. */
  isChameleon = false;
  readonly imported = new Set<string>();
}

export class SchemaNode implements PrefixResolver {
  /** The elements inside this one. `checkGrammar` drops the annotations. */
  children: SchemaNode[] = [];
  readonly attributes = new Map<string, string>();
  /** For a child of <redefine>, the definition that it replaces. */
  original: SchemaNode | null = null;

  constructor(
    readonly kind: string,
    readonly parent: SchemaNode | null,
    readonly document: SchemaDocument,
    readonly prefixes: ReadonlyMap<string, string>,
    readonly place: FixedLocator,
  ) {}

  /** A component keeps this instead of the node, which would keep the whole tree. */
  get resolver(): PrefixResolver {
    return { uriOf: Map.prototype.get.bind(this.prefixes) };
  }

  get isGlobal(): boolean {
    return this.parent?.kind === 'schema' || this.parent?.kind === 'redefine';
  }

  /** The name of the component that the node defines, in the target namespace. */
  get name(): Named {
    return { namespace: this.document.targetNamespace, name: this.get('name') ?? '' };
  }

  get(attribute: string): string | undefined {
    return this.attributes.get(attribute);
  }

  isTrue(attribute: string): boolean {
    return ['true', '1'].includes(this.get(attribute) ?? '');
  }

  child(...kinds: string[]): SchemaNode | undefined {
    return this.children.find(({ kind }) => kinds.includes(kind));
  }

  uriOf(prefix: string): string | undefined {
    return this.prefixes.get(prefix);
  }

  /** Resolves a reference to a component. */
  resolve(qname: string): Named {
    if (!PRIMITIVES.QName.test(qname, this)) {
      this.reject(`${quote(qname)} is not ${PRIMITIVES.QName.description}`);
    }
    const [prefix, name] = splitQName(qname);
    const { isChameleon, targetNamespace } = this.document;
    return { namespace: this.uriOf(prefix) || (isChameleon ? targetNamespace : ''), name };
  }

  reject(explanation: string): never {
    return reject(this.place, explanation);
  }

  rejectAsVersion11(subject: string): never {
    return this.reject(`${subject} needs XML Schema 1.1, and only 1.0 is supported`);
  }
}

export function readDocument(source: Source, systemId: string | null): SchemaDocument {
  const document = new SchemaDocument();
  const reader = new ExpatParser({ namespaces: true, systemId });
  let current: SchemaNode | null = null;
  let declared: Map<string, string> | null = null;
  const inScope = (): ReadonlyMap<string, string> =>
    current?.prefixes ?? new Map([['xml', XML_NAMESPACE]]);
  /** How many elements are open inside one that is no part of the schema. */
  let ignored = 0;
  const isProse = (): boolean =>
    ignored > 0 || current?.kind === 'documentation' || current?.kind === 'appinfo';

  reader.setContentHandler({
    startPrefixMapping: (prefix, uri) =>
      void (declared ??= new Map(inScope())).set(prefix ?? '', uri ?? ''),
    startElementNS([uri, kind], qname, attrs) {
      const prefixes = declared ?? inScope();
      declared = null;
      if (isProse()) return void ignored++;
      const node = new SchemaNode(kind, current, document, prefixes, FixedLocator.at(reader));
      // A schema for both versions marks what version 1.0 is to leave out.
      if (Number(attrs.get([VERSIONING_NAMESPACE, 'minVersion'])) > 1) {
        return current ? void ignored++ : node.rejectAsVersion11('this document');
      }
      if (uri !== XSD_NAMESPACE || (!current && kind !== 'schema')) {
        node.reject(
          `found ${tag(qname)}; expected ${current ? 'an element' : '<schema>'} in the namespace ${quote(XSD_NAMESPACE)}`,
        );
      }
      copyAttributes(attrs, node);
      current?.children.push(node);
      document.root ??= node;
      current = node;
    },
    endElementNS() {
      if (ignored > 0) ignored--;
      else current = (current as SchemaNode).parent;
    },
    characters(text) {
      if (!isProse() && !isWhitespace(text)) {
        current?.reject(`${tag(current.kind)} has the text ${quote(text.trim())}`);
      }
    },
  });
  reader.parse(source);
  return document;
}

/** Attributes from other namespaces mean nothing to a schema, but `xml:lang` has a type to check. */
function copyAttributes(attrs: AttributesNSImpl, node: SchemaNode): void {
  for (const [name, value] of attrs) {
    const qname = attrs.getQNameByName(name);
    if (name[0] !== null && name[0] !== XSD_NAMESPACE && qname !== 'xml:lang') continue;
    node.attributes.set(qname, VERBATIM.includes(qname) ? value : collapse(value));
  }
}
