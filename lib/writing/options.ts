// The options of XMLGenerator and `stringify`, and their checks.
import { mustBe, type Check } from '../messages/option-checks';
import type { Prefixes } from '../xml/prefixes';
import { Schema } from '../front-end/schema';
import type { WarningHandler } from './refusal';

interface WritingOptions {
  /**
   * So many spaces, or this whitespace, for each level. Text and mixed content stay as they are.
   * @default no indentation
   */
  indent?: number | string;
  /**
   * What to do about a character that XML does not allow: `'throw'`, or `'replace'` it with U+FFFD.
   * @default 'throw'
   */
  invalidCharacters?: 'throw' | 'replace';
}

/** The options of `new XMLGenerator(out, options)`. An unknown key is an error. */
export interface GeneratorOptions extends WritingOptions {
  /**
   * The encoding of the output. A character that it lacks becomes a reference.
   * @default 'UTF-8'
   */
  encoding?: string;
  /**
   * Writes `<a/>` in place of `<a></a>` for an element without content.
   * @default false
   */
  shortEmptyElements?: boolean;
}

/** How a value is read by `stringify`, `writeObject` and the methods of an edit that add content. */
export interface ValueOptions {
  /**
   * The shape of the value. By default, an object with a `name`, `attributes` and an array `children` is a
   * node, unless it was read in the shape `compact`.
   */
  shape?: 'compact' | 'tree' | 'element';
}

/** The options of a generator's `writeObject`. An unknown key is a TypeError. */
export interface WriteObjectOptions extends ValueOptions {
  /** The namespaces of the keys' prefixes. Each element at the top declares those that are not in force. */
  prefixes?: Prefixes | 'none';
  /**
   * Writes the value by a schema from `loadSchema`: children in its order and namespaces, and values in the
   * forms of their types. A value that would not be valid is refused, with the path of its key.
   */
  schema?: Schema | null;
  /**
   * With a schema: says that the keys, and any `#order`, have the order that is meant. Without it, there is a
   * warning where the schema would allow the children in another order too.
   * @default false, but true for an object that was read with `keepOrder`
   */
  keepOrder?: boolean;
  /**
   * Its `warning` hears where the value could mean more than one document, once for each kind of doubt.
   * @default a handler that prints the warning
   */
  errorHandler?: WarningHandler | null;
}

/** The options of `stringify`. An unknown key is a TypeError. */
export interface StringifyOptions extends WritingOptions, WriteObjectOptions {
  /**
   * Begins with an XML declaration.
   * @default false
   */
  declaration?: boolean;
  /**
   * Writes a DOCTYPE for the root, with these identifiers. A public one needs a system one.
   * @default none
   */
  doctype?: { publicId?: string | null; systemId?: string | null } | null;
  /**
   * Allows text and any number of elements at the top.
   * @default false
   */
  fragment?: boolean;
  /**
   * What stands before an attribute's name in its key. It cannot be empty.
   * @default '@'
   */
  attributePrefix?: string;
  /**
   * The key of an object that holds an element's attributes, by their names without a prefix.
   * @default none
   */
  attributesKey?: string;
  /**
   * The key for the text of an element that is an object.
   * @default '#text'
   */
  textKey?: string;
  /** The paths of elements whose strings are markup. That must be well-formed content. */
  raw?: readonly string[];
}

const isIndent = (value: unknown): boolean =>
  typeof value === 'string'
    ? /^[ \t]*$/.test(value)
    : Number.isInteger(value) && (value as number) >= 0;
const isPolicy = (value: unknown): boolean => value === 'throw' || value === 'replace';
const isString = (value: unknown): boolean => typeof value === 'string';
const isPrefixes = (value: unknown): boolean => typeof value === 'object' || value === 'none';

const isShape = (value: unknown): boolean =>
  value === 'compact' || value === 'tree' || value === 'element';
const isMarker = (value: unknown): boolean => isString(value) && value !== '';
const isDoctype = (value: unknown): boolean =>
  typeof value === 'object' &&
  Object.entries(value ?? {}).every(
    ([key, id]) => /^(public|system)Id$/.test(key) && isString(id ?? ''),
  );
const isSchema = (value: unknown): boolean => value === null || value instanceof Schema;
const isBoolean = (value: unknown): boolean => typeof value === 'boolean';

/** @internal */
export const BOOLEAN: Check = mustBe('true or false', isBoolean);
const WRITING_CHECKS: Record<keyof WritingOptions, Check> = {
  indent: mustBe('a number of spaces, or a string of spaces and tabs', isIndent),
  invalidCharacters: mustBe("'throw' or 'replace'", isPolicy),
};

/** @internal */
export const GENERATOR_CHECKS: Record<keyof GeneratorOptions, Check> = {
  encoding: mustBe('a string', isString),
  shortEmptyElements: BOOLEAN,
  ...WRITING_CHECKS,
};

/** @internal */
export const VALUE_CHECKS: Record<keyof ValueOptions, Check> = {
  shape: mustBe("'compact', 'tree' or 'element'", isShape),
};

/** @internal */
export const WRITE_OBJECT_CHECKS: Record<keyof WriteObjectOptions, Check> = {
  ...VALUE_CHECKS,
  prefixes: mustBe('an object of prefixes and URIs', isPrefixes),
  schema: mustBe('what loadSchema() returns', isSchema),
  keepOrder: BOOLEAN,
  errorHandler: mustBe('an object', (value) => typeof value === 'object'),
};

/** @internal */
export const STRINGIFY_CHECKS: Record<keyof StringifyOptions, Check> = {
  ...WRITING_CHECKS,
  ...WRITE_OBJECT_CHECKS,
  declaration: BOOLEAN,
  doctype: mustBe('an object with the strings publicId and systemId', isDoctype),
  fragment: BOOLEAN,
  attributePrefix: mustBe(
    'a string that is not empty, so that attributes can be told from children; ' +
      'to have them without a prefix, read and write with `attributesKey`',
    isMarker,
  ),
  attributesKey: mustBe('a string that is not empty', isMarker),
  textKey: mustBe('a string', isString),
  raw: mustBe('a list of paths', Array.isArray),
};

/** @internal Returns the whitespace for one level. */
export function unitOf(indent: WritingOptions['indent'] = ''): string {
  return typeof indent === 'number' ? ' '.repeat(indent) : indent;
}

/** @internal */
export function replacementFor(
  policy: WritingOptions['invalidCharacters'],
): (() => string) | undefined {
  return policy === 'replace' ? () => '\uFFFD' : undefined;
}
