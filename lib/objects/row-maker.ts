// Makes a row of the fields of a record. The engine picks them where it can; where a validator or `details` needs
// every event, this class matches the paths itself.
import type { Chain, ParseContext, TagAttributes, TextRun } from '../front-end/front-end';
import type { SchemaInfo } from '../front-end/schema-info';
import type { Field, Fields } from '../matching/fields';
import { fitsAttribute, type PathState, type Siblings } from '../matching/paths';
import { isXsiType, type Renamer } from '../matching/renamer';
import { RecordSize, STRING_BYTES, type RecordMaker } from '../records/maker';
import { markEntityUnhandled } from '../sax/handlers';
import type { Wait } from '../sax/waiting';
import { detach } from '../v8/strings';
import type { Name } from '../xml/name';
import { trimWhitespace } from '../xml/syntax';
import type { ObjectSettings } from './options';

/** An element whose text is being collected for a field. Its value has its place from the start tag on. */
interface OpenPick {
  field: Field;
  slot: number;
  text: string;
}

interface Level {
  state: PathState;
  siblings: Siblings;
  picks: number;
}

export class RowMaker implements RecordMaker {
  readonly renamer: Renamer | null;
  size!: RecordSize;
  private parse!: ParseContext;
  private readonly fields: Fields;
  private readonly arrays: Field[];
  private readonly emptyRow: Record<string, unknown>;
  private readonly isPicked: boolean;
  /** For each field, whether its one text is its value. */
  private readonly isPlain: boolean[];
  private row: Record<string, unknown> = {};
  private readonly open: OpenPick[] = [];
  /** For each element around the record, the values that it has for each outer field. */
  private readonly around: unknown[][][] = [];
  /** These two serve only to match here. */
  private readonly levels: Level[] = [];
  private readonly done = new Set<Field>();

  constructor(private readonly settings: ObjectSettings) {
    this.renamer = settings.renamer;
    this.fields = settings.fields as Fields;
    this.arrays = this.fields.all.filter(({ isArray }) => isArray);
    this.emptyRow = Object.fromEntries(this.fields.all.map(({ name }) => [name, null]));
    this.isPlain = this.fields.all.map(
      ({ isArray }, i) => !(isArray || settings.converters[i] || settings.compact.trim),
    );
    this.isPicked = settings.reader.selection !== '';
  }

  private get info(): SchemaInfo | null {
    return this.settings.isTyped || this.renamer ? this.parse.schemaInfo : null;
  }

  join(_next: unknown, parse: ParseContext): Partial<Chain> {
    this.parse = parse;
    this.size ??= new RecordSize(parse);
    return {};
  }

  enter(_name: Name, attributes: TagAttributes): void {
    const { outer } = this.fields;
    if (outer.length > 0) {
      this.around.push(outer.map((field) => this.attributesFor(field, attributes)));
    }
  }

  leave(): void {
    this.around.pop();
  }

  inputRead(): Wait {}

  take(): unknown {
    return this.row;
  }

  discard(): void {
    this.open.length = this.levels.length = 0;
  }

  start(name: Name, attributes: TagAttributes): Wait {
    const { fields, levels, renamer } = this;
    if (levels.length > 0) {
      const { state, siblings } = levels[levels.length - 1];
      const inner = state.enter(renamer?.element(name) ?? name, attributes, renamer, siblings);
      return this.match(
        inner,
        inner.matches.map((path) => fields.inner[path]),
        attributes,
      );
    }
    const row = (this.row = { ...this.emptyRow });
    for (const field of this.arrays) row[field.name] = [];
    for (let i = 0; i < fields.outer.length; i++) {
      const field = fields.outer[i];
      for (const value of this.around.at(-field.levelsUp)?.[i] ?? []) {
        this.add(field, this.converted(field, value));
      }
    }
    if (this.isPicked) return;
    this.done.clear();
    return this.match(fields.paths.start, fields.own, attributes);
  }

  text({ value }: Pick<TextRun, 'value'>): Wait {
    for (const pick of this.open) pick.text += value;
    return this.size.grow(value.length * this.open.length);
  }

  end(): Wait {
    if (!this.isPicked) return this.endPicks((this.levels.pop() as Level).picks);
  }

  /** There is no better text for the entity than its reference. The reader still warns. */
  skippedEntity(name: string): Wait {
    if (this.open.length === 0) return;
    markEntityUnhandled();
    return this.text({ value: `&${name};` });
  }

  pick(index: number, text: string): Wait {
    const field = this.fields.all[index];
    if (this.isPlain[index]) this.row[field.name] = detach(text, Infinity);
    else this.add(field, this.converted(field, this.own(text, field)));
    return this.size.grow(STRING_BYTES + text.length);
  }

  startPick(index: number): void {
    const field = this.fields.all[index];
    this.open.push({ field, slot: this.add(field, null), text: '' });
    this.size.bytes += STRING_BYTES;
  }

  endPicks(count: number): Wait {
    if (count === 0) return;
    const { info, row, settings } = this;
    for (const { field, slot, text } of this.open.splice(-count)) {
      let value: unknown = this.own(text, field);
      if (info?.isNil && settings.isTyped) value = null;
      else if (settings.converters[field.index] || !info?.takesText) {
        value = this.converted(field, value);
      } else value = info.convertText(value as string, settings);
      if (field.isArray) (row[field.name] as unknown[])[slot] = value;
      else row[field.name] = value;
    }
    return this.size.grow(0);
  }

  private match(state: PathState, matched: Field[], attributes: TagAttributes): Wait {
    const level = { state, siblings: { counts: null }, picks: 0 };
    this.levels.push(level);
    for (const field of matched) {
      if (this.done.has(field)) continue;
      if (field.attribute === null) {
        this.startPick(field.index);
        level.picks++;
      } else {
        const values = this.attributesFor(field, attributes);
        for (const value of values) {
          this.add(field, this.converted(field, value));
          this.size.bytes += STRING_BYTES + (typeof value === 'string' ? value.length : 0);
        }
        if (values.length === 0) continue;
      }
      if (!field.isArray) this.done.add(field);
    }
    return this.size.grow(0);
  }

  /** Returns the values of the attributes that a field takes. They stay text if it has a function of its own. */
  private attributesFor(field: Field, attributes: TagAttributes): unknown[] {
    const { renamer, settings } = this;
    const info = settings.converters[field.index] ? null : this.info;
    const values: unknown[] = [];
    for (let i = 0; i < attributes.count && (field.isArray || values.length === 0); i++) {
      const name = attributes.nameAt(i);
      if (!field.attribute || !fitsAttribute(field.attribute, renamer?.attribute(name) ?? name)) {
        continue;
      }
      const text = this.own(attributes.valueAt(i), field);
      const isDefault = i >= attributes.count - (info?.defaultedAttributes ?? 0);
      if (renamer && isXsiType(name)) values.push(renamer.value(text, this.parse.scope));
      else values.push(info ? info.convertAttribute(name, text, isDefault, settings) : text);
    }
    return values;
  }

  /** A kept row must not keep its batch of input alive. As in the shape `compact`, no attribute is trimmed. */
  private own(text: string, field: Field): string {
    return detach(
      this.settings.compact.trim && !field.attribute ? trimWhitespace(text) : text,
      Infinity,
    );
  }

  private converted(field: Field, value: unknown): unknown {
    const converter = this.settings.converters[field.index];
    return converter ? converter(value as string) : value;
  }

  /** Returns the value's index, if the field is an array. */
  private add({ name, isArray }: Field, value: unknown): number {
    if (isArray) return (this.row[name] as unknown[]).push(value) - 1;
    this.row[name] = value;
    return 0;
  }
}
