// What builds the shapes. A builder lets go of each element as it ends: one that has reached V8's old generation
// counts as alive until a full collection, and whatever it still pointed to would be copied there too.
import type { Name } from '../xml/name';
import { CompactBuilder, type TextValues } from './compact';
import { NodeBuilder } from './nodes';
import type { CompactOptions, Shapes } from './types';

/** Builds one shape. `depth` is that of the element, and 0 for the outermost that is built. */
export interface Builder {
  /** The text that comes before an attribute's name in its key. */
  readonly attributePrefix: string;
  /** The first child whose key `stringify` would take for that of an attribute or of the text. */
  readonly misleadingChild?: string | null;
  /** `attributes` is the builder's to keep, or null if there are none. */
  open(depth: number, name: Name, attributes: Record<string, string> | null): void;
  /** `isIndent` is true only for whitespace. */
  text(depth: number, text: string, isIndent: boolean): void;
  /** Returns the element, which has been added to its parent. */
  close(depth: number, isArray: boolean, values: TextValues | null): unknown;
  /** Drops the elements that are open. */
  clear(): void;
}

export function builderFor(
  shape: keyof Shapes,
  options: CompactOptions,
  isLikeXml2js = false,
): Builder {
  return shape === 'compact' ? new CompactBuilder(options, isLikeXml2js) : new NodeBuilder(shape);
}
