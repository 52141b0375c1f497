// Checks the arguments of a function that makes objects, and sets up its reader.
import { ExpatParser } from '../reader/reader';
import { quote } from '../sax/printable';
import { Collector, type Plan } from './collector';
import { ObjectDispatcher } from './object-dispatcher';
import { Paths } from './paths';
import { CompactBuilder, ElementBuilder, TreeBuilder } from './shapes';
import type { RecordOptions } from './types';

const BUILDERS = { compact: CompactBuilder, tree: TreeBuilder, element: ElementBuilder };

export interface Job {
  reader: ExpatParser;
  collector: Collector;
}

/** Without paths, the one record is the whole input. */
export function plan(
  caller: string,
  paths: Paths | null,
  given: RecordOptions | null | undefined,
  take: Plan['take'],
): Job {
  if (typeof (given ??= {}) !== 'object') throw new TypeError('the options must be an object');
  const { shape: givenShape, arrays: lists, details, ...options } = given;
  const shape = givenShape ?? (paths ? 'element' : 'compact');
  if (!Object.hasOwn(BUILDERS, shape) || (shape === 'element' && !paths)) {
    const known = paths ? 'element, compact and tree' : 'compact and tree';
    throw new TypeError(`${caller}() has no shape ${quote(String(shape))}; it has ${known}`);
  }
  if (lists && (shape !== 'compact' || !Array.isArray(lists))) {
    throw new TypeError('the option "arrays" is a list of paths, for the shape "compact"');
  }
  if (typeof (details ?? false) !== 'boolean' || (details && !paths)) {
    throw new TypeError('the option "details" is a boolean, for records() and recordsSync()');
  }
  if (options.contentHandler) throw new TypeError(`${caller}() is its own content handler`);
  const collector = new Collector({
    paths,
    arrays: lists ? new Paths(lists) : null,
    builder: new BUILDERS[shape](),
    hasDetails: details === true,
    keepsIgnorableWhitespace: shape !== 'element',
    take,
  });
  if (collector.needsNamespaces && options.namespaces === false) {
    throw new TypeError('a path with {uri} in it needs namespaces');
  }
  const reader = new ExpatParser(options);
  reader.use(collector, ObjectDispatcher);
  return { reader, collector };
}
