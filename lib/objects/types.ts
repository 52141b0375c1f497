// The public types of the options that make objects and records.
import type { RecordDetails } from '../records/types';
import type { CompactOptions, Shapes } from '../shapes/types';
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
  /** For the shape `compact`: the paths of elements that are arrays even when there is one. */
  arrays?: readonly string[];
  /** For the shape `compact`: the paths of elements whose content is given as its source markup. */
  raw?: readonly string[];
  /** For the shape `compact`: the paths of elements that are objects even when they have only text. */
  objects?: readonly string[];
  /**
   * For the shape `compact`: a function for each path, which makes the value of the element's text. A path
   * that ends in `/@name` is for that attribute. What the function throws ends the parse.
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
}

/** What `records` yields. */
export type RecordOf<Shape extends keyof Shapes, Details extends boolean> = Details extends true
  ? RecordDetails<Shapes[Shape]>
  : Shapes[Shape];
