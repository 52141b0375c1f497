// Finds the records of a document, has them built, and holds them to their limit.
import { setOwn, type AttributesImpl, type AttributesNSImpl, type NSName } from '../sax/attributes';
import { SAXParseException } from '../sax/exceptions';
import type { FrontEnd, ParseContext } from '../sax/front-end';
import { report, markEntityUnhandled, type ContentHandler, type Handlers } from '../sax/handlers';
import { detach } from '../sax/intern';
import { shorten } from '../sax/printable';
import type { Wait } from '../sax/waiting';
import { Details } from './details';
import type { ElementName, Paths, PathState } from './paths';
import type { Builder } from './shapes';

// What the objects take in V8, roughly. Going by the input alone, "<a/>" would count as 4 bytes.
const ELEMENT_BYTES = 160;
export const STRING_BYTES = 32;

/** The name of the record that is the whole input, and no element. */
export const WHOLE = '#fragment';

export interface Plan {
  /** The paths of the records, or null if the whole input is one. */
  paths: Paths | null;
  arrays: Paths | null;
  builder: Builder;
  hasDetails: boolean;
  /** Whether whitespace that the DTD calls ignorable is kept. The shape `element` drops it. */
  keepsIgnorableWhitespace: boolean;
  /** Gets each record with its estimated size. */
  take(record: unknown, bytes: number): Wait;
}

/** An ObjectDispatcher calls it directly. Behind a validator, it gets ordinary events instead. */
export class Collector implements FrontEnd, Partial<ContentHandler> {
  readonly keepsReferences = true;
  readonly needsNamespaces: boolean;
  readonly needsSource: boolean;

  /** The depth of the innermost open element within its record, from 0. Outside a record it is -1. */
  depth = -1;
  bytes = 0;
  readonly builder: Builder;
  details: Details | null = null;

  private parse!: ParseContext;
  private maxBytes = 0;
  /** The state of the records' paths, for the document and each open element outside a record. */
  private readonly outside: PathState[];
  /** The state of the paths of `arrays`, for the document and each open element. */
  private readonly arrayMatches: PathState[] | null;
  private isCut = false;
  private hasFound = false;
  private errorHandler!: Handlers['error'];

  constructor(private readonly plan: Plan) {
    this.needsNamespaces = Boolean(plan.paths?.needsNamespaces || plan.arrays?.needsNamespaces);
    this.needsSource = plan.hasDetails;
    this.builder = plan.builder;
    this.outside = plan.paths ? [plan.paths.start] : [];
    this.arrayMatches = plan.arrays && [plan.arrays.start];
    if (plan.paths === null) this.builder.open((this.depth = 0), WHOLE, null);
  }

  join(next: Handlers, parse: ParseContext): Handlers {
    this.parse = parse;
    this.errorHandler = next.error;
    this.maxBytes = parse.limits.recordBytes;
    if (this.plan.hasDetails) this.details ??= new Details(parse.locator);
    return { ...next, content: this, prolog: this };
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

  /** Begins an element whose attributes take `bytes` of memory. */
  open(name: ElementName, attributes: Record<string, string> | null, bytes: number): Wait {
    if (++this.depth === 0) {
      this.bytes = 0;
      this.details?.beginRecord(name);
    }
    this.builder.open(this.depth, name, attributes);
    return this.grow(ELEMENT_BYTES + bytes);
  }

  text(text: string, isIndent: boolean): Wait {
    this.builder.text(this.depth, isIndent ? text : this.own(text), isIndent);
    return this.grow(STRING_BYTES + text.length);
  }

  /** A program may keep one value from each record, which must not keep the whole input alive. */
  own(text: string): string {
    return this.plan.paths === null ? text : detach(text);
  }

  grow(bytes: number): Wait {
    if ((this.bytes += bytes) > this.maxBytes) {
      return this.parse.fail(this.parse.limitError('recordBytes'));
    }
  }

  endElement(): Wait {
    const forceArray = this.arrayMatches !== null && (this.arrayMatches.pop() as PathState).isMatch;
    if (this.depth < 0) {
      this.outside.pop();
      return this.details?.leaveAncestor();
    }
    const value = this.builder.close(this.depth, forceArray);
    return this.depth-- > 0 ? undefined : this.endRecord(value);
  }

  endElementNS(): Wait {
    return this.endElement();
  }

  startElement(name: ElementName, attrs: AttributesImpl<unknown>): Wait {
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

  startElementNS(name: NSName, qname: string, attrs: AttributesNSImpl): Wait {
    return this.startElement({ name, qname }, attrs);
  }

  characters(text: string): Wait {
    return this.depth < 0 ? undefined : this.text(text, false);
  }

  ignorableWhitespace(text: string): Wait {
    return this.plan.keepsIgnorableWhitespace ? this.characters(text) : undefined;
  }

  /** There is no better text for it than the reference. The reader still warns. */
  skippedEntity(name: string): Wait {
    if (this.depth < 0 || name[0] === '%') return;
    markEntityUnhandled();
    return this.text(`&${name};`, false);
  }

  /** The source is counted as it comes, because a record may be nothing but comments. */
  inputRead(): Wait {
    if (this.details) return this.grow(this.details.countSource());
  }

  endDocument(): Wait {
    const name = this.plan.paths?.nearMiss;
    if (!name || this.hasFound) return;
    this.hasFound = true; // One warning is enough for all the documents of an input.
    const explanation = `there is <${shorten(name)}>; write the prefix in the path, or turn namespaces on`;
    const warning = new SAXParseException('no element matches', null, this.parse.locator, {
      explanation,
    });
    return report(this.errorHandler, 'warning', warning);
  }

  cutShort(): void {
    this.isCut = this.depth >= 0;
  }

  private endRecord(value: unknown): Wait {
    this.hasFound = true;
    const record = this.details?.endRecord(value);
    if (!this.isCut) {
      return this.plan.take(record ?? value, this.bytes + (record?.xml.length ?? 0));
    }
    this.isCut = false;
  }
}
