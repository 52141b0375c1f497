// Makes an object in one of the three shapes, of a record or of the whole input.
import type { Chain, FrontEnd, ParseContext, TagAttributes, TextRun } from '../front-end/front-end';
import { attributeObject } from '../matching/attribute-object';
import type { Renamer } from '../matching/renamer';
import { shorten } from '../messages/printable';
import { ELEMENT_BYTES, RecordSize, STRING_BYTES, type RecordMaker } from '../records/maker';
import { setOwn } from '../sax/attributes';
import { SAXParseException } from '../sax/exceptions';
import { markEntityUnhandled, report } from '../sax/handlers';
import type { Wait } from '../sax/waiting';
import { builderFor, type Builder } from '../shapes/builder';
import { LexicalNodes } from '../shapes/lexical-nodes';
import type { NodeBuilder } from '../shapes/nodes';
import { learnLayout } from '../v8/objects';
import { detach } from '../v8/strings';
import { Name } from '../xml/name';
import type { ObjectSettings } from './options';

/** The name of the object for the whole input, which is no element. */
const WHOLE = new Name('#fragment');

const TOO_LARGE = 'the document is too large for one object; `records` reads it in parts';

/** For the whole input, it is a front end by itself. */
export class ObjectMaker implements RecordMaker, FrontEnd {
  readonly renamer: Renamer | null;
  size!: RecordSize;
  /** The depth of the innermost open element within its record, from 0. Outside a record it is -1. */
  protected depth = -1;
  protected readonly builder: Builder;
  protected parse!: ParseContext;
  protected record: unknown = null;
  private readonly isWhole: boolean;
  private readonly keepsIgnorableWhitespace: boolean;

  constructor(protected readonly settings: ObjectSettings) {
    this.renamer = settings.renamer;
    this.builder = builderFor(settings.shape, settings.compact, settings.hasOnlyArrays);
    this.keepsIgnorableWhitespace = settings.shape !== 'element';
    this.isWhole = settings.paths === null;
    if (this.isWhole) this.builder.open((this.depth = 0), WHOLE, null);
  }

  join(next: Pick<Chain, 'lexical' | 'error'>, parse: ParseContext): Partial<Chain> {
    this.parse = parse;
    this.size ??= new RecordSize(parse, this.isWhole ? TOO_LARGE : undefined);
    const endDocument = (): Wait => this.warnOfMisleadingKey(next);
    if (!this.settings.isLexical) return { elements: this, content: { endDocument } };
    const lexical = new LexicalNodes(this.builder as NodeBuilder, next.lexical, {
      isInRecord: () => this.takesNodes,
      grow: (length) => this.size.grow(ELEMENT_BYTES + length),
    });
    return { elements: this, content: { ...lexical.content, endDocument }, lexical };
  }

  protected get takesNodes(): boolean {
    return this.depth >= 0;
  }

  enter(name: Name, attributes: TagAttributes): void {}

  leave(): void {}

  inputRead(): Wait {}

  take(): unknown {
    const { record } = this;
    this.record = null;
    return this.isWhole ? this.builder.close(0, false, null) : record;
  }

  discard(): void {
    this.builder.clear();
    this.depth = -1;
  }

  start(name: Name, attributes: TagAttributes): Wait {
    const { renamer } = this;
    const object = attributes.count > 0 ? this.attributesOf(attributes) : null;
    this.builder.open(++this.depth, renamer === null ? name : renamer.element(name), object);
    return this.size.grow(ELEMENT_BYTES);
  }

  text(run: TextRun): Wait {
    if (run.isIgnorable && !this.keepsIgnorableWhitespace) return;
    const { value, isIndentation } = run;
    this.builder.text(this.depth, isIndentation ? value : this.own(value), isIndentation);
    return this.size.grow(STRING_BYTES + value.length);
  }

  end(): Wait {
    const value = this.builder.close(this.depth, false, null);
    if (this.depth-- === 0) this.record = value;
  }

  /** There is no better text for the entity than its reference. The reader still warns. */
  skippedEntity(name: string): Wait {
    if (name[0] === '%') return;
    markEntityUnhandled();
    return this.text({ value: `&${name};`, isIndentation: false, isIgnorable: false });
  }

  protected attributesOf(attributes: TagAttributes): Record<string, string> {
    const { count } = attributes;
    const prefix = this.builder.attributePrefix;
    const object: Record<string, string> = {};
    let bytes = 0;
    for (let i = 0; i < count; i++) {
      const name = attributes.nameAt(i);
      if (name.uri !== null && this.renamer !== null) return this.renamedAttributesOf(attributes);
      const text = this.own(attributes.valueAt(i));
      bytes += STRING_BYTES + text.length;
      // No key with "@" is "__proto__", so it needs no care.
      if (prefix === '@') object[name.keyWith(prefix)] = text;
      else setOwn(object, prefix === '' ? name.qname : name.keyWith(prefix), text);
    }
    this.size.bytes += bytes;
    learnLayout(object, count);
    return object;
  }

  /** `convert` may give a value of any type, which only the shape `compact` allows. */
  protected renamedAttributesOf(
    attributes: TagAttributes,
    convert?: (value: string, name: Name, index: number) => unknown,
  ): Record<string, string> {
    const { builder, renamer, parse } = this;
    return attributeObject(attributes, builder.attributePrefix, renamer, parse, (text, name, i) => {
      this.size.bytes += STRING_BYTES + text.length;
      return convert ? convert(this.own(text), name, i) : this.own(text);
    });
  }

  /** A program may keep one value from each record, which must not keep the whole input alive. */
  private own(text: string): string {
    return this.isWhole ? text : detach(text);
  }

  private warnOfMisleadingKey(next: Pick<Chain, 'error'>): Wait {
    const name = this.builder.misleadingChild;
    if (!name) return;
    const explanation = `stringify() would take the key of <${shorten(name)}> for an attribute or for text; choose keys that no name can have, such as "@" and "#text"`;
    const warning = new SAXParseException('a key is ambiguous', null, this.parse.locator, {
      explanation,
    });
    return report(next.error, 'warning', warning);
  }
}
