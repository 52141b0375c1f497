// Show a front end the attributes or the text of the dispatcher's current event, straight from the batch.
import { FieldWord, Head, INDENTS, Word } from '../engine/batch';
import type { Engine } from '../engine/engine';
import type { Namespaces } from '../engine/namespaces';
import { AttributesImpl, AttributesNSImpl, type QualifiedName } from '../sax/attributes';
import type { Declaration, TagAttributes, TextRun } from '../front-end/front-end';
import { detach } from '../v8/strings';
import { Name, NameKind } from '../xml/name';
import { XMLNS_NAMESPACE, xmlnsAttribute } from '../xml/syntax';
import type { Declarations } from './declarations';

/** What the views need of the dispatcher. */
interface Cursor {
  readonly entry: number;
  readonly defaultedAttributes: number;
  readonly declarations: Declarations | null;
}

export class BatchAttributes implements TagAttributes {
  count = 0;
  private firstField = 0;
  /** So many come from the batch. The others follow, in `names` and `values`. */
  private inBatch = 0;
  private readonly names: Name[] = [];
  private readonly values: string[] = [];
  private addedDefaults = 0;
  private declared = 0;

  constructor(
    private readonly engine: Engine,
    private readonly namespaces: Namespaces | null,
    private readonly cursor: Cursor,
  ) {}

  get defaulted(): number {
    return this.cursor.defaultedAttributes + this.addedDefaults;
  }

  get declarations(): readonly Declaration[] | null {
    if (this.namespaces !== null) {
      return this.declared === 0 ? null : this.namespaces.bindings.slice(-this.declared);
    }
    let found: Declaration[] | null = null;
    for (let i = 0; i < this.count; i++) {
      const prefix = this.nameAt(i).declares;
      if (prefix !== null) (found ??= []).push({ prefix, uri: detach(this.valueAt(i)) });
    }
    return found;
  }

  /** Turns to a start tag that has so many attributes, and so many declarations before it. */
  load(entry: number, count: number, declared: number): this {
    this.firstField = entry + Word.FirstField;
    this.count = this.inBatch = count;
    this.addedDefaults = 0;
    this.declared = declared;
    return this;
  }

  /** Puts the declarations before the attributes, for the feature namespace-prefixes. */
  includeDeclarations(): void {
    const all = (this.declarations ?? []).map(({ prefix, uri }): [Name, string] => [
      new Name(xmlnsAttribute(prefix), XMLNS_NAMESPACE, prefix || 'xmlns', NameKind.Scoped),
      uri,
    ]);
    for (let i = 0; i < this.count; i++) all.push([this.nameAt(i), this.valueAt(i)]);
    this.count = this.inBatch = 0;
    for (const [name, value] of all) this.add(name, value);
  }

  nameAt(index: number): Name {
    if (index >= this.inBatch) return this.names[index - this.inBatch];
    const { words, nameTable } = this.engine;
    const number = words[this.firstField + FieldWord.Count * index];
    return this.namespaces === null
      ? nameTable.plainName(number)
      : nameTable.attributes[number].nameIn(this.namespaces.uris);
  }

  valueAt(index: number): string {
    if (index >= this.inBatch) return this.values[index - this.inBatch];
    return this.engine.textAt(this.firstField + FieldWord.Count * index);
  }

  addDefault(name: Name, value: string): void {
    this.addedDefaults++;
    this.add(name, value);
  }

  toSax({ qname }: Name): AttributesImpl<unknown> {
    const isPlain = this.namespaces === null;
    const list = new Array<string | QualifiedName>(2 * this.count);
    for (let i = 0; i < this.count; i++) {
      const name = this.nameAt(i);
      list[2 * i] = isPlain ? name.qname : name.qualified;
      list[2 * i + 1] = this.valueAt(i);
    }
    const { declarations, entry } = this.cursor;
    const types = declarations?.typesOf(this.engine.words[entry + Word.Value], qname) ?? null;
    return isPlain ? AttributesImpl.of(list, types) : AttributesNSImpl.ofNS(list, types);
  }

  private add(name: Name, value: string): void {
    const at = this.count++ - this.inBatch;
    this.names[at] = name;
    this.values[at] = value;
  }
}

export class BatchText implements TextRun {
  readonly isIgnorable = false;
  isIndentation = false;

  constructor(
    private readonly engine: Engine,
    private readonly cursor: Cursor,
  ) {}

  get value(): string {
    const { engine } = this;
    const { words } = engine;
    const { entry } = this.cursor;
    if (this.isIndentation) return INDENTS[words[entry + Word.Value]];
    return words[entry] >> Head.CountShift !== 0
      ? engine.textAt(entry + Word.FirstField)
      : engine.source.slice(words[entry + Word.From], words[entry + Word.To]);
  }
}
