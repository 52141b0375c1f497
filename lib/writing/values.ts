// Tells what a program's value is: text, an object with a key for each child, or a node.
import { describeType } from '../input/chunk-reader';
import { IS_COMPACT } from '../shapes/marks';
import { isWhitespace } from '../xml/syntax';
import { refuse } from './refusal';
import type { TagWriter } from './tag-writer';

export type Fields = Record<string, unknown>;

/** An element of the shape `tree` or `element`. */
export interface Node {
  name: string;
  attributes?: Fields | null;
  children: unknown[];
  text?: unknown;
  uri?: string | null;
}

/** A `toJSON` may return an object that has one too, and so on without end. */
const MAX_CONVERSIONS = 100;

/** Returns an object's fields, or else its text. Any other object would be written as an empty element. */
export function dataOf(value: object, conversions = 0): Fields | string {
  const hasJson = typeof (value as { toJSON?: unknown }).toJSON === 'function';
  if (!hasJson && Object.getPrototypeOf(value) === Object.prototype) return value as Fields;
  if (Array.isArray(value)) refuse('an array cannot hold another array');
  // Unlike instanceof, the tag also finds the objects of another realm, such as a test runner's.
  const tag = Object.prototype.toString.call(value);
  if (tag === '[object Date]') {
    const date = value as Date;
    return Number.isNaN(date.getTime()) ? refuse('the date is invalid') : date.toISOString();
  }
  if (!(Symbol.iterator in value)) {
    const json = hasJson ? (value as { toJSON(): unknown }).toJSON() : value;
    if (typeof json !== 'object' || json === null) return textOf(json);
    if (conversions === MAX_CONVERSIONS) refuse('toJSON() never returns plain data');
    if (json !== value && !Array.isArray(json)) return dataOf(json, conversions + 1);
    const prototype = Object.getPrototypeOf(value) as object | null;
    const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
    const hasFields = tag === '[object Object]' && Object.keys(value).length > 0;
    if (!hasJson && (hasFields || (isPlain && /Object|Module/.test(tag)))) return value as Fields;
  }
  return refuse(`${describeType(value)} cannot be written`);
}

export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint') {
    return String(value);
  }
  if (value === null || value === undefined) return '';
  const data = typeof value === 'object' && !Array.isArray(value) ? dataOf(value) : null;
  return typeof data === 'string'
    ? data
    : refuse(`${describeType(value)} cannot be written as text`);
}

/** Returns a key of a node that none of the shapes has, and that is therefore not written. */
export function strayKeyOf(node: Node): string | null {
  for (const key in node) {
    if (key === 'name' || key === 'attributes' || key === 'children' || key === 'text') continue;
    if (key !== 'uri' && key !== 'localName' && Object.hasOwn(node, key)) return key;
  }
  return null;
}

export function isNode(value: unknown): value is Node {
  if (typeof value !== 'object' || value === null) return false;
  return typeof (value as Node).name === 'string' && Array.isArray((value as Node).children);
}

/**
 * Guesses whether a whole value is a node, or has the keys `name` and `children` for elements of those
 * names. Where only one element may stand, it can only be a node.
 */
export function looksLikeNode(value: object, isOneElement: boolean): boolean {
  if (!isNode(value) || IS_COMPACT in value) return false;
  if (isOneElement || isLexical(value.name)) return true;
  const { attributes } = value;
  if (typeof attributes !== 'object' || Array.isArray(attributes)) return false;
  return !Object.keys(attributes ?? {}).some((key) => key[0] === '@' || key === '#text');
}

/** Returns the fields of a whole value. */
export function fieldsOf(given: unknown): Fields {
  const data =
    typeof given === 'object' && given !== null && !Array.isArray(given) ? dataOf(given) : '';
  if (typeof data !== 'string') return data;
  refuse(`the value must be an object with a key for each element, not ${describeType(given)}`);
}

/** The text of an element that the option `raw` names. */
export class Markup {
  constructor(readonly checkedIn: (writer: TagWriter) => string) {}
}

/** Whether a key begins with "#" or "?", and so is none of an element. */
export function isLexical(key: string): boolean {
  const first = key.charCodeAt(0);
  return first === 0x23 || first === 0x3f;
}

export function kindOf(key: string): 'element' | 'text' | 'markup' {
  if (!isLexical(key)) return 'element';
  return key === '#text' || key === '#cdata' ? 'text' : 'markup';
}

export function hasText(fields: Fields): boolean {
  return (fields['#text'] ?? '') !== '' || (fields['#cdata'] ?? null) !== null;
}

/** Whitespace with a line end counts as old indentation, and not as text. */
export function hasOnlyNodes(children: unknown[]): boolean {
  const isMarkup = (child: unknown): boolean => isNode(child) && child.name !== '#cdata';
  const isLayout = (child: unknown): boolean =>
    child === null || (typeof child === 'string' && child.includes('\n') && isWhitespace(child));
  return children.some(isMarkup) && children.every((child) => isMarkup(child) || isLayout(child));
}

/** The index is the child's place in an array, or -1. */
export interface Child {
  key: string;
  index: number;
  value: unknown;
}

/** At the top no key is an attribute's, and one with "@" is refused like any other wrong name. */
export function childrenOf(fields: Fields, isTop = false): Child[] {
  const children: Child[] = [];
  for (const key of Object.keys(fields)) {
    const value = fields[key];
    if (key === '#order' || (key[0] === '@' && !isTop)) continue;
    if (!Array.isArray(value) || key === '#text') children.push({ key, index: -1, value });
    else value.forEach((item: unknown, index) => children.push({ key, index, value: item }));
  }
  const order = fields['#order'] ?? null;
  return order === null ? children : inGivenOrder(children, order);
}

/** Follows a value's `#order`. Children that it leaves out follow the last of their name, or else come at the end. */
export function inGivenOrder<Item extends Child>(children: Item[], order: unknown): Item[] {
  if (!Array.isArray(order)) refuse('"#order" must be an array of keys');
  const waiting = new Map<unknown, Item[]>(children.map(({ key }) => [key, []]));
  for (const child of children.toReversed()) waiting.get(child.key)?.push(child);
  const lastPlaces = new Map(order.map((key, place) => [key, place]));
  return [...(order as unknown[]), ...waiting.keys()].flatMap((key, place) => {
    const own = waiting.get(key) ?? [];
    return own.splice(place < (lastPlaces.get(key) ?? 0) ? -1 : 0).reverse();
  });
}
