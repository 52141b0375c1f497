// Checks the arguments of a function that makes objects, and sets up its reader.
import type { Dispatcher } from '../reader/dispatcher';
import type { Options } from '../reader/options';
import { ExpatParser } from '../reader/reader';
import type { FrontEnd } from '../sax/front-end';
import { Renamer } from '../sax/prefixes';
import { quote } from '../sax/printable';
import { Collector, type Plan } from './collector';
import { ObjectDispatcher } from './object-dispatcher';
import { compilePaths, type Paths } from './paths';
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
  const { shape: givenShape, arrays, raw, prefixes, details, typed, ...options } = given;
  const shape = givenShape ?? (paths ? 'element' : 'compact');
  if (!Object.hasOwn(BUILDERS, shape) || (shape === 'element' && !paths)) {
    const known = paths ? 'element, compact and tree' : 'compact and tree';
    throw new TypeError(`${caller}() has no shape ${quote(String(shape))}; it has ${known}`);
  }
  if (typeof (details ?? false) !== 'boolean' || (details && !paths)) {
    throw new TypeError('the option "details" is a boolean, for records() and recordsSync()');
  }
  const followsSchema = Boolean(options.schema) && shape === 'compact';
  if (typeof (typed ?? false) !== 'boolean' || (typed && !followsSchema)) {
    throw new TypeError('the option "typed" is a boolean, for the shape "compact" with a schema');
  }
  if (options.contentHandler) throw new TypeError(`${caller}() is its own content handler`);
  const collector = new Collector({
    paths,
    arrays: compactPaths('arrays', arrays, shape),
    raw: compactPaths('raw', raw, shape),
    renamer: prefixes ? new Renamer(prefixes) : null,
    builder: new BUILDERS[shape](),
    hasDetails: details === true,
    followsSchema,
    isTyped: typed === true,
    keepsIgnorableWhitespace: shape !== 'element',
    take,
  });
  const reader = readerWith(collector, options, ObjectDispatcher);
  return { reader, collector };
}

function compactPaths(
  option: string,
  paths: readonly string[] | undefined,
  shape: string,
): Paths | null {
  if (!paths) return null;
  if (shape === 'compact' && Array.isArray(paths)) return compilePaths(paths as string[]);
  throw new TypeError(`the option "${option}" is a list of paths, for the shape "compact"`);
}

/** Makes the reader for a front end that goes by paths. */
export function readerWith(
  frontEnd: FrontEnd,
  options: Options,
  dispatcher?: typeof Dispatcher,
): ExpatParser {
  if (frontEnd.needsNamespaces && options.namespaces === false) {
    throw new TypeError(
      'a path with {uri} in it needs namespaces, and so does the option "prefixes"',
    );
  }
  const reader = new ExpatParser(options);
  reader.use(frontEnd, dispatcher);
  return reader;
}
