// Adds to a record what the option `details` asks for.
import type {
  Chain,
  Declaration,
  ParseContext,
  TagAttributes,
  TextRun,
} from '../front-end/front-end';
import type { SourceLog } from '../front-end/source-log';
import { attributeObject } from '../matching/attribute-object';
import { setOwn } from '../sax/attributes';
import type { Wait } from '../sax/waiting';
import { NodeBuilder } from '../shapes/nodes';
import type { TreeNode } from '../shapes/types';
import { detach } from '../v8/strings';
import { Name } from '../xml/name';
import { splitQName, XMLNS_NAMESPACE, xmlnsAttribute } from '../xml/syntax';
import type { RecordMaker, RecordSize } from './maker';
import { SourceKeeper } from './source-keeper';
import type { Finish } from './tracking-finder';
import type { Ancestor, RecordDetails, ToXmlOptions } from './types';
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

function standAlone(
  record: string | TreeNode,
  own: Declarations,
  parent: Parent | null,
  options?: ToXmlOptions | null,
): string {
  const inherited = inheritedBy(own, parent);
  if (typeof record === 'string') return writing.withDeclarations(record, inherited);
  const declarations = Object.fromEntries(
    inherited.map(([prefix, uri]) => [xmlnsAttribute(prefix), uri]),
  );
  return writing.stringify(
    { ...record, attributes: { ...declarations, ...record.attributes } },
    { invalidCharacters: options?.invalidCharacters },
  );
}

/** Adds what only the finder knows. It is not enumerable, so that records compare and print by their data. */
export const withPlace: Finish = (record, finder) =>
  Object.defineProperties(record, {
    start: { value: finder.startOffset() },
    end: { value: finder.endOffset() },
    problems: { value: finder.problems },
    checkpoint: { value: finder.mark() },
  });

export class DetailsMaker implements RecordMaker {
  readonly renamer: RecordMaker['renamer'];
  private parse!: ParseContext;
  private parent: Parent | null = null;
  private depth = -1;
  private tag = { name: '', line: 0, column: 0, declarations: null as Declarations };
  private keeper: SourceKeeper | null = null;
  /** Where the source text cannot stand alone, `toXML` writes this copy of the record instead. */
  private copy: NodeBuilder | null = null;
  private copied: TreeNode | null = null;

  /** `inner` makes the record's value. */
  constructor(
    private readonly inner: RecordMaker,
    private readonly keepsIgnorableWhitespace: boolean,
  ) {
    this.renamer = inner.renamer;
  }

  get size(): RecordSize {
    return this.inner.size;
  }

  join(next: Pick<Chain, 'lexical' | 'error'>, parse: ParseContext): Partial<Chain> {
    return this.inner.join(next, (this.parse = parse));
  }

  enter(name: Name, attributes: TagAttributes): void {
    const { parent: outer, renamer } = this;
    const ancestor = Object.freeze({
      name: (renamer?.element(name) ?? name).qname,
      attributes: Object.freeze(
        attributeObject(attributes, '', renamer, this.parse, (text) => detach(text)),
      ),
    });
    const declarer = outer?.declarations?.length ? outer : (outer?.declarer ?? null);
    const depth = (outer?.depth ?? 0) + 1;
    const { declarations } = attributes;
    this.parent = { ancestor, declarations, outer, declarer, depth, list: null };
    this.inner.enter(name, attributes);
  }

  leave(): void {
    this.parent = (this.parent as Parent).outer;
    this.inner.leave();
  }

  discard(): void {
    this.inner.discard();
    this.keeper?.release();
    this.depth = -1;
    this.copy = null;
  }

  /** The source is counted as it comes, because a record may be nothing but comments. */
  inputRead(): Wait {
    return this.size.grow((this.keeper as SourceKeeper).count());
  }

  start(name: Name, attributes: TagAttributes): Wait {
    if (++this.depth === 0) this.beginRecord(name, attributes);
    this.copy?.open(this.depth, new Name(name.qname), this.asWritten(attributes));
    return this.inner.start(name, attributes);
  }

  text(run: TextRun): Wait {
    if (!run.isIgnorable || this.keepsIgnorableWhitespace) {
      this.copy?.text(this.depth, detach(run.value));
    }
    return this.inner.text(run);
  }

  skippedEntity(name: string): Wait {
    if (name[0] !== '%') this.copy?.text(this.depth, `&${name};`);
    return this.inner.skippedEntity(name);
  }

  end(): Wait {
    this.copied = this.copy?.close(this.depth) ?? null;
    this.depth--;
    return this.inner.end();
  }

  take(): RecordDetails<unknown> {
    const { parent, copied } = this;
    const { name, line, column, declarations } = this.tag;
    const xml = (this.keeper as SourceKeeper).end(this.parse.locator.end());
    this.size.bytes += xml.length;
    const isShallow = parent === null || parent.depth <= MAX_LISTED_AT_ONCE;
    const record = {
      value: this.inner.take(),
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
    const toXML: RecordDetails<unknown>['toXML'] = (options) =>
      standAlone(copied ?? xml, declarations, parent, options);
    return Object.defineProperty(record, 'toXML', { value: toXML }) as RecordDetails<unknown>;
  }

  private beginRecord(name: Name, { declarations }: TagAttributes): void {
    const { locator, isSourcePlain } = this.parse;
    const { line, column, byteIndex } = locator.start();
    this.tag = { name: (this.renamer?.element(name) ?? name).qname, line, column, declarations };
    this.keeper = new SourceKeeper(locator.source as SourceLog, byteIndex);
    this.copy = isSourcePlain ? null : new NodeBuilder('tree');
  }

  private asWritten(attributes: TagAttributes): Record<string, string> {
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
    return copied;
  }
}
