// Makes objects that a schema guides, or the options that name elements by their paths. It is a class of its
// own, because testing for those at each element makes plain objects up to a tenth slower.
import type { TagAttributes, TextRun } from '../front-end/front-end';
import type { SchemaInfo } from '../front-end/schema-info';
import { PathTracker, type PathState } from '../matching/paths';
import { isXsiType } from '../matching/renamer';
import { shorten } from '../messages/printable';
import { ELEMENT_BYTES } from '../records/maker';
import { SourceKeeper } from '../records/source-keeper';
import { SAXParseException } from '../sax/exceptions';
import type { Wait } from '../sax/waiting';
import type { TextValues } from '../shapes/compact';
import type { Name } from '../xml/name';
import { isWhitespace } from '../xml/syntax';
import { ObjectMaker } from './object-maker';
import type { Converter } from './types';

export class GuidedMaker extends ObjectMaker implements TextValues {
  private readonly byPath = this.settings.byPath;
  private readonly tracker = this.byPath && new PathTracker(this.byPath.paths, this.renamer);
  private readonly convertsValues = this.settings.isTyped || this.renamer !== null;
  /** With `arrays: true`, the depth of the root or the record, below which every element is an array. */
  private readonly lastWithoutArrays = this.settings.hasOnlyArrays
    ? Number(this.settings.paths === null)
    : Infinity;
  /** The function of the option `convert` for the text of the element that is ending. */
  private converter: Converter | null = null;
  /** How many elements are open from a raw one inwards, and that one's source. */
  private rawDepth = 0;
  private keeper: SourceKeeper | null = null;
  /** How many elements are open from an omitted one inwards, and how many around the records. */
  private omittedDepth = 0;
  private outerDepth = 0;

  private get info(): SchemaInfo | null {
    return this.settings.followsSchema ? this.parse.schemaInfo : null;
  }

  override enter(name: Name, attributes: TagAttributes): void {
    this.tracker?.enter(name, attributes);
    this.outerDepth++;
  }

  override leave(): void {
    this.tracker?.leave();
    this.outerDepth--;
  }

  override discard(): void {
    super.discard();
    while (this.tracker && this.tracker.depth > this.outerDepth) this.tracker.leave();
    this.keeper?.release();
    this.keeper = this.converter = null;
    this.rawDepth = this.omittedDepth = 0;
  }

  protected override get takesNodes(): boolean {
    return this.omittedDepth === 0 && this.depth >= 0;
  }

  /** The source is counted as it comes, because an element may be nothing but comments. */
  override inputRead(): Wait {
    if (this.keeper !== null) return this.size.grow(this.keeper.count());
  }

  override start(name: Name, attributes: TagAttributes): Wait {
    if (this.rawDepth > 0) return void this.rawDepth++;
    if (this.omittedDepth > 0) return void this.omittedDepth++;
    const { info, byPath, renamer } = this;
    const state = this.tracker?.enter(name, attributes);
    const matched = state?.isMatch ? state : null;
    if (matched && this.depth >= 0 && byPath?.isListedIn('omit', matched)) {
      this.tracker?.leave();
      return void (this.omittedDepth = 1);
    }
    let object: Record<string, string> | null = null;
    if (attributes.count > 0 && (info?.form !== 'value' || info.hasOwnAttributes)) {
      const converts = (info !== null && this.convertsValues) || matched !== null;
      object = converts
        ? this.convertedAttributesOf(attributes, matched)
        : this.attributesOf(attributes);
    } else if (info?.form === 'object' || (matched && byPath?.isListedIn('objects', matched))) {
      object = {};
    }
    this.builder.open(++this.depth, renamer === null ? name : renamer.element(name), object);
    if (matched && byPath?.isListedIn('raw', matched)) return this.beginRaw(name);
    return this.size.grow(ELEMENT_BYTES);
  }

  override text(run: TextRun): Wait {
    if (this.rawDepth > 0 || this.omittedDepth > 0) return;
    // Text that the schema has no place for is kept if it is more than whitespace, as the fault may be tolerated.
    if (this.info?.takesText === false && (run.isIndentation || isWhitespace(run.value))) return;
    return super.text(run);
  }

  override skippedEntity(name: string): Wait {
    if (this.rawDepth === 0 && this.omittedDepth === 0) return super.skippedEntity(name);
  }

  override end(): Wait {
    if (this.omittedDepth > 0) return void this.omittedDepth--;
    const isRaw = this.rawDepth > 0;
    if (isRaw) {
      if (--this.rawDepth > 0) return;
      const markup = (this.keeper as SourceKeeper).end(this.parse.locator.begin());
      this.keeper = null;
      this.builder.text(this.depth, markup, false);
      this.size.bytes += markup.length;
    }
    const { info, byPath } = this;
    let isArray = (info !== null && info.mayRepeat) || this.depth > this.lastWithoutArrays;
    let isConverted = info !== null && !isRaw && this.convertsValues;
    const state = this.tracker?.leave();
    if (state?.isMatch && byPath) {
      isArray ||= byPath.isListedIn('arrays', state);
      this.converter = byPath.converterOf(state, null);
      isConverted ||= this.converter !== null;
    }
    const value = this.builder.close(this.depth, isArray, isConverted ? this : null);
    this.converter = null;
    if (this.depth-- === 0) this.record = value;
  }

  /** A nil element that has attributes of its own stays an object, so that they are not lost. */
  get isNull(): boolean {
    const info = this.settings.isTyped ? this.info : null;
    return info !== null && info.isNil && !info.hasOwnAttributes;
  }

  convert(text: string): unknown {
    const { converter } = this;
    return converter ? converter(text) : this.info?.convertText(text, this.settings);
  }

  private convertedAttributesOf(
    attributes: TagAttributes,
    matched: PathState | null,
  ): Record<string, string> {
    const info = this.convertsValues ? this.info : null;
    return this.renamedAttributesOf(attributes, (text, name, index) => {
      const converter = matched && this.byPath?.converterOf(matched, name);
      if (converter) return converter(text);
      const written = attributes.nameAt(index);
      if (info === null || (this.renamer !== null && isXsiType(written))) return text;
      const isDefault = index >= attributes.count - info.defaultedAttributes;
      return info.convertAttribute(written, text, isDefault, this.settings);
    });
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
    this.keeper = new SourceKeeper(locator.source, locator.end());
    return this.size.grow(ELEMENT_BYTES);
  }
}
