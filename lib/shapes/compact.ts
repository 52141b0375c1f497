// Builds the shape `compact`.
import { setOwn } from '../sax/attributes';
import { learnLayout } from '../v8/objects';
import { IS_COMPACT, IS_IN_ORDER, mark } from './marks';
import type { Name } from '../xml/name';
import { isName, isWhitespace, trimWhitespace } from '../xml/syntax';
import { ChildStack } from './child-stack';
import type { CompactOptions } from './types';

type Fields = Record<string, unknown>;

/** Gives the value of the element that is ending, where that is not simply its text. */
export interface TextValues {
  readonly isNull: boolean;
  convert(text: string): unknown;
}

/** An open element. One for each depth is used again and again. */
class Level {
  object: Fields | null = null;
  text = '';
  /** The name of the latest children, which are waiting from `start` on. Empty if it has none. */
  childName = '';
  start = 0;
  isArray = false;
  /** How many keys the object has for its children. While there is none, a lookup can be spared. */
  childKeys = 0;
  /** The children whose own value is an array, which must not be taken for a list of children. */
  arrayValues: Set<unknown> | null = null;
  /** The keys of the attributes, if a child or the text could have one of them too. */
  attributeKeys: Set<string> | null = null;
  /** With `keepOrder`, the key of each child, and whether the keys of the object tell another order. */
  order: string[] | null = null;
  isRegrouped = false;
}

export class CompactBuilder {
  readonly attributePrefix: string;
  readonly textKey: string;
  misleadingChild: string | null = null;
  private readonly attributesKey: string | null;
  private readonly trims: boolean;
  private readonly keepsOrder: boolean;
  private readonly mayClash: boolean;
  private readonly levels: Level[] = [];
  private readonly children = new ChildStack<unknown>();
  /** The text since the last tag. */
  private run = '';
  private isIndent = false;

  /** With `isLikeXml2js`, an object's text is its first key, and has all the whitespace unless there is nothing else. */
  constructor(
    options: CompactOptions,
    private readonly isLikeXml2js = false,
  ) {
    const { attributesKey = null, textKey = '#text', trim, keepOrder } = options;
    const attributePrefix = options.attributePrefix ?? '@';
    this.attributesKey = attributesKey;
    this.attributePrefix = attributesKey === null ? attributePrefix : '';
    this.textKey = textKey;
    this.trims = trim === true;
    this.keepsOrder = keepOrder === true;
    this.mayClash =
      (attributePrefix !== '@' && isName(`${attributePrefix}a`)) ||
      isName(attributesKey ?? '') ||
      isName(textKey) ||
      textKey.startsWith(attributePrefix);
  }

  open(depth: number, { qname }: Name, attributes: Fields | null): void {
    const { levels } = this;
    if (depth === levels.length) levels.push(new Level());
    const level = levels[depth];
    if (this.attributesKey !== null && attributes !== null) attributes = this.grouped(attributes);
    level.object = attributes;
    level.text = level.childName = '';
    level.childKeys = 0;
    if (this.mayClash) level.attributeKeys = attributes && new Set(Object.keys(attributes));
    if (depth === 0) return;
    const parent = levels[depth - 1];
    this.endRunBesideChild(parent);
    if (this.keepsOrder) (parent.order ??= []).push(qname);
    if (parent.childName === qname) return;
    if (parent.childName !== '') this.addChildren(parent);
    parent.childName = qname;
    parent.start = this.children.top;
  }

  text(_depth: number, text: string, isIndent: boolean): void {
    const isFirst = this.run === '';
    this.isIndent = isFirst && isIndent;
    this.run = isFirst ? text : this.run + text;
  }

  close(depth: number, isArray: boolean, values: TextValues | null): unknown {
    const level = this.levels[depth];
    if (level.childName === '') {
      level.text = this.run;
      this.run = '';
    } else this.endChildren(level);
    const { object } = level;
    const text = this.trims ? trimWhitespace(level.text) : level.text;
    let value: unknown = object;
    if (values?.isNull) value = null;
    else if (object === null) value = values ? values.convert(text) : text;
    else if (text !== '' && !(this.isLikeXml2js && isWhitespace(text))) {
      this.addText(level, values ? values.convert(text) : text);
    }
    if (this.isLikeXml2js && value === object && object && Object.hasOwn(object, this.textKey)) {
      value = { [this.textKey]: null, ...object };
    }
    level.object = null;
    if (depth > 0) {
      const parent = this.levels[depth - 1];
      this.children.push(value);
      parent.isArray = isArray;
      if (values && !isArray && Array.isArray(value)) (parent.arrayValues ??= new Set()).add(value);
    }
    return value;
  }

  clear(): void {
    this.levels.length = 0;
    this.children.takeFrom(0);
    this.run = '';
  }

  private grouped(attributes: Fields): Fields {
    const object: Fields = {};
    // An element that must be an object comes with an empty one, although it has no attributes.
    if (Object.keys(attributes).length > 0) {
      setOwn<unknown>(object, this.attributesKey as string, attributes);
    }
    return object;
  }

  private addText(level: Level, value: unknown): void {
    const { textKey } = this;
    const object = level.object as Fields;
    if (textKey === '#text' && !this.mayClash) return void (object['#text'] = value);
    this.freeKey(level, textKey);
    setOwn(object, Object.hasOwn(object, textKey) ? '#text' : textKey, value);
  }

  private endChildren(level: Level): void {
    this.endRunBesideChild(level);
    this.addChildren(level);
    const object = level.object as Fields;
    learnLayout(object, level.childKeys);
    if (level.isRegrouped && level.order) object['#order'] = level.order;
    else if (level.order && level.order.length > level.childKeys && level.childKeys > 1) {
      mark(object, IS_IN_ORDER);
    }
    level.order = level.arrayValues = null;
    level.isRegrouped = false;
  }

  private endRunBesideChild(level: Level): void {
    const { run } = this;
    if (run === '') return;
    this.run = '';
    if (this.isLikeXml2js || (!this.isIndent && !isWhitespace(run))) level.text += run;
  }

  private addChildren(level: Level): void {
    const { children } = this;
    const { childName: name, start } = level;
    const object = (level.object ??= {});
    if (name === 'children') mark(object, IS_COMPACT);
    if (this.mayClash) this.makeRoomForChild(level, name);
    const earlier = level.childKeys === 0 ? undefined : object[name];
    if (earlier === undefined || !Object.hasOwn(object, name)) {
      level.childKeys++;
      const isOne = children.top === start + 1 && !level.isArray;
      setOwn(object, name, isOne ? children.pop() : children.takeFrom(start));
    } else {
      const isList = Array.isArray(earlier) && !level.arrayValues?.has(earlier);
      const list: unknown[] = isList ? earlier : [earlier];
      for (const child of children.takeFrom(start)) list.push(child);
      if (!isList) setOwn<unknown>(object, name, list);
      level.isRegrouped = true;
    }
  }

  private makeRoomForChild(level: Level, name: string): void {
    const { attributePrefix: prefix } = this;
    this.freeKey(level, name);
    const looksLikeAttribute =
      prefix !== '' &&
      name !== prefix &&
      name.startsWith(prefix) &&
      !Object.hasOwn(level.object as Fields, `@${name.slice(prefix.length)}`);
    if (looksLikeAttribute || name === this.attributesKey || name === this.textKey) {
      this.misleadingChild ??= name;
    }
  }

  /** An attribute whose key is needed for something else moves to the usual one, with "@". */
  private freeKey({ object, attributeKeys }: Level, key: string): void {
    if (object === null || !attributeKeys?.delete(key)) return;
    const value = object[key];
    delete object[key];
    if (this.attributesKey === null) object[`@${key.slice(this.attributePrefix.length)}`] = value;
    else for (const [name, text] of Object.entries(value as Fields)) object[`@${name}`] = text;
  }
}
