// The functions that give a document's data as objects. What they need is loaded by the first call.
import type { AsyncSource, Chunk, Source } from '../sax/input-source';
import type { StringifyOptions } from '../writing/options';
import type { RecordDetails, RecordRange } from '../records/types';
import type { CompactElement, CompactFields, CompactObject, CompactValue } from '../shapes/types';
import type { ListedFields, Shapes, TreeNode, TypedObject, TypedValue } from '../shapes/types';
import type {
  Converter,
  Fields,
  ObjectOptions,
  RangeOptions,
  RecordOf,
  RecordOptions,
  Row,
} from './types';
import defer * as writing from '../writing/stringify';
import defer * as cutting from './ranges';
import defer * as reading from './read-objects';

type CompactRecordOptions = RecordOptions<'compact', false> & { shape: 'compact' };
type DetailedOptions = RecordOptions<'compact', true> & { shape: 'compact'; details: true };
type Listing<Paths extends string> = ObjectOptions<'compact'> & { arrays: readonly Paths[] };
type Typed = { typed: true };
type Picking<Given, Convert, IsTyped> = {
  fields: Given;
  convert?: Convert & Record<string, Converter>;
  typed?: IsTyped;
};
type Detailed<Value, Details> = Details extends true ? RecordDetails<Value> : Value;
/** Leaves a call such as `recordsSync<'compact'>(…)` to the overload whose first parameter is the shape. */
type NotAShape<Value> = [Value] extends [keyof Shapes] ? never : unknown;

/**
 * Returns a whole document as objects. A string is XML.
 *
 * @param xml The document, as a string or as bytes.
 * @returns By default `{ rootName: value }`, in which every text is an untrimmed string.
 * @throws SAXParseException for a malformed or invalid document, or one over a limit.
 * @throws TypeError for an unknown option, or one of the wrong type.
 * @example
 * parseObject('<a k="v"><b>1</b><b>2</b></a>'); // { a: { '@k': 'v', b: ['1', '2'] } }
 */
export function parseObject<Result extends object = CompactObject>(
  xml: Chunk | ArrayBuffer,
): Result;
export function parseObject<
  Given extends Fields,
  Convert = object,
  IsTyped extends boolean = false,
>(
  xml: Chunk | ArrayBuffer,
  options: Picking<Given, Convert, IsTyped> & Omit<ObjectOptions<'compact'>, 'convert' | 'fields'>,
): Row<Given, Convert, IsTyped>;
export function parseObject<Result extends object = TypedObject>(
  xml: Chunk | ArrayBuffer,
  options: ObjectOptions<'compact'> & Typed,
): Result;
export function parseObject<Paths extends string, Result extends object = ListedFields<Paths>>(
  xml: Chunk | ArrayBuffer,
  options: Listing<Paths> & NotAShape<Paths>,
): Result;
export function parseObject<Result extends object = CompactFields>(
  xml: Chunk | ArrayBuffer,
  options: ObjectOptions<'compact'>,
): Result;
export function parseObject<Shape extends 'compact' | 'tree' = 'compact'>(
  xml: Chunk | ArrayBuffer,
  options?: ObjectOptions<Shape> | null,
): Shape extends 'tree' ? TreeNode : CompactObject;
export function parseObject(xml: Chunk | ArrayBuffer, options?: ObjectOptions | null): unknown {
  return reading.parseObject(xml, options);
}

/**
 * Reads a whole document from a file, a URL or a stream, and gives it as objects. A string is a path or URL.
 * It resolves only when all of the input has been checked.
 *
 * @returns A promise that rejects with a `SAXParseException` for a malformed or invalid document, or with
 * the error of the source.
 * @example
 * const { order } = await parseObjectAsync(request, { limits: { documentBytes: 1e6 } });
 */
export function parseObjectAsync(
  source: AsyncSource,
  options: ObjectOptions<'tree'> & { shape: 'tree' },
): Promise<TreeNode>;
export function parseObjectAsync<
  Given extends Fields,
  Convert = object,
  IsTyped extends boolean = false,
>(
  source: AsyncSource,
  options: Picking<Given, Convert, IsTyped> & Omit<ObjectOptions<'compact'>, 'convert' | 'fields'>,
): Promise<Row<Given, Convert, IsTyped>>;
export function parseObjectAsync<Result extends object = TypedObject>(
  source: AsyncSource,
  options: ObjectOptions<'compact'> & Typed,
): Promise<Result>;
export function parseObjectAsync<Paths extends string, Result extends object = ListedFields<Paths>>(
  source: AsyncSource,
  options: Listing<Paths>,
): Promise<Result>;
export function parseObjectAsync<Result extends object = CompactFields>(
  source: AsyncSource,
  options?: ObjectOptions<'compact'> | null,
): Promise<Result>;
export function parseObjectAsync(
  source: AsyncSource,
  options?: ObjectOptions | null,
): Promise<TreeNode | CompactObject>;
export function parseObjectAsync(
  source: AsyncSource,
  options?: ObjectOptions | null,
): Promise<unknown> {
  return reading.parseObjectAsync(source, options);
}

/**
 * Yields the elements that match a path, in flat memory. Leaving the loop closes the source.
 *
 * @param source A path, a URL, bytes, a Node or web stream, a `Response`, or an iterable of chunks.
 * @param paths One or more paths, such as `entry`, `/feed/entry` or `item[@id]`.
 * @throws TypeError at once, for a wrong path or option.
 * @throws SAXParseException from the loop, after the records before the fault.
 * @example
 * for await (const entry of records('feed.xml', '/feed/entry')) console.log(entry.attributes);
 */
export function records<
  Given extends Fields,
  Convert = object,
  IsTyped extends boolean = false,
  Details extends boolean = false,
>(
  source: AsyncSource,
  paths: string | readonly string[],
  options: Picking<Given, Convert, IsTyped> &
    Omit<RecordOptions<'compact', Details>, 'convert' | 'fields'>,
): AsyncGenerator<Detailed<Row<Given, Convert, IsTyped>, Details>, void, undefined>;
export function records<Value = TypedValue>(
  source: AsyncSource,
  paths: string | readonly string[],
  options: CompactRecordOptions & Typed,
): AsyncGenerator<Value, void, undefined>;
export function records<Value extends object = CompactElement>(
  source: AsyncSource,
  paths: string | readonly string[],
  options: CompactRecordOptions,
): AsyncGenerator<Value, void, undefined>;
export function records<Shape extends keyof Shapes = 'element', Details extends boolean = false>(
  source: AsyncSource,
  paths: string | readonly string[],
  options?: RecordOptions<Shape, Details> | null,
): AsyncGenerator<RecordOf<Shape, Details>, void, undefined>;
export function records<Value>(
  source: AsyncSource,
  paths: string | readonly string[],
  options: DetailedOptions,
): AsyncGenerator<RecordDetails<Value>, void, undefined>;
export function records(
  source: AsyncSource,
  paths: string | readonly string[],
  options?: RecordOptions | null,
): unknown {
  return reading.records(source, paths, options);
}

/**
 * Yields the elements that match a path, synchronously and in flat memory. Leaving the loop closes the source.
 *
 * @param source A path, a URL, a descriptor, bytes, or an iterable of chunks.
 * @param paths One or more paths, such as `entry`, `/feed/entry` or `item[@id]`.
 * @throws TypeError at once, for a wrong path or option.
 * @throws SAXParseException from the loop, after the records before the fault.
 * @example
 * const titles = [...recordsSync('feed.xml', 'entry/title', { shape: 'compact' })];
 */
export function recordsSync<
  Given extends Fields,
  Convert = object,
  IsTyped extends boolean = false,
  Details extends boolean = false,
>(
  source: Source,
  paths: string | readonly string[],
  options: Picking<Given, Convert, IsTyped> &
    Omit<RecordOptions<'compact', Details>, 'convert' | 'fields'>,
): Generator<Detailed<Row<Given, Convert, IsTyped>, Details>, void, undefined>;
export function recordsSync<Value = TypedValue>(
  source: Source,
  paths: string | readonly string[],
  options: CompactRecordOptions & Typed,
): Generator<Value, void, undefined>;
export function recordsSync<Value extends object | string = CompactValue>(
  source: Source,
  paths: string | readonly string[],
  options: CompactRecordOptions & NotAShape<Value>,
): Generator<Value, void, undefined>;
export function recordsSync<
  Shape extends keyof Shapes = 'element',
  Details extends boolean = false,
>(
  source: Source,
  paths: string | readonly string[],
  options?: RecordOptions<Shape, Details> | null,
): Generator<RecordOf<Shape, Details>, void, undefined>;
export function recordsSync<Value>(
  source: Source,
  paths: string | readonly string[],
  options: DetailedOptions,
): Generator<RecordDetails<Value>, void, undefined>;
export function recordsSync(
  source: Source,
  paths: string | readonly string[],
  options?: RecordOptions | null,
): unknown {
  return reading.recordsSync(source, paths, options);
}

/**
 * Cuts a source into ranges that together hold every record once. Each is `{ from, to }`, for the options of
 * `records`, and survives JSON. The source is read and checked, and each range comes as soon as it is known.
 *
 * @throws TypeError at once, for a wrong path or option.
 * @throws SAXParseException from the loop, after the range that has the fault.
 * @example
 * for await (const range of ranges('dump.xml', 'page', { bytes: 1e8 })) await queue.add('rows', range);
 */
export function ranges(
  source: AsyncSource,
  paths: string | readonly string[],
  options?: RangeOptions | null,
): AsyncGenerator<RecordRange, void, undefined> {
  return cutting.ranges(source, paths, options);
}

/**
 * Writes a value as well-formed XML. It is the inverse of `parseObject`, for any shape.
 *
 * @param value An object with a key for the root, or a node. Its strings are always text, never markup.
 * @throws SAXException with the path of the key, for a value that cannot be written or breaks the `schema`.
 * @throws TypeError for an unknown option, or one of the wrong type.
 * @example
 * stringify({ a: { '@k': 1, b: ['x', 'y'] } }); // '<a k="1"><b>x</b><b>y</b></a>'
 */
export function stringify(value: object, options?: StringifyOptions | null): string {
  return writing.stringify(value, options);
}

/**
 * Returns all the text in a node of the shape `tree`, in order.
 *
 * @throws TypeError for a node of another shape.
 * @example
 * textOf(parseObject('<p>a<b>x</b>c</p>', { shape: 'tree' })); // 'axc'
 */
export function textOf(node: TreeNode | string): string {
  if (typeof node !== 'string' && (!Array.isArray(node?.children) || 'text' in node)) {
    throw new TypeError("textOf() takes a node that was made with `shape: 'tree'`");
  }
  let text = '';
  // This is a loop, because a document could nest deeply enough to overflow the stack.
  for (const pending = [node]; pending.length > 0;) {
    const next = pending.pop() as TreeNode | string;
    if (typeof next === 'string') text += next;
    else if (next === node || (next.name !== '#comment' && next.name[0] !== '?')) {
      for (let i = next.children.length; i-- > 0;) pending.push(next.children[i]);
    }
  }
  return text;
}
