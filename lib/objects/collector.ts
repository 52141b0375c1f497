// Finds the records of a document, has them built, and holds them to their limit.
import { setOwn, type AttributesImpl, type AttributesNSImpl, type NSName } from '../sax/attributes';
import { SAXParseException } from '../sax/exceptions';
import type { FrontEnd, ParseContext } from '../sax/front-end';
import { markEntityUnhandled, report, type ContentHandler, type Handlers } from '../sax/handlers';
import { detach, intern } from '../sax/intern';
import { learnLayout } from '../sax/layouts';
import type { Renamer } from '../sax/prefixes';
import { shorten } from '../sax/printable';
import type { SchemaInfo } from '../sax/schema-info';
import { isWhitespace } from '../sax/syntax';
import type { Wait } from '../sax/waiting';
import { Details } from './details';
import type { ElementName, Paths, PathState } from './paths';
import { qnameOf, type Builder } from './shapes';
import { SourceKeeper } from './source-keeper';

// This is roughly what the objects take in V8. Going by the input alone, "<a/>" would count as 4 bytes.
export const ELEMENT_BYTES = 160;
export const STRING_BYTES = 32;

/** The name of the record that is the whole input, and no element. */
export const WHOLE = '#fragment';

const MAX_KEPT_KEYS = 1024;
const attributeKeys = new Map<string, string>();

/** Returns the name with "@" before it. A new string would have to be looked up by its characters for each object. */
function attributeKey(name: string): string {
  let key = attributeKeys.get(name);
  if (key !== undefined) return key;
  if (attributeKeys.size === MAX_KEPT_KEYS) attributeKeys.clear();
  key = intern(`@${name}`);
  if (name.length < 256) attributeKeys.set(name, key);
  return key;
}

export interface Plan {
  /** The paths of the records, or null if the whole input is one. */
  paths: Paths | null;
  arrays: Paths | null;
  raw: Paths | null;
  renamer: Renamer | null;
  builder: Builder;
  hasDetails: boolean;
  /** Whether a schema decides the compact shape, and whether it also converts the values. */
  followsSchema: boolean;
  isTyped: boolean;
  /** Whether whitespace that the DTD calls ignorable is kept. The shape `element` drops it. */
  keepsIgnorableWhitespace: boolean;
  /** Gets each record with its estimated size. */
  take(record: unknown, bytes: number): Wait;
}

/**
 * An ObjectDispatcher calls `enter`, `open`, `text` and `close` directly. Behind a validator, and for
 * the options that need more than those, it gets ordinary events.
 */
export class Collector implements FrontEnd, Partial<ContentHandler> {
  readonly keepsReferences = true;
  readonly needsNamespaces: boolean;
  readonly needsSource: boolean;
  readonly needsEvents: boolean;

  /** The depth of the innermost open element within its record, from 0. Outside a record it is -1. */
  depth = -1;
  readonly builder: Builder;

  private parse!: ParseContext;
  private errorHandler!: Handlers['error'];
  private keeper: SourceKeeper | null = null;
  private details: Details | null = null;
  private bytes = 0;
  private maxBytes = 0;
  /** The state of the records' paths, for the document and each open element outside a record. */
  private readonly outside: PathState[];
  /** The states of the paths of `arrays` and `raw`, for the document and each open element. */
  private readonly arrayMatches: PathState[] | null;
  private readonly rawMatches: PathState[] | null;
  /** How many elements are open from a raw one inwards. */
  private rawDepth = 0;
  private isCut = false;
  private hasFound = false;
  private nearMiss: string | null = null;

  constructor(private readonly plan: Plan) {
    const { paths, arrays, raw, renamer } = plan;
    this.needsNamespaces = Boolean(
      paths?.needsNamespaces || arrays?.needsNamespaces || raw?.needsNamespaces || renamer,
    );
    this.needsSource = plan.hasDetails || raw !== null;
    this.needsEvents = this.needsSource || renamer !== null;
    this.builder = plan.builder;
    this.outside = paths ? [paths.start] : [];
    this.arrayMatches = arrays && [arrays.start];
    this.rawMatches = raw && [raw.start];
    if (paths === null) this.builder.open((this.depth = 0), WHOLE, null);
  }

  join(next: Handlers, parse: ParseContext): Handlers {
    this.parse = parse;
    this.errorHandler = next.error;
    this.maxBytes = parse.limits.recordBytes;
    if (this.needsSource) this.keeper ??= new SourceKeeper(parse.locator);
    if (this.plan.hasDetails) this.details ??= new Details(parse, this.keeper as SourceKeeper);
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
    if (state.isNearMiss) this.nearMiss ??= qnameOf(name);
    return state.isMatch;
  }

  /** Begins an element whose attributes take `bytes` of memory. */
  open(name: ElementName, attributes: Record<string, string> | null, bytes: number): Wait {
    if (++this.depth === 0) this.bytes = 0;
    this.builder.open(this.depth, name, attributes);
    return this.grow(ELEMENT_BYTES + bytes);
  }

  text(text: string, isIndent: boolean): Wait {
    this.builder.text(this.depth, isIndent ? text : this.own(text), isIndent);
    return this.grow(STRING_BYTES + text.length);
  }

  close(isRaw = false): Wait {
    const forceArray = this.arrayMatches !== null && (this.arrayMatches.pop() as PathState).isMatch;
    if (this.depth < 0) {
      this.outside.pop();
      return this.details?.leaveAncestor();
    }
    const info = this.plan.followsSchema ? this.parse.schemaInfo : null;
    const value = info
      ? this.builder.close(
          this.depth,
          forceArray || info.mayRepeat,
          this.plan.isTyped && !isRaw ? info : null,
        )
      : this.builder.close(this.depth, forceArray);
    return this.depth-- > 0 ? undefined : this.endRecord(value);
  }

  /** A program may keep one value from each record, which must not keep the whole input alive. */
  own(text: string): string {
    return this.plan.paths === null ? text : detach(text);
  }

  startPrefixMapping(prefix: string | null, uri: string | null): void {
    this.details?.announce(prefix, uri);
  }

  startElement(name: string, attrs: AttributesImpl): Wait {
    return this.start(name, name, attrs);
  }

  startElementNS(name: NSName, qname: string, attrs: AttributesNSImpl): Wait {
    return this.start(this.plan.renamer?.element(name) ?? { name, qname }, qname, attrs);
  }

  endElement(): Wait {
    if (this.depth >= 0) this.details?.endElement();
    const isRaw = this.rawDepth > 0;
    if (isRaw) {
      if (--this.rawDepth > 0) return;
      const markup = (this.keeper as SourceKeeper).end(this.parse.locator.begin());
      this.builder.text(this.depth, markup, false);
      this.bytes += markup.length;
    }
    this.rawMatches?.pop();
    return this.close(isRaw);
  }

  endElementNS(): Wait {
    return this.endElement();
  }

  characters(text: string): Wait {
    if (this.depth < 0) return;
    this.details?.text(text);
    if (this.rawDepth > 0) return;
    // Text that the schema has no place for is kept if it is more than whitespace, as the fault may be tolerated.
    const isLayout =
      this.plan.followsSchema &&
      !this.parse.schemaInfo?.takesText &&
      (this.parse.locator.isIndentation || isWhitespace(text));
    if (!isLayout) return this.text(text, false);
  }

  ignorableWhitespace(text: string): Wait {
    if (this.plan.keepsIgnorableWhitespace) return this.characters(text);
  }

  /** There is no better text for the entity than its reference. The reader still warns. */
  skippedEntity(name: string): Wait {
    if (this.depth < 0 || name[0] === '%') return;
    if (this.rawDepth === 0) markEntityUnhandled();
    return this.characters(`&${name};`);
  }

  /** The source is counted as it comes, because a record may be nothing but comments. */
  inputRead(): Wait {
    if (this.keeper && this.depth >= 0) return this.grow(this.keeper.count());
  }

  endDocument(): Wait {
    const name = this.nearMiss;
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

  private start(name: ElementName, written: string, attrs: AttributesImpl<unknown>): Wait {
    const { details, rawMatches } = this;
    if (this.rawDepth > 0) {
      this.rawDepth++;
      return details?.startElement(written, attrs);
    }
    const isBuilt = this.enter(name);
    const rawState = rawMatches?.[rawMatches.length - 1].enter(name);
    if (rawState) rawMatches?.push(rawState);
    if (!isBuilt) return details?.enterAncestor(qnameOf(name), this.attributesOf(attrs, ''), attrs);

    if (this.depth < 0) details?.beginRecord(qnameOf(name));
    details?.startElement(written, attrs);
    if (rawState?.isMatch && !this.beginRaw()) {
      const explanation = `<${shorten(written)}> comes from an entity, so it has no source of its own`;
      return this.parse.fail(
        new SAXParseException('cannot give raw content', null, this.parse.locator, { explanation }),
      );
    }
    const info = this.plan.followsSchema ? this.parse.schemaInfo : null;
    if (attrs.list.length === 0 || (info?.form === 'value' && !info.hasOwnAttributes)) {
      return this.open(name, info?.form === 'object' ? {} : null, 0);
    }
    let bytes = 0;
    for (let at = 0; at < attrs.list.length; at += 2) {
      bytes += STRING_BYTES + attrs.valueAt(at).length;
    }
    const attributes = this.attributesOf(
      attrs,
      this.builder.attributePrefix,
      this.plan.isTyped ? info : null,
    );
    return this.open(name, attributes, bytes);
  }

  /** With `types`, the values need not be strings. Only the compact shape gets those. */
  private attributesOf(
    attrs: AttributesImpl<unknown>,
    keyPrefix: string,
    types: SchemaInfo | null = null,
  ): Record<string, string> {
    const keys = this.plan.renamer?.attributes(attrs);
    const attributes: Record<string, string> = {};
    for (let at = 0; at < attrs.list.length; at += 2) {
      const text = this.own(attrs.valueAt(at));
      const name = keys ? keys[at >> 1] : attrs.qnameAt(at);
      const value = types
        ? (types.typedAttribute(attrs.nameAt(at) as NSName, text) as string)
        : text;
      if (keyPrefix === '') setOwn(attributes, name, value);
      else attributes[attributeKey(name)] = value;
    }
    learnLayout(attributes, attrs.getLength());
    return attributes;
  }

  /** Returns false if the current start tag stands in an internal entity. */
  private beginRaw(): boolean {
    const { locator } = this.parse;
    if (locator.source?.byteAt(locator.begin()) !== 0x3c) return false;
    this.rawDepth = 1;
    this.keeper?.begin(locator.end());
    return true;
  }

  private grow(bytes: number): Wait {
    if ((this.bytes += bytes) > this.maxBytes) {
      return this.parse.fail(this.parse.limitError('recordBytes'));
    }
  }

  private endRecord(value: unknown): Wait {
    this.hasFound = true;
    const record = this.details?.endRecord(value);
    if (!this.isCut) return this.plan.take(record ?? value, this.bytes + (record?.xml.length ?? 0));
    this.isCut = false;
  }
}
