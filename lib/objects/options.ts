// Checks the options of a function that makes objects, and resolves them into settings.
import type { Conversion } from '../front-end/schema-info';
import type { Paths } from '../matching/paths';
import { renamerFor, type Renamer } from '../matching/renamer';
import { ANY_VALUE, type Check } from '../messages/option-checks';
import { quote } from '../messages/printable';
import { OPTION_CHECKS, settingsFrom } from '../reader/options';
import type { Settings } from '../reader/settings';
import type { CompactOptions, Shapes } from '../shapes/types';
import { PathOptions } from './path-options';
import type { RecordOptions } from './types';

/** All that is fixed by a call's arguments. It has nothing of any one parse. */
export interface ObjectSettings extends Conversion {
  readonly reader: Settings;
  /** The paths of the records, or null if the whole input is one. */
  readonly paths: Paths | null;
  readonly byPath: PathOptions | null;
  readonly renamer: Renamer | null;
  readonly shape: keyof Shapes;
  readonly compact: CompactOptions;
  readonly hasDetails: boolean;
  readonly isLexical: boolean;
  /** Whether a schema decides the compact shape. */
  readonly followsSchema: boolean;
}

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

/** The checks of the own options depend on the shape, so `resolveOptions` makes those. */
const CHECKS = {
  ...Object.fromEntries(Object.keys(OWN_OPTIONS).map((key) => [key, ANY_VALUE])),
  ...OPTION_CHECKS,
} as Record<keyof RecordOptions, Check>;

/** Without paths, the one record is the whole input. */
export function resolveOptions(
  caller: string,
  paths: Paths | null,
  options: RecordOptions | null | undefined,
): ObjectSettings {
  const given = options ?? {};
  const reader = settingsFrom(given, CHECKS);
  const { arrays, raw, objects, convert, details, typed } = given;
  const shape = given.shape ?? (paths ? 'element' : 'compact');
  if (shape !== 'compact' && shape !== 'tree' && (shape !== 'element' || !paths)) {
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
  for (const [key, value] of Object.entries(given)) {
    if (value !== undefined) checkOption(key, value, shape);
  }
  const byPath =
    (arrays ?? raw ?? objects ?? convert) ? new PathOptions(given, shape === 'compact') : null;
  const renamer = renamerFor(given.prefixes);
  reader.meet({
    keepsReferences: true,
    needsNamespaces: Boolean(paths?.needsNamespaces || byPath?.needsNamespaces || renamer),
    needsSource: Boolean(details || raw),
    prefixes: renamer?.prefixes,
  });
  const { attributePrefix, attributesKey, textKey, trim, keepOrder } = given;
  return {
    reader,
    paths,
    byPath,
    renamer,
    shape,
    compact: { attributePrefix, attributesKey, textKey, trim, keepOrder },
    hasDetails: details === true,
    isLexical: given.lexical === true,
    followsSchema,
    isTyped: typed === true,
  };
}

function checkOption(key: string, value: unknown, shape: string): void {
  const [type, itsShape] = OWN_OPTIONS[key] ?? [];
  if (type && (typeof value !== type || (shape !== itsShape && value !== false))) {
    throw new TypeError(`the option "${key}" is a ${type}, for the shape "${itsShape}"`);
  }
}
