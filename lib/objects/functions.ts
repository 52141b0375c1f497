// The functions that give a document's data as objects. What they need is loaded by the first call.
import type { AsyncSource, Chunk, Source } from '../sax/input-source';
import type {
  CompactObject,
  ObjectOptions,
  RecordOf,
  RecordOptions,
  Shapes,
  TreeNode,
} from './types';
import defer * as runs from './runs';

/**
 * Returns a whole document as objects. A string is XML.
 *
 * @example
 * parseObject('<a k="v"><b>1</b><b>2</b></a>'); // { a: { '@k': 'v', b: ['1', '2'] } }
 */
export function parseObject<Shape extends 'compact' | 'tree' = 'compact'>(
  xml: Chunk | ArrayBuffer,
  options?: ObjectOptions<Shape> | null,
): Shape extends 'tree' ? TreeNode : CompactObject {
  return runs.parseObject(xml, options) as Shape extends 'tree' ? TreeNode : CompactObject;
}

/**
 * Yields the elements that match a path, in flat memory. Leaving the loop closes the source.
 *
 * @example
 * for await (const entry of records('feed.xml', '/feed/entry')) console.log(entry.attributes);
 */
export function records<Shape extends keyof Shapes = 'element', Details extends boolean = false>(
  source: AsyncSource,
  paths: string | readonly string[],
  options?: RecordOptions<Shape, Details> | null,
): AsyncGenerator<RecordOf<Shape, Details>, void, undefined> {
  return runs.records(source, paths, options) as AsyncGenerator<
    RecordOf<Shape, Details>,
    void,
    undefined
  >;
}

/**
 * Like `records`, as a plain iterator over the sources of `parse`.
 *
 * @example
 * const titles = [...recordsSync('feed.xml', 'entry/title', { shape: 'compact' })];
 */
export function recordsSync<
  Shape extends keyof Shapes = 'element',
  Details extends boolean = false,
>(
  source: Source,
  paths: string | readonly string[],
  options?: RecordOptions<Shape, Details> | null,
): Generator<RecordOf<Shape, Details>, void, undefined> {
  return runs.recordsSync(source, paths, options) as Generator<
    RecordOf<Shape, Details>,
    void,
    undefined
  >;
}

/**
 * All the text in a node of the shape `tree`, in order.
 *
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
    else for (let i = next.children.length; i-- > 0;) pending.push(next.children[i]);
  }
  return text;
}
