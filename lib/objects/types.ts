// The public types of objects and records.
import type { Options } from '../reader/options';
import type { Prefixes } from '../sax/prefixes';

/** The shape `element`: an element and all that is inside it, with its text apart. */
export interface XMLRecord {
  /** As it was written, with its prefix. */
  name: string;
  /** By name as written. */
  attributes: Record<string, string>;
  /** The child elements. */
  children: XMLRecord[];
  /** The text directly inside the element, joined. */
  text: string;
  /** Only with namespaces. */
  uri?: string | null;
  /** Only with namespaces. */
  localName?: string;
}

/** The shape `tree`: text and elements in document order. */
export interface TreeNode {
  /** As it was written, with its prefix. */
  name: string;
  /** By name as written. */
  attributes: Record<string, string>;
  /** No string is empty, or follows another. */
  children: (TreeNode | string)[];
  /** Only with namespaces. */
  uri?: string | null;
  /** Only with namespaces. */
  localName?: string;
}

/** The shape `compact`. An element with no attributes and no child elements is its text. */
export type CompactValue = string | CompactObject;

/** A key for each attribute, for the text, and for each child's name: an array if that repeats. */
export interface CompactObject {
  [attribute: `@${string}`]: string | undefined;
  /** The text directly inside the element, without the whitespace between child elements. */
  '#text'?: string;
  [child: string]: CompactValue | CompactValue[] | undefined;
}

/** A CompactObject whose children can be read without checks, as in `rss.channel.item`. */
export type CompactFields = { [child: string]: CompactNode } & {
  [attribute: `@${string}`]: string | undefined;
  '#text'?: string;
};

/** A CompactValue that can be read without checks. A key that is missing is still undefined at run time. */
export type CompactElement = CompactFields | (string & CompactFields);

/** What the key of a child holds: one element, or an array of them. */
export type CompactNode = CompactElement | (CompactElement[] & CompactFields);

/** The name in the last step of a path, which is the key of the elements that the path matches. */
type KeyOf<Path extends string> = Path extends `${infer Before}[${string}]${infer After}`
  ? KeyOf<`${Before}${After}`>
  : Path extends `${string}/${infer Rest}`
    ? KeyOf<Rest>
    : Path;

/** A CompactFields in which the keys of the option `arrays` can be used as arrays, without a check. */
export type ListedFields<Paths extends string> = string extends Paths
  ? CompactFields
  : Outer<KeyOf<Paths>>;

type OwnFields = { [attribute: `@${string}`]: string | undefined; '#text'?: string };
type MaybeText<Fields> = Fields | (string & Fields);
type Lists<Key extends string> = { [key in Key]: MaybeText<MaybeText<Item<Key>>[] & Item<Key>> };

/** An element outside the arrays. */
type Outer<Key extends string> = OuterChildren<Key> & OwnFields & Lists<Key>;
interface OuterChildren<Key extends string> {
  [child: string]: MaybeText<Outer<Key>> | (MaybeText<Outer<Key>>[] & Outer<Key>);
}

/** An item of an array, or an element inside one. Its children can be used as their text, which they mostly are. */
type Item<Key extends string> = ItemChildren<Key> & OwnFields & Lists<Key>;
interface ItemChildren<Key extends string> {
  [child: string]: (string & Item<Key>) | (MaybeText<Item<Key>>[] & string & Item<Key>);
}

/** An element of the shape `compact` with the option `typed`. `expat-sax types` gives exact types for a schema. */
export type TypedValue = string | number | boolean | null | TypedValue[] | TypedObject;

/** A key for each attribute, for the text, and for each child's name. */
export interface TypedObject {
  [key: string]: TypedValue | undefined;
}

/** The type of an element in each shape. */
export interface Shapes {
  /** The default of `records`. */
  element: XMLRecord;
  /** The default of `parseObject`. */
  compact: CompactValue;
  /** The one that keeps mixed content in order. */
  tree: TreeNode;
}

/** An element around a record. It is frozen, because records share it. */
export interface Ancestor {
  /** As it was written, with its prefix. */
  readonly name: string;
  /** By name as written. */
  readonly attributes: Readonly<Record<string, string>>;
}

/** What `records` yields with `details: true`. */
export interface RecordDetails<Value> {
  /** The record, in the shape that was asked for. */
  value: Value;
  /** Of its element, as it was written. */
  name: string;
  /** From the root down. */
  ancestors: readonly Ancestor[];
  /** Of its start tag, from 1. */
  line: number;
  /** Of its start tag, from 0. */
  column: number;
  /** Its source text. */
  xml: string;
  /** Returns XML that parses alone to the same record: it has the inherited namespaces, and needs no DTD. */
  toXML(): string;
}

/** Makes a value of the text of an element or attribute. */
export type Converter = (text: string) => unknown;

/** The options that change the keys and the text of the shape `compact`. */
export interface CompactOptions {
  /**
   * What stands before an attribute's name in its key. An attribute whose key a child needs gets `@`.
   * @default '@'
   */
  attributePrefix?: string;
  /**
   * Groups the attributes in an object under this key, without a prefix, as xml2js does under `$`.
   * @default none
   */
  attributesKey?: string;
  /**
   * The key for the text of an element that is an object. If a child has that name, the text gets `#text`.
   * @default '#text'
   */
  textKey?: string;
  /**
   * Takes spaces, tabs and line ends off both ends of each element's text.
   * @default false
   */
  trim?: boolean;
  /**
   * Where grouping by name changes the order of the children, adds `'#order'`: their keys in the
   * document's order, which `stringify` follows.
   * @default false
   */
  keepOrder?: boolean;
}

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
