// Works out what the option `details` adds to a record.
import { setOwn } from '../sax/attributes';
import type { Declaration, ParseContext, TagAttributes } from '../sax/front-end';
import { detach } from '../sax/intern';
import { Name } from '../sax/name';
import { splitQName, XMLNS_NAMESPACE, xmlnsAttribute } from '../sax/syntax';
import { TreeBuilder } from './shapes';
import type { SourceKeeper } from './source-keeper';
import type { Ancestor, RecordDetails, TreeNode } from './types';
import defer * as writing from '../writing/stringify';

/** A deeper record gets its ancestors through a getter, as listing them for each would be quadratic. */
const MAX_LISTED_AT_ONCE = 32;

type Declarations = readonly Declaration[] | null;

/** An open element outside the records. Its children share the list that ends with it. */
interface Parent {
  ancestor: Ancestor;
  declarations: Declarations;
  outer: Parent | null;
  /** The next element outward that has declarations, so that `toXML` need not visit the others. */
  declarer: Parent | null;
  depth: number;
  list: readonly Ancestor[] | null;
}

const NO_ANCESTORS: readonly Ancestor[] = Object.freeze([]);

function ancestorsIn(parent: Parent | null): readonly Ancestor[] {
  if (parent === null) return NO_ANCESTORS;
  if (parent.list) return parent.list;
  const list: Ancestor[] = [];
  for (let at: Parent | null = parent; at; at = at.outer) list.push(at.ancestor);
  return (parent.list = Object.freeze(list.reverse()));
}

/** Returns the declarations that a record inherits, less those that its `own` override. */
function inheritedBy(own: Declarations, parent: Parent | null): [prefix: string, uri: string][] {
  const outward: Declarations[] = [];
  for (let at = parent; at; at = at.declarer) outward.push(at.declarations);
  const uris = new Map(
    outward.reverse().flatMap((list) => list?.map(({ prefix, uri }) => [prefix, uri]) ?? []),
  );
  for (const { prefix } of own ?? []) uris.delete(prefix);
  return [...uris].filter(([, uri]) => uri !== '');
}

function standAlone(record: string | TreeNode, own: Declarations, parent: Parent | null): string {
  const inherited = inheritedBy(own, parent);
  if (typeof record === 'string') return writing.withDeclarations(record, inherited);
  const declarations = Object.fromEntries(
    inherited.map(([prefix, uri]) => [xmlnsAttribute(prefix), uri]),
  );
  return writing.stringify({ ...record, attributes: { ...declarations, ...record.attributes } });
}

export class Details {
  private parent: Parent | null = null;
  private start = { name: '', line: 0, column: 0, declarations: null as Declarations };
  /** Where the source text cannot stand alone, `toXML` writes this copy of the record instead. */
  private copy: TreeBuilder | null = null;
  private copyDepth = -1;
  private copied: TreeNode | null = null;

  constructor(
    private readonly parse: ParseContext,
    private readonly keeper: SourceKeeper,
  ) {}

  enterAncestor(
    name: string,
    attributes: Record<string, string>,
    { declarations }: TagAttributes,
  ): void {
    const ancestor = Object.freeze({ name, attributes: Object.freeze(attributes) });
    const outer = this.parent;
    const declarer = outer?.declarations?.length ? outer : (outer?.declarer ?? null);
    const depth = (outer?.depth ?? 0) + 1;
    this.parent = { ancestor, declarations, outer, declarer, depth, list: null };
  }

  leaveAncestor(): void {
    this.parent = (this.parent as Parent).outer;
  }

  beginRecord(name: string): void {
    const { line, column, byteIndex } = this.parse.locator.start();
    this.start = { name, line, column, declarations: null };
    this.keeper.begin(byteIndex);
    this.copy = this.parse.isSourcePlain ? null : new TreeBuilder();
  }

  /** These three get the events of the record, with the names as they were written. */
  startElement(name: Name, attributes: TagAttributes): void {
    if (++this.copyDepth === 0) this.start.declarations = attributes.declarations;
    if (this.copy === null) return;
    const copied: Record<string, string> = {};
    for (const { prefix, uri } of attributes.declarations ?? []) {
      copied[xmlnsAttribute(prefix)] = uri;
    }
    for (let i = 0; i < attributes.count; i++) {
      const { qname, uri } = attributes.nameAt(i);
      // The validator makes up a prefix for a default attribute, if its namespace has none.
      const prefix = uri === null || uri === XMLNS_NAMESPACE ? '' : splitQName(qname)[0];
      if (prefix && !this.parse.scope.uriOf(prefix)) copied[xmlnsAttribute(prefix)] = uri as string;
      setOwn(copied, qname, detach(attributes.valueAt(i)));
    }
    this.copy.open(this.copyDepth, new Name(name.qname), copied);
  }

  text(text: string): void {
    this.copy?.text(this.copyDepth, detach(text));
  }

  endElement(): void {
    this.copied = this.copy?.close(this.copyDepth) ?? null;
    this.copyDepth--;
  }

  endRecord(value: unknown): RecordDetails<unknown> {
    const { parent, copied } = this;
    const { name, line, column, declarations } = this.start;
    const xml = this.keeper.end(this.parse.locator.end());
    const isShallow = parent === null || parent.depth <= MAX_LISTED_AT_ONCE;
    const record = {
      value,
      name,
      ancestors: isShallow ? ancestorsIn(parent) : NO_ANCESTORS,
      line,
      column,
      xml,
    };
    if (!isShallow) {
      let given: readonly Ancestor[] | undefined;
      Object.defineProperty(record, 'ancestors', {
        get: () => given ?? ancestorsIn(parent),
        set: (ancestors: readonly Ancestor[]) => (given = ancestors),
      });
    }
    const toXML = (): string => standAlone(copied ?? xml, declarations, parent);
    return Object.defineProperty(record, 'toXML', { value: toXML }) as RecordDetails<unknown>;
  }
}
