// A schema document as a tree. Schemas are small and refer forwards, so they are not streamed.
import type { FixedLocator } from '../../sax/locator';
import { quote } from '../../messages/printable';
import { splitQName } from '../../xml/syntax';
import { reject, type Named } from '../components';
import { PRIMITIVES, type PrefixResolver } from '../datatypes/primitives';

/** What the nodes of one document share. */
export class SchemaDocument {
  root!: SchemaNode;
  targetNamespace = '';
  /** Whether it has no target namespace of its own, and takes that of the document that includes it. */
  isChameleon = false;
  readonly imported = new Set<string>();
  /** Whether it may use every namespace that is loaded, without an <import>. */
  importsAll = false;

  /** A document that is used in two namespaces needs a tree for each. */
  copy(): SchemaDocument {
    const document = new SchemaDocument();
    const copyOf = (
      { kind, prefixes, place, attributes, children }: SchemaNode,
      parent: SchemaNode | null,
    ): SchemaNode => {
      const node = new SchemaNode(kind, parent, document, prefixes, place, attributes);
      node.children = children.map((child) => copyOf(child, node));
      return node;
    };
    document.root = copyOf(this.root, null);
    return document;
  }
}

/** The namespace declarations of an element. A copy of those around it would be quadratic in a large WSDL. */
export interface Declared {
  readonly uris: ReadonlyMap<string, string>;
  readonly outer: Declared | null;
}

function uriIn(declared: Declared | null, prefix: string): string | undefined {
  while (declared && !declared.uris.has(prefix)) declared = declared.outer;
  return declared?.uris.get(prefix);
}

export class SchemaNode implements PrefixResolver {
  /** The elements inside this one. `checkGrammar` drops the annotations. */
  children: SchemaNode[] = [];
  /** For a child of <redefine>, the definition that it replaces. */
  original: SchemaNode | null = null;

  constructor(
    readonly kind: string,
    readonly parent: SchemaNode | null,
    readonly document: SchemaDocument,
    readonly prefixes: Declared,
    readonly place: FixedLocator,
    readonly attributes = new Map<string, string>(),
  ) {}

  /** A component keeps this instead of the node, which would keep the whole tree. */
  get resolver(): PrefixResolver {
    return { uriOf: uriIn.bind(null, this.prefixes) };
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
    return uriIn(this.prefixes, prefix);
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
