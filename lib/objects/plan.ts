// Checks the arguments of a function that makes objects, and sets up its reader.
import { ExpatParser } from '../reader/reader';
import { report } from '../sax/handlers';
import { quote } from '../sax/printable';
import { Collector } from './collector';
import type { Outlet } from './collector';
import { Details } from './details';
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
  take: Outlet['take'],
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
  const arrays = lists ? new Paths(lists) : null;
  const needsNamespaces = Boolean(paths?.needsNamespaces || arrays?.needsNamespaces);
  if (needsNamespaces && options.namespaces === false) {
    throw new TypeError('a path with {uri} in it needs namespaces');
  }

  const reader = new ExpatParser(options);
  const { settings, handlers } = reader;
  const collector = new Collector(
    {
      paths,
      arrays,
      builder: new BUILDERS[shape](),
      details: details ? new Details() : null,
      maxBytes: settings.limits.recordBytes,
      keepsIgnorableWhitespace: shape !== 'element',
    },
    { take, refuse: () => refuse(reader) },
  );
  settings.keepsReferences = true;
  settings.keepsSource = details === true;
  settings.namespaces ||= needsNamespaces;
  settings.makeDispatcher = (engine, filtered) =>
    new ObjectDispatcher(engine, filtered, settings, collector);
  handlers.content = handlers.prolog = collector;
  return { reader, collector };
}

function refuse(reader: ExpatParser): unknown {
  const { limitError } =
    require('../reader/parse-errors') as typeof import('../reader/parse-errors');
  const exception = limitError('recordBytes', reader.settings.limits, reader);
  reader.stop();
  return report(reader.getErrorHandler(), 'fatalError', exception);
}
