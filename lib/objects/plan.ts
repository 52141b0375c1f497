// Checks the arguments of a function that makes objects, and sets up its reader.
import type { Paths } from '../matching/paths';
import { renamerFor } from '../matching/renamer';
import { OPTION_CHECKS } from '../reader/options';
import { ExpatParser } from '../reader/reader';
import { ANY_VALUE, checkOptions, type Check } from '../sax/option-checks';
import { quote } from '../sax/printable';
import { Collector, type Plan } from './collector';
import { CompactBuilder } from './compact';
import { PathOptions } from './path-options';
import { ElementBuilder, TreeBuilder } from './shapes';
import type { RecordOptions } from './types';

const BUILDERS = { compact: CompactBuilder, tree: TreeBuilder, element: ElementBuilder };

/** The options that are added to the reader's, with the type and the shape of those that are not paths. */
const OWN_OPTIONS: Record<string, [type: string, shape: string] | null> = {
  shape: null,
  arrays: null,
  raw: null,
  objects: null,
  convert: null,
  prefixes: null,
  details: null,
  typed: null,
  attributePrefix: ['string', 'compact'],
  attributesKey: ['string', 'compact'],
  textKey: ['string', 'compact'],
  trim: ['boolean', 'compact'],
  keepOrder: ['boolean', 'compact'],
  lexical: ['boolean', 'tree'],
};

/** The checks of the own options depend on the shape, so `plan` makes those. */
const CHECKS = {
  ...Object.fromEntries(Object.keys(OWN_OPTIONS).map((key) => [key, ANY_VALUE])),
  ...OPTION_CHECKS,
} as Record<keyof RecordOptions, Check>;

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
  checkOptions((given ??= {}), CHECKS);
  const { arrays, raw, objects, convert, details, typed } = given;
  const shape = given.shape ?? (paths ? 'element' : 'compact');
  if (!Object.hasOwn(BUILDERS, shape) || (shape === 'element' && !paths)) {
    const known = paths ? 'element, compact and tree' : 'compact and tree';
    throw new TypeError(`${caller}() has no shape ${quote(String(shape))}; it has ${known}`);
  }
  if (typeof (details ?? false) !== 'boolean' || (details && !paths)) {
    throw new TypeError('the option "details" is a boolean, for records() and recordsSync()');
  }
  const followsSchema = Boolean(given.schema) && shape === 'compact';
  if (typeof (typed ?? false) !== 'boolean' || (typed && !followsSchema)) {
    throw new TypeError('the option "typed" is a boolean, for the shape "compact" with a schema');
  }
  if (given.contentHandler) throw new TypeError(`${caller}() is its own content handler`);
  const options: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(OWN_OPTIONS, key)) options[key] = value;
    else if (value !== undefined) checkOption(key, value, shape);
  }
  const collector = new Collector({
    paths,
    byPath:
      (arrays ?? raw ?? objects ?? convert) ? new PathOptions(given, shape === 'compact') : null,
    renamer: renamerFor(given.prefixes),
    builder: new BUILDERS[shape](given),
    hasRaw: Boolean(raw),
    hasDetails: details === true,
    isLexical: given.lexical === true,
    followsSchema,
    isTyped: typed === true,
    keepsIgnorableWhitespace: shape !== 'element',
    take,
  });
  return { reader: ExpatParser.with(collector, options), collector };
}

function checkOption(key: string, value: unknown, shape: string): void {
  const [type, itsShape] = OWN_OPTIONS[key] ?? [];
  if (type && (typeof value !== type || (shape !== itsShape && value !== false))) {
    throw new TypeError(`the option "${key}" is a ${type}, for the shape "${itsShape}"`);
  }
}
