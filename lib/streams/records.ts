import type { Options } from '../reader/options';
import type { AsyncSource } from '../sax/input-source';
import type { XMLRecord } from './record-builder';

/**
 * Yields the subtrees that match a path, in flat memory. Leaving the loop closes the source.
 *
 * @example
 * for await (const entry of records('feed.xml', '/feed/entry')) console.log(entry.attributes);
 */
export function records(
  source: AsyncSource,
  path: string,
  options?: Options,
): AsyncGenerator<XMLRecord, void, undefined> {
  const { iterateRecords } = require('./record-iterator') as typeof import('./record-iterator');
  return iterateRecords(source, path, options);
}
