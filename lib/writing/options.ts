// The options of XMLGenerator and `stringify`, and their checks.
import { checkPrefixes, type Prefixes } from '../sax/prefixes';
import { unknownKey } from '../sax/printable';
import { Schema } from '../sax/schema';
import { refuseUnbound, type Naming } from './key-namer';

interface WritingOptions {
  /** So many spaces, or this whitespace, for each level. Text and mixed content stay as they are. */
  indent?: number | string;
  /** For a character that XML does not allow: `'throw'`, the default, or `'replace'` with U+FFFD. */
  invalidCharacters?: 'throw' | 'replace';
}

/** The options of `new XMLGenerator(out, options)`. An unknown key is an error. */
export interface GeneratorOptions extends WritingOptions {
  /** UTF-8 unless given. A character that it lacks becomes a reference. */
  encoding?: string;
  /** Writes `<a/>` for an element without content. */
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
}

/** The options of `stringify`. An unknown key is a TypeError. */
export interface StringifyOptions extends WritingOptions, WriteObjectOptions {
  /**
   * Begins with an XML declaration.
   * @default false
   */
  declaration?: boolean;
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
   * The key for the text of an element that is an object.
   * @default '#text'
   */
  textKey?: string;
  /** The paths of elements whose strings are markup. That must be well-formed content. */
  raw?: readonly string[];
}

type Check = [expected: string, test: (value: unknown) => boolean];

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
const isSchema = (value: unknown): boolean => value === null || value instanceof Schema;
const isBoolean = (value: unknown): boolean => typeof value === 'boolean';

/** @internal */
export const BOOLEAN: Check = ['true or false', isBoolean];
const WRITING_CHECKS: Record<keyof WritingOptions, Check> = {
  indent: ['a number of spaces, or a string of spaces and tabs', isIndent],
  invalidCharacters: ["'throw' or 'replace'", isPolicy],
};

/** @internal */
export const GENERATOR_CHECKS: Record<keyof GeneratorOptions, Check> = {
  encoding: ['a string', isString],
  shortEmptyElements: BOOLEAN,
  ...WRITING_CHECKS,
};

/** @internal */
export const VALUE_CHECKS: Record<keyof ValueOptions, Check> = {
  shape: ["'compact', 'tree' or 'element'", isShape],
};

/** @internal */
export const WRITE_OBJECT_CHECKS: Record<keyof WriteObjectOptions, Check> = {
  ...VALUE_CHECKS,
  prefixes: ['an object of prefixes and URIs', isPrefixes],
  schema: ['what loadSchema() returns', isSchema],
};

/** @internal */
export const STRINGIFY_CHECKS: Record<keyof StringifyOptions, Check> = {
  ...WRITING_CHECKS,
  ...WRITE_OBJECT_CHECKS,
  declaration: BOOLEAN,
  fragment: BOOLEAN,
  attributePrefix: [
    'a string that is not empty, so that attributes can be told from children',
    isMarker,
  ],
  textKey: ['a string', isString],
  raw: ['a list of paths', Array.isArray],
};

/** @internal */
export function checkOptions<Given extends object>(
  options: Given,
  checks: Record<keyof Given, Check>,
): Given {
  if (typeof options !== 'object') throw new TypeError('the options must be an object');
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(checks, key)) throw unknownKey('option', key, checks);
    const [expected, test] = checks[key as keyof Given];
    if (value !== undefined && !test(value)) {
      throw new TypeError(`the option "${key}" must be ${expected}`);
    }
  }
  return options;
}

/** @internal Returns how the keys of a value are named. */
export function namingOf({
  prefixes: given,
}: WriteObjectOptions): Naming & { declaresPrefixes: true } {
  const prefixes = given && given !== 'none' ? checkPrefixes(given) : null;
  return { prefixes, onUnbound: prefixes && refuseUnbound, declaresPrefixes: true };
}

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
