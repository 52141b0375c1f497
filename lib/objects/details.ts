// Works out what the option `details` adds to a record.
import type { EventLocator } from '../sax/front-end';
import type { SourceLog } from '../sax/source-log';
import type { ElementName } from './paths';
import { qnameOf } from './shapes';
import type { Ancestor, RecordDetails } from './types';

/** A deeper record gets its ancestors through a getter, as listing them for each would be quadratic. */
const MAX_LISTED_AT_ONCE = 32;

/** An open element outside the records. Its children share the list that ends with it. */
interface Parent {
  ancestor: Ancestor;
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

export class Details {
  private parent: Parent | null = null;
  private start = { name: '', line: 0, column: 0 };
  /** The input in which the open record began. Other entities stand there as references. */
  private source: SourceLog | null = null;
  private countedTo = 0;

  constructor(private readonly locator: EventLocator) {}

  enterAncestor(name: ElementName, attributes: Record<string, string>): void {
    const ancestor = Object.freeze({ name: qnameOf(name), attributes: Object.freeze(attributes) });
    const outer = this.parent;
    this.parent = { ancestor, outer, depth: (outer?.depth ?? 0) + 1, list: null };
  }

  leaveAncestor(): void {
    this.parent = (this.parent as Parent).outer;
  }

  beginRecord(name: ElementName): void {
    const { line, column, byteIndex } = this.locator.start();
    this.start = { name: qnameOf(name), line, column };
    this.source = this.locator.source as SourceLog;
    this.source.keepFrom = this.countedTo = byteIndex;
  }

  /** Returns by how many bytes the open record's source has grown since the last call. */
  countSource(): number {
    if (this.source === null || this.source !== this.locator.source) return 0;
    const from = this.countedTo;
    return (this.countedTo = this.locator.end()) - from;
  }

  endRecord(value: unknown): RecordDetails<unknown> {
    const { locator, parent } = this;
    const source = this.source as SourceLog;
    const xml = source.textBetween(source.keepFrom, locator.end());
    source.keepFrom = Infinity;
    this.source = null;
    const { name, line, column } = this.start;
    if (parent === null || parent.depth <= MAX_LISTED_AT_ONCE) {
      return { value, name, ancestors: ancestorsIn(parent), line, column, xml };
    }
    let ancestors: readonly Ancestor[] | undefined;
    return {
      value,
      name,
      get ancestors() {
        return (ancestors ??= ancestorsIn(parent));
      },
      set ancestors(given) {
        ancestors = given;
      },
      line,
      column,
      xml,
    };
  }
}
