// Finds the records of a document, has them built, and holds them to their limit.
import type { AttributesImpl, AttributesNSImpl, NSName } from '../sax/attributes';
import { setOwn } from '../sax/attributes';
import { ignoreEntity } from '../sax/handlers';
import type { ContentHandler } from '../sax/handlers';
import { detach } from '../sax/intern';
import type { Locator } from '../sax/locator';
import type { Details } from './details';
import type { ElementName, Paths, PathState } from './paths';
import type { Builder } from './shapes';

// What the objects take in V8, roughly. Going by the input alone, "<a/>" would count as 4 bytes.
const ELEMENT_BYTES = 160;
export const STRING_BYTES = 32;

/** The name of the record that is the whole input, and no element. */
export const WHOLE = '#fragment';

export interface Plan {
  /** Null for the whole input. */
  paths: Paths | null;
  arrays: Paths | null;
  builder: Builder;
  details: Details | null;
  maxBytes: number;
  /** As released, the shape `element` leaves it out. */
  keepsIgnorableWhitespace: boolean;
}

/** What these two return, the parse waits for. */
export interface Outlet {
  take(record: unknown, bytes: number): unknown;
  refuse(): unknown;
}

/** It is a content handler for the validator's sake. Otherwise an ObjectDispatcher drives it. */
export class Collector implements Partial<ContentHandler> {
  /** Of the innermost open element in the record, from 0. Outside a record it is -1. */
  depth = -1;
  bytes = 0;
  readonly builder: Builder;
  readonly details: Details | null;

  private readonly maxBytes: number;
  /** For the document, and each open element outside a record. */
  private readonly outside: PathState[];
  /** For the document, and each open element. */
  private readonly arrayMatches: PathState[] | null;
  private isCut = false;

  constructor(
    private readonly plan: Plan,
    private readonly outlet: Outlet,
  ) {
    this.builder = plan.builder;
    this.details = plan.details;
    this.maxBytes = plan.maxBytes;
    this.outside = plan.paths ? [plan.paths.start] : [];
    this.arrayMatches = plan.arrays && [plan.arrays.start];
    if (plan.paths === null) this.builder.open((this.depth = 0), WHOLE, null);
  }

  /** Returns the record that is the whole input. */
  finish(): unknown {
    return this.builder.close(0, false);
  }

  /** Returns whether the element is built, for which `open` must follow. */
  enter(name: ElementName): boolean {
    const { outside, arrayMatches } = this;
    if (arrayMatches !== null) arrayMatches.push(arrayMatches[arrayMatches.length - 1].enter(name));
    if (this.depth >= 0) return true;
    const state = outside[outside.length - 1].enter(name);
    if (!state.isMatch) outside.push(state);
    return state.isMatch;
  }

  /** `bytes` is what the attributes take. */
  open(name: ElementName, attributes: Record<string, string> | null, bytes: number): unknown {
    if (++this.depth === 0) {
      this.bytes = 0;
      this.details?.beginRecord(name);
    }
    this.builder.open(this.depth, name, attributes);
    return this.grow(ELEMENT_BYTES + bytes);
  }

  text(text: string, isIndent: boolean): unknown {
    this.builder.text(this.depth, isIndent ? text : this.own(text), isIndent);
    return this.grow(STRING_BYTES + text.length);
  }

  /** A program may keep one value from each record, which must not keep the whole input alive. */
  own(text: string): string {
    return this.plan.paths === null ? text : detach(text);
  }

  grow(bytes: number): unknown {
    return (this.bytes += bytes) > this.maxBytes ? this.outlet.refuse() : undefined;
  }

  endElement(): unknown {
    const forceArray = this.arrayMatches !== null && (this.arrayMatches.pop() as PathState).isMatch;
    if (this.depth < 0) {
      this.outside.pop();
      return this.details?.leaveAncestor();
    }
    const value = this.builder.close(this.depth, forceArray);
    return this.depth-- > 0 ? undefined : this.endRecord(value);
  }

  endElementNS(): unknown {
    return this.endElement();
  }

  setDocumentLocator(locator: Locator): void {
    this.details?.setLocator(locator);
  }

  startElement(name: ElementName, attrs: AttributesImpl<unknown>): unknown {
    const isBuilt = this.enter(name);
    if (!isBuilt && this.details === null) return;
    const prefix = isBuilt ? this.builder.attributePrefix : '';
    const attributes: Record<string, string> = {};
    let bytes = 0;
    for (let at = 0; at < attrs.list.length; at += 2) {
      setOwn(attributes, prefix + attrs.qnameAt(at), this.own(attrs.valueAt(at)));
      bytes += STRING_BYTES + attrs.valueAt(at).length;
    }
    if (!isBuilt) return this.details?.enterAncestor(name, attributes);
    return this.open(name, bytes > 0 ? attributes : null, bytes);
  }

  startElementNS(name: NSName, qname: string, attrs: AttributesNSImpl): unknown {
    return this.startElement({ name, qname }, attrs);
  }

  characters(text: string): unknown {
    return this.depth < 0 ? undefined : this.text(text, false);
  }

  ignorableWhitespace(text: string): unknown {
    return this.plan.keepsIgnorableWhitespace ? this.characters(text) : undefined;
  }

  /** There is no better text for it than the reference. The reader still warns. */
  skippedEntity(name: string): unknown {
    if (this.depth < 0 || name[0] === '%') return;
    ignoreEntity();
    return this.text(`&${name};`, false);
  }

  cutShort(): void {
    this.isCut = this.depth >= 0;
  }

  private endRecord(value: unknown): unknown {
    const record = this.details?.endRecord(value);
    if (!this.isCut) {
      return this.outlet.take(record ?? value, this.bytes + (record?.xml.length ?? 0));
    }
    this.isCut = false;
  }
}
