// Finds the records of a document, has them built, and holds them to their limit.
import { PathTracker, type Paths, type PathState } from '../matching/paths';
import { isXsiType, type Renamer } from '../matching/renamer';
import { setOwn } from '../sax/attributes';
import { SAXParseException } from '../sax/exceptions';
import type { Chain, ElementHandler, FrontEnd, ParseContext } from '../sax/front-end';
import type { TagAttributes, TextRun } from '../sax/front-end';
import { markEntityUnhandled, report, type Handlers } from '../sax/handlers';
import { detach } from '../sax/intern';
import { learnLayout } from '../sax/layouts';
import { Name } from '../sax/name';
import { shorten } from '../sax/printable';
import type { Conversion, SchemaInfo } from '../sax/schema-info';
import { isWhitespace } from '../sax/syntax';
import type { Wait } from '../sax/waiting';
import { Details } from './details';
import { LexicalNodes } from './lexical-nodes';
import type { PathOptions } from './path-options';
import type { Builder, TextValues, TreeBuilder } from './shapes';
import { SourceKeeper } from './source-keeper';
import type { Converter } from './types';

// This is roughly what the objects take in V8. Going by the input alone, "<a/>" would count as 4 bytes.
export const ELEMENT_BYTES = 160;
export const STRING_BYTES = 32;

/** The name of the record that is the whole input, and no element. */
const WHOLE = new Name('#fragment');

export interface Plan extends Conversion {
  /** The paths of the records, or null if the whole input is one. */
  paths: Paths | null;
  byPath: PathOptions | null;
  renamer: Renamer | null;
  builder: Builder;
  hasRaw: boolean;
  hasDetails: boolean;
  isLexical: boolean;
  /** Whether a schema decides the compact shape. */
  followsSchema: boolean;
  /** Whether whitespace that the DTD calls ignorable is kept. The shape `element` drops it. */
  keepsIgnorableWhitespace: boolean;
  /** Gets each record with its estimated size. */
  take(record: unknown, bytes: number): Wait;
}

export class Collector implements FrontEnd, ElementHandler, TextValues {
  readonly keepsReferences = true;
  readonly needsNamespaces: boolean;
  readonly needsSource: boolean;
  readonly prefixes: FrontEnd['prefixes'];

  /** The depth of the innermost open element within its record, from 0. Outside a record it is -1. */
  private depth = -1;
  private readonly builder: Builder;
  private parse!: ParseContext;
  private next!: Handlers;
  private keeper: SourceKeeper | null = null;
  private details: Details | null = null;
  private bytes = 0;
  private maxBytes = 0;
  /** The first of these follows only the elements outside the records. */
  private readonly recordPaths: PathTracker | null;
  private readonly optionPaths: PathTracker | null;
  /** The function of the option `convert` for the text of the element that is ending. */
  private converter: Converter | null = null;
  /** How many elements are open from a raw one inwards. */
  private rawDepth = 0;
  /**
   * Whether there are no options by path, no details and no schema. `start` and `end` then skip the tests for
   * those, which builds objects up to a tenth faster.
   */
  private readonly isPlain: boolean;
  private isCut = false;
  private hasFound = false;
  private nearMiss: string | null = null;

  constructor(private readonly plan: Plan) {
    const { paths, byPath, renamer } = plan;
    this.needsNamespaces = Boolean(paths?.needsNamespaces || byPath?.needsNamespaces || renamer);
    this.needsSource = plan.hasDetails || plan.hasRaw;
    this.prefixes = renamer?.prefixes;
    this.builder = plan.builder;
    this.isPlain = !(byPath || plan.hasDetails || plan.followsSchema);
    this.recordPaths = paths && new PathTracker(paths, renamer);
    this.optionPaths = byPath && new PathTracker(byPath.paths, renamer);
    if (paths === null) this.builder.open((this.depth = 0), WHOLE, null);
  }

  join(next: Chain, parse: ParseContext): Partial<Chain> {
    this.parse = parse;
    this.next = next;
    this.maxBytes = parse.limits.recordBytes;
    if (this.needsSource) this.keeper ??= new SourceKeeper(parse.locator);
    if (this.plan.hasDetails) this.details ??= new Details(parse, this.keeper as SourceKeeper);
    const prolog = { cutShort: () => void (this.isCut = this.depth >= 0) };
    const endDocument = (): Wait => this.explainNoMatch() ?? this.warnOfMisleadingKey();
    if (!this.plan.isLexical) return { elements: this, content: { endDocument }, prolog };
    const lexical = new LexicalNodes(this.builder as TreeBuilder, next.lexical, {
      isInRecord: () => this.depth >= 0,
      grow: (length) => this.grow(ELEMENT_BYTES + length),
    });
    return { elements: this, content: { ...lexical.content, endDocument }, prolog, lexical };
  }

  /** Returns the record that is the whole input. */
  finish(): unknown {
    return this.builder.close(0, false, null);
  }

  start(name: Name, attributes: TagAttributes): Wait {
    if (!this.isPlain || this.depth < 0) return this.startWithOptions(name, attributes);
    const { renamer } = this.plan;
    const object = attributes.count > 0 ? this.plainAttributesOf(attributes) : null;
    this.builder.open(++this.depth, renamer === null ? name : renamer.element(name), object);
    return this.grow(ELEMENT_BYTES);
  }

  end(): Wait {
    if (!this.isPlain || this.depth <= 0) return this.endWithOptions();
    this.builder.close(this.depth--, false, null);
  }

  private startWithOptions(written: Name, attributes: TagAttributes): Wait {
    const { plan, details } = this;
    if (this.rawDepth > 0) {
      this.rawDepth++;
      return details?.startElement(written, attributes);
    }
    const name = plan.renamer === null ? written : plan.renamer.element(written);
    const state = this.optionPaths?.enter(name, attributes);
    if (this.depth < 0 && !this.beginsRecord(name, attributes)) return;
    details?.startElement(written, attributes);

    const matched = state?.isMatch ? state : null;
    const info = plan.followsSchema ? this.parse.schemaInfo : null;
    let object: Record<string, string> | null = null;
    if (attributes.count > 0 && (info?.form !== 'value' || info.hasOwnAttributes)) {
      object = this.attributesOf(attributes, this.builder.attributePrefix, info, matched);
    } else if (
      info?.form === 'object' ||
      (matched && plan.byPath?.isListedIn('objects', matched))
    ) {
      object = {};
    }
    this.builder.open(++this.depth, name, object);
    if (matched && plan.byPath?.isListedIn('raw', matched)) return this.beginRaw(written);
    return this.grow(ELEMENT_BYTES);
  }

  text(run: TextRun): Wait {
    if (this.depth < 0 || (run.isIgnorable && !this.plan.keepsIgnorableWhitespace)) return;
    const { value, isIndentation } = run;
    this.details?.text(value);
    if (this.rawDepth > 0) return;
    // Text that the schema has no place for is kept if it is more than whitespace, as the fault may be tolerated.
    const isLayout = this.plan.followsSchema && this.parse.schemaInfo?.takesText === false;
    if (isLayout && (isIndentation || isWhitespace(value))) return;
    this.builder.text(this.depth, isIndentation ? value : this.own(value), isIndentation);
    return this.grow(STRING_BYTES + value.length);
  }

  private endWithOptions(): Wait {
    const { plan } = this;
    if (this.depth < 0) {
      this.optionPaths?.leave();
      this.recordPaths?.leave();
      return this.details?.leaveAncestor();
    }
    this.details?.endElement();
    const isRaw = this.rawDepth > 0;
    if (isRaw) {
      if (--this.rawDepth > 0) return;
      const markup = (this.keeper as SourceKeeper).end(this.parse.locator.begin());
      this.builder.text(this.depth, markup, false);
      this.bytes += markup.length;
    }
    const info = plan.followsSchema ? this.parse.schemaInfo : null;
    let isArray = info !== null && info.mayRepeat;
    let isConverted = info !== null && !isRaw && (plan.isTyped || plan.renamer !== null);
    const state = this.optionPaths?.leave();
    if (state?.isMatch && plan.byPath) {
      isArray ||= plan.byPath.isListedIn('arrays', state);
      this.converter = plan.byPath.converterOf(state, null);
      isConverted ||= this.converter !== null;
    }
    const value = this.builder.close(this.depth, isArray, isConverted ? this : null);
    this.converter = null;
    return this.depth-- > 0 ? undefined : this.endRecord(value);
  }

  /** There is no better text for the entity than its reference. The reader still warns. */
  skippedEntity(name: string): Wait {
    if (this.depth < 0 || name[0] === '%') return;
    if (this.rawDepth === 0) markEntityUnhandled();
    return this.text({ value: `&${name};`, isIndentation: false, isIgnorable: false });
  }

  /** The source is counted as it comes, because a record may be nothing but comments. */
  inputRead(): Wait {
    if (this.keeper && this.depth >= 0) return this.grow(this.keeper.count());
  }

  /** A nil element that has attributes of its own stays an object, so that they are not lost. */
  get isNull(): boolean {
    const info = this.plan.isTyped ? this.parse.schemaInfo : null;
    return info !== null && info.isNil && !info.hasOwnAttributes;
  }

  convert(text: string): unknown {
    const { converter } = this;
    return converter ? converter(text) : this.parse.schemaInfo?.convertText(text, this.plan);
  }

  private beginsRecord(name: Name, attributes: TagAttributes): boolean {
    const recordPaths = this.recordPaths as PathTracker;
    const { isMatch, isNearMiss } = recordPaths.enter(name, attributes);
    if (isNearMiss) this.nearMiss ??= name.qname;
    if (isMatch) {
      recordPaths.leave();
      this.bytes = 0;
      this.details?.beginRecord(name.qname);
    } else {
      this.details?.enterAncestor(
        name.qname,
        this.attributesOf(attributes, '', null, null),
        attributes,
      );
    }
    return isMatch;
  }

  private plainAttributesOf(attributes: TagAttributes): Record<string, string> {
    const { count } = attributes;
    const prefix = this.builder.attributePrefix;
    const object: Record<string, string> = {};
    let bytes = 0;
    for (let i = 0; i < count; i++) {
      const name = attributes.nameAt(i);
      if (name.uri !== null) return this.attributesOf(attributes, prefix, null, null);
      const text = this.own(attributes.valueAt(i));
      bytes += STRING_BYTES + text.length;
      setAttribute(object, prefix, name, text);
    }
    this.bytes += bytes;
    learnLayout(object, count);
    return object;
  }

  /** Only in the compact shape, with `info` or `matched`, can the values be other than strings. */
  private attributesOf(
    attributes: TagAttributes,
    prefix: string,
    info: SchemaInfo | null,
    matched: PathState | null,
  ): Record<string, string> {
    const { plan } = this;
    const { renamer } = plan;
    const { count } = attributes;
    const clashes = renamer?.clashesIn(attributes);
    const converts = info !== null && (plan.isTyped || renamer !== null);
    const object: Record<string, unknown> = {};
    for (let i = 0; i < count; i++) {
      const written = attributes.nameAt(i);
      const text = this.own(attributes.valueAt(i));
      this.bytes += STRING_BYTES + text.length;
      let name = written;
      let value: unknown = text;
      if (renamer !== null && written.uri !== null) {
        name = renamer.attribute(written);
        if (clashes?.has(name.qname)) name = written;
        if (isXsiType(written)) value = renamer.value(text, this.parse.scope);
      }
      const converter = matched && plan.byPath?.converterOf(matched, name);
      if (converter) value = converter(value as string);
      else if (converts && value === text) {
        value = info.convertAttribute(written, text, i >= count - info.defaultedAttributes, plan);
      }
      setAttribute(object, prefix, name, value);
    }
    learnLayout(object, count);
    return object as Record<string, string>;
  }

  /** A program may keep one value from each record, which must not keep the whole input alive. */
  private own(text: string): string {
    return this.recordPaths === null ? text : detach(text);
  }

  private beginRaw({ qname }: Name): Wait {
    const { locator } = this.parse;
    if (locator.source?.byteAt(locator.begin()) !== 0x3c) {
      const explanation = `<${shorten(qname)}> comes from an entity, so it has no source of its own`;
      return this.parse.fail(
        new SAXParseException('cannot give raw content', null, locator, { explanation }),
      );
    }
    this.rawDepth = 1;
    this.keeper?.begin(locator.end());
    return this.grow(ELEMENT_BYTES);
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

  private warnOfMisleadingKey(): Wait {
    const name = this.builder.misleadingChild;
    if (!name) return;
    const explanation = `stringify() would take the key of <${shorten(name)}> for an attribute or for text; choose keys that no name can have, such as "@" and "#text"`;
    const warning = new SAXParseException('a key is ambiguous', null, this.parse.locator, {
      explanation,
    });
    return report(this.next.error, 'warning', warning);
  }

  private explainNoMatch(): Wait {
    const name = this.nearMiss;
    if (!name || this.hasFound) return;
    this.hasFound = true; // One warning is enough for all the documents of an input.
    const explanation = `there is <${shorten(name)}>; write the prefix in the path, or turn namespaces on`;
    const warning = new SAXParseException('no element matches', null, this.parse.locator, {
      explanation,
    });
    return report(this.next.error, 'warning', warning);
  }
}

function setAttribute(
  object: Record<string, unknown>,
  prefix: string,
  name: Name,
  value: unknown,
): void {
  // No key with "@" is "__proto__", so it needs no care.
  if (prefix === '@') object[name.keyWith(prefix)] = value;
  else setOwn(object, prefix === '' ? name.qname : name.keyWith(prefix), value);
}
