// The attributes of an element that a rule can get, with the changes so far.
import type { AttributeList, TagAttributes } from '../front-end/front-end';
import type { Name } from '../xml/name';

export interface Attribute {
  /** The name as it is written. */
  name: Name;
  /** This is null if the attribute is removed. */
  value: string | null;
  readonly isDefault: boolean;
  readonly isInSource: boolean;
  isChanged: boolean;
}

/** Up to so many attributes are searched one by one, and so are any number for so many searches. */
const MAX_UNINDEXED = 16;

export class EditedAttributes {
  readonly all: Attribute[];
  /** The attributes that have been set or removed, in the order in which that first happened. */
  changed: Attribute[] | null = null;
  private searches = 0;
  private byLocalName: Map<string, Attribute[]> | null = null;

  constructor(given: TagAttributes) {
    const { count } = given;
    const firstDefault = count - given.defaulted;
    this.all = new Array<Attribute>(count);
    for (let i = 0; i < count; i++) {
      this.all[i] = {
        name: given.nameAt(i),
        value: given.valueAt(i),
        isDefault: i >= firstDefault,
        isInSource: i < firstDefault,
        isChanged: false,
      };
    }
  }

  /** Those that are not removed. */
  get list(): AttributeList {
    return this.listOf(() => true);
  }

  listOf(isWanted: (attribute: Attribute) => boolean): AttributeList {
    const present = this.all.filter((attribute) => attribute.value !== null && isWanted(attribute));
    return {
      count: present.length,
      nameAt: (i) => present[i].name,
      valueAt: (i) => present[i].value as string,
    };
  }

  /** Returns a short list that includes the attributes with a local name. */
  candidates(localName: string): readonly Attribute[] {
    if (this.all.length <= MAX_UNINDEXED || this.searches++ < MAX_UNINDEXED) return this.all;
    if (this.byLocalName === null) {
      this.byLocalName = new Map();
      for (const attribute of this.all) this.index(attribute);
    }
    return this.byLocalName.get(localName) ?? [];
  }

  find(uri: string | null, localName: string): Attribute | undefined {
    for (const attribute of this.candidates(localName)) {
      if (attribute.name.localName === localName && attribute.name.uri === uri) return attribute;
    }
  }

  add(name: Name): Attribute {
    const attribute = { name, value: null, isDefault: false, isInSource: false, isChanged: false };
    this.all.push(attribute);
    this.index(attribute);
    return attribute;
  }

  change(attribute: Attribute, value: string | null): void {
    if (!attribute.isChanged) (this.changed ??= []).push(attribute);
    attribute.isChanged = true;
    attribute.value = value;
  }

  private index(attribute: Attribute): void {
    const { localName } = attribute.name;
    const namesakes = this.byLocalName?.get(localName);
    if (namesakes) namesakes.push(attribute);
    else this.byLocalName?.set(localName, [attribute]);
  }
}
