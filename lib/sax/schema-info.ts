import type { NSName } from './attributes';

/** What validation against a schema has found out about the element of the current event. */
export interface SchemaInfo {
  /** Whether the parent's content model allows another element of its name. */
  readonly mayRepeat: boolean;
  /** It is `object` if the type allows attributes or children, and `unknown` if the element has no type. */
  readonly form: 'value' | 'object' | 'unknown';
  readonly takesText: boolean;
  readonly isNil: boolean;
  /** Whether the start tag has any attributes but `xmlns` and those of `xsi`, which any element may have. */
  readonly hasOwnAttributes: boolean;
  /** How many of the attributes, the last ones, are defaults from the schema. */
  readonly defaultedAttributes: number;
  /** Whether the text is the schema's default. */
  readonly hasDefaultText: boolean;
  /** These convert a value for the option `typed`. One that is not valid stays a string. */
  typedText(text: string): unknown;
  typedAttribute(name: NSName, value: string): unknown;
}
