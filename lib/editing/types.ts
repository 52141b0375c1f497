// The public types of `edit` and `editString`.
import type { CompactElement, TreeNode, XMLRecord } from '../shapes/types';
import type { Options } from '../reader/options';
import type { Prefixes } from '../xml/prefixes';
import type { ValueOptions } from '../writing/options';

/** What can be added to a document: a string is text, an element is copied, and any other object is a value for `stringify`. */
export type Content = string | object;

/** The options of an edited element's `toObject`. */
export interface ToObjectOptions {
  /**
   * What the element becomes.
   * @default 'compact'
   */
  shape?: 'compact' | 'tree' | 'element';
  /**
   * For the shape `tree`: keeps comments, CDATA sections and instructions as nodes.
   * @default false
   */
  lexical?: boolean;
}

/**
 * An element at its start tag, of which only the name and the attributes can be changed. A change that
 * cannot be written throws a `SAXParseException` with the element's place.
 */
export interface EditableTag {
  /** The name as it was written, or with the option `prefixes` as those have it. Setting it renames both tags. */
  name: string;
  /** The line of the start tag, from 1. */
  readonly line: number;
  /** The column of the start tag, from 0. */
  readonly column: number;
  /** Returns null if there is no such attribute. */
  getAttribute(name: string): string | null;
  /** An attribute keeps its place and quotes, and a new one goes last. */
  setAttribute(name: string, value: string | number | boolean | bigint | Date): void;
  /** Does nothing if there is no such attribute. */
  removeAttribute(name: string): void;
}

/** A whole element. It can be changed until its rule has returned, or the rule's promise has settled. */
export interface EditableElement extends EditableTag {
  /** All the text inside the element. Setting it to another text replaces all of the content. */
  text: string;
  /** Returns the first element below this one that matches a path, or null. `/a` means a child. */
  find(path: string): EditableElement | null;
  /** Returns all the elements below this one that match a path, in document order. */
  findAll(path: string): EditableElement[];
  /** Returns the element in the shape `tree`, with the changes so far. */
  toObject(options: ToObjectOptions & { shape: 'tree' }): TreeNode;
  /** Returns the element in the shape `element`, with the changes so far. */
  toObject(options: ToObjectOptions & { shape: 'element' }): XMLRecord;
  /** Returns the element in the shape `compact`, with the changes so far. */
  toObject<Value = CompactElement>(options?: ToObjectOptions | null): Value;
  /** Adds content at the end of the element. */
  append(content: Content, options?: ValueOptions | null): void;
  /** Adds content at the start of the element. */
  prepend(content: Content, options?: ValueOptions | null): void;
  /** Adds content just before the element. */
  before(content: Content, options?: ValueOptions | null): void;
  /** Adds content just after the element. */
  after(content: Content, options?: ValueOptions | null): void;
  /** Puts content in the element's place. */
  replace(content: Content, options?: ValueOptions | null): void;
  /** Removes the element, and its line if it stood alone there. */
  remove(): void;
}

/** A function gets the element whole. A `startTag` method gets it at once, and holds nothing back. */
export type Rule =
  ((element: EditableElement) => unknown) | { startTag(tag: EditableTag): unknown };

/** A rule for each path. */
export type Rules = Readonly<Record<string, Rule>>;

export interface EditOptions extends Options {
  /** The prefixes for paths, names and added content, whichever the document has; or `'none'`. */
  prefixes?: Prefixes | 'none';
  /**
   * With `schema` or `validation`: checks the result too, and refuses one that is not valid.
   * @default false
   */
  validateResult?: boolean;
}
