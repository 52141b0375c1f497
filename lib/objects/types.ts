// The public types of the options that make objects and records.
import type { BadRecord, Checkpoint, RecordDetails } from '../records/types';
import type { CompactOptions, Shapes, TypedValue } from '../shapes/types';
import type { Options } from '../reader/options';
import type { Prefixes } from '../xml/prefixes';

/** Makes a value of the text of an element or attribute. */
export type Converter = (text: string) => unknown;

/** The options of `parseObject` and `parseObjectAsync`. An unknown key is a TypeError. */
export interface ObjectOptions<Shape extends keyof Shapes = 'compact' | 'tree'>
  extends Options, CompactOptions {
  /**
   * What an element becomes.
   * @default 'compact', and for records 'element'
   */
  shape?: Shape;
  /**
   * Gives a row with these keys in place of the whole record. Each has a path from the record, such as `a/b`,
   * `a/@k` or `../@k`, and takes the text of the first match; a path in an array takes every match.
   */
  fields?: Fields;
  /** The paths of elements to leave out. They are checked, and nothing is made of them. */
  omit?: readonly string[];
  /**
   * For the shape `compact`: the paths of elements that are arrays even when there is one, or `true` for all
   * below the root or the record, with whitespace as xml2js has it.
   */
  arrays?: readonly string[] | boolean;
  /** For the shape `compact`: the paths of elements whose content is given as its source markup. */
  raw?: readonly string[];
  /** For the shape `compact`: the paths of elements that are objects even when they have only text. */
  objects?: readonly string[];
  /**
   * For the shape `compact`: a function for each path, which makes the value of the element's text. A path
   * that ends in `/@name` is for that attribute. With `fields`, the keys are their names. What the function
   * throws ends the parse, or goes to `onBadRecord`.
   */
  convert?: Readonly<Record<string, Converter>>;
  /**
   * For the shape `tree`: keeps comments, CDATA sections and instructions, as nodes with the names
   * `#comment`, `#cdata` and `?target`.
   * @default false
   */
  lexical?: boolean;
  /**
   * The prefixes to use in keys, names and paths, whichever the document has; or `'none'` for local
   * names. It turns namespaces on.
   * @default the document's own prefixes
   */
  prefixes?: Prefixes | 'none';
  /**
   * For the shape `compact` with a schema: gives booleans, numbers, arrays for lists, and null for
   * `xsi:nil`.
   * @default false
   */
  typed?: boolean;
}

export interface RecordOptions<
  Shape extends keyof Shapes = keyof Shapes,
  Details extends boolean = boolean,
> extends ObjectOptions<Shape> {
  /**
   * Yields each record with its name, ancestors, position and source text.
   * @default false
   */
  details?: Details;
  /**
   * Gets each record that is malformed, invalid, cut off or too large, or whose `convert` throws, in its turn.
   * Reading then goes on with the next. It may throw to stop, or in `records` return a promise.
   * @default null, and such a record ends the parse
   */
  onBadRecord?: ((bad: BadRecord) => unknown) | null;
  /**
   * Begins after the record of this checkpoint.
   * @default null, for the start of the input
   */
  from?: Checkpoint | null;
  /**
   * Ends with the record of this checkpoint.
   * @default null, for the end of the input
   */
  to?: Checkpoint | null;
}

/** The options of `ranges`. Give it those that the ranges will be read with. */
export interface RangeOptions extends RecordOptions {
  /**
   * About so many bytes of input are in each range.
   * @default 64 MiB
   */
  bytes?: number;
}

/** The option `fields`: a path for each key, or an array of one path. */
export type Fields = Readonly<Record<string, string | readonly string[]>>;

type FieldValue<Key, Convert, Typed> = Key extends keyof Convert
  ? Convert[Key] extends (text: string) => infer Value
    ? Value
    : unknown
  : Typed extends true
    ? TypedValue
    : string;

/** What the option `fields` gives, with the options `convert` and `typed`. */
export type Row<Given extends Fields, Convert = object, Typed extends boolean = false> = {
  -readonly [Key in keyof Given]: Given[Key] extends infer Path
    ? Path extends string
      ? FieldValue<Key, Convert, Typed> | null
      : FieldValue<Key, Convert, Typed>[]
    : never;
};

/** What `records` yields. */
export type RecordOf<Shape extends keyof Shapes, Details extends boolean> = Details extends true
  ? RecordDetails<Shapes[Shape]>
  : Shapes[Shape];
