// Works out what the option `details` adds to a record.
import { setOwn, type AttributesImpl } from '../sax/attributes';
import type { ParseContext } from '../sax/front-end';
import { detach } from '../sax/intern';
import { xmlnsAttribute } from '../sax/syntax';
import { quoteattr } from '../saxutils/escape';
import { TreeBuilder } from './shapes';
import type { SourceKeeper } from './source-keeper';
import type { Ancestor, RecordDetails, TreeNode } from './types';
import defer * as writing from '../saxutils/stringify';

/** A deeper record gets its ancestors through a getter, as listing them for each would be quadratic. */
const MAX_LISTED_AT_ONCE = 32;

/** The namespace declarations of one element, by the names of their attributes. */
type Declarations = Record<string, string> | null;

/** An open element outside the records. Its children share the list that ends with it. */
interface Parent {
  ancestor: Ancestor;
  declarations: Declarations;
  outer: Parent | null;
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
function inheritedBy(own: Declarations, parent: Parent | null): [name: string, uri: string][] {
  let all: Record<string, string> = {};
  for (let at = parent; at; at = at.outer) {
    if (at.declarations) all = { ...at.declarations, ...all };
  }
  return Object.entries(all).filter(([name, uri]) => uri !== '' && own?.[name] === undefined);
}

function standAlone(record: string | TreeNode, own: Declarations, parent: Parent | null): string {
  const inherited = inheritedBy(own, parent);
  if (typeof record !== 'string') {
    return writing.stringify({
      ...record,
      attributes: { ...Object.fromEntries(inherited), ...record.attributes },
    });
  }
  const added = inherited.map(([name, uri]) => ` ${name}=${quoteattr(uri)}`).join('');
  return record.replace(/^<[^ \t\r\n/>]+/, (start) => start + added);
}

export class Details {
  private parent: Parent | null = null;
  private announced: Declarations = null;
  private start = { name: '', line: 0, column: 0, declarations: null as Declarations };
  /** Where the source text cannot stand alone, `toXML` writes this copy of the record instead. */
  private copy: TreeBuilder | null = null;
  private copyDepth = -1;
  private copied: TreeNode | null = null;

  constructor(
    private readonly parse: ParseContext,
    private readonly keeper: SourceKeeper,
  ) {}

  announce(prefix: string | null, uri: string | null): void {
    (this.announced ??= {})[xmlnsAttribute(prefix)] = uri ?? '';
  }

  enterAncestor(
    name: string,
    attributes: Record<string, string>,
    attrs: AttributesImpl<unknown>,
  ): void {
    const ancestor = Object.freeze({ name, attributes: Object.freeze(attributes) });
    const [outer, declarations] = [this.parent, this.takeDeclarations(attrs)];
    this.parent = { ancestor, declarations, outer, depth: (outer?.depth ?? 0) + 1, list: null };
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
  startElement(qname: string, attrs: AttributesImpl<unknown>): void {
    const isRecord = ++this.copyDepth === 0;
    if (!isRecord && this.copy === null) return void (this.announced = null);
    const declarations = this.takeDeclarations(attrs);
    if (isRecord) this.start.declarations = declarations;
    if (this.copy === null) return;
    const attributes = { ...declarations };
    for (const name of attrs.getQNames()) {
      setOwn(attributes, name, detach(attrs.getValueByQName(name)));
    }
    this.copy.open(this.copyDepth, qname, attributes);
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

  /** Without namespaces the declarations are attributes, and with them they have been announced. */
  private takeDeclarations(attrs: AttributesImpl<unknown>): Declarations {
    for (let at = 0; at < attrs.list.length; at += 2) {
      const name = attrs.qnameAt(at);
      if (name === 'xmlns' || name.startsWith('xmlns:')) {
        (this.announced ??= {})[name] = detach(attrs.valueAt(at));
      }
    }
    const { announced } = this;
    this.announced = null;
    return announced;
  }
}
