// The public types of the three shapes.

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
type Item<Key extends string> = ItemChildren & OwnFields & Lists<Key>;
interface ItemChildren {
  // No other type can be assigned to a string, and still be an object once a string has been ruled out.
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  [child: string]: any;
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
