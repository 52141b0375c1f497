import type { Name } from '../xml/name';

/** How the values of an object are to be given. */
export interface Conversion {
  /** Whether booleans, numbers and lists become what they are in JavaScript. */
  readonly isTyped: boolean;
  /** Gives a value of the type QName the program's prefixes. */
  readonly renamer: {
    value(text: string, scope: { uriOf(prefix: string): string | undefined }): string;
  } | null;
}

/** What validation against a schema has found out about the element of the current event. */
export interface SchemaInfo {
  /** Whether the parent's content model allows another element of its name. */
  readonly mayRepeat: boolean;
  /** It is `object` if the type allows attributes or children, and `unknown` if the element has no type. */
  readonly form: 'value' | 'object' | 'unknown';
  /** Whether it lies outside the elements that `validateAt` names. */
  readonly isOutside: boolean;
  readonly takesText: boolean;
  readonly isNil: boolean;
  /** Whether the start tag has an attribute that it needs, unlike `xmlns` and most of those of `xsi`. */
  readonly hasOwnAttributes: boolean;
  /** How many of the attributes, the last ones, are defaults from the schema. */
  readonly defaultedAttributes: number;
  /** Whether the text is the schema's default. */
  readonly hasDefaultText: boolean;
  /** A value that is not valid stays as it is. */
  convertText(text: string, how: Conversion): unknown;
  convertAttribute(name: Name, value: string, isDefault: boolean, how: Conversion): unknown;
}
