// Checks the options of a function that makes objects, and resolves them into settings.
import type { Conversion } from '../front-end/schema-info';
import type { Fields } from '../matching/fields';
import { compilePaths, type Paths } from '../matching/paths';
import { renamerFor, type Renamer } from '../matching/renamer';
import { ANY_VALUE, ofType, type Check } from '../messages/option-checks';
import { quote } from '../messages/printable';
import { OPTION_CHECKS, settingsFrom } from '../reader/options';
import type { Settings } from '../reader/settings';
import type { StoredCheckpoint } from '../records/checkpoint';
import type { CompactOptions, Shapes } from '../shapes/types';
import type { Converter, RecordOptions } from './types';
import defer * as fieldSyntax from '../matching/fields';
import defer * as selections from '../matching/selection';
import defer * as checkpoints from '../records/checkpoint';
import defer * as pathOptions from './path-options';

/** All that is fixed by a call's arguments. It has nothing of any one parse. */
export interface ObjectSettings extends Conversion {
  readonly reader: Settings;
  /** The paths of the records, or null if the whole input is one. */
  readonly paths: Paths | null;
  readonly byPath: pathOptions.PathOptions | null;
  readonly renamer: Renamer | null;
  readonly shape: keyof Shapes;
  readonly compact: CompactOptions;
  readonly hasDetails: boolean;
  readonly isLexical: boolean;
  readonly hasOnlyArrays: boolean;
  /** Whether a schema decides the compact shape. */
  readonly followsSchema: boolean;
  readonly fields: Fields | null;
  /** The function of `convert` for each field. */
  readonly converters: (Converter | undefined)[];
  readonly onBadRecord: NonNullable<RecordOptions['onBadRecord']> | null;
  readonly from: StoredCheckpoint | null;
  readonly to: StoredCheckpoint | null;
}

/** The options that are for one shape, with their types. */
const OF_ONE_SHAPE = {
  attributePrefix: ['string', 'compact'],
  attributesKey: ['string', 'compact'],
  textKey: ['string', 'compact'],
  trim: ['boolean', 'compact'],
  keepOrder: ['boolean', 'compact'],
  lexical: ['boolean', 'tree'],
} as const;
const OF_RECORDS = ['onBadRecord', 'from', 'to'] as const;
const NOT_WITH_FIELDS = ['arrays', 'raw', 'objects', 'omit', 'lexical', 'keepOrder'] as const;

/** The checks of the own options depend on one another, so `resolveOptions` makes those. */
const CHECKS = {
  ...Object.fromEntries(
    [...Object.keys(OF_ONE_SHAPE), ...OF_RECORDS, ...NOT_WITH_FIELDS]
      .concat('shape', 'convert', 'prefixes', 'details', 'typed', 'fields')
      .map((key) => [key, ANY_VALUE]),
  ),
  onBadRecord: ofType('function'),
  ...OPTION_CHECKS,
} as Record<keyof RecordOptions, Check>;

/** Without paths, the one record is the whole input, or with `fields` its root. */
export function resolveOptions(
  caller: string,
  paths: Paths | null,
  options: RecordOptions | null | undefined,
): ObjectSettings {
  const given = options ?? {};
  const reader = settingsFrom(given, CHECKS);
  const shape = checkedShape(caller, paths !== null, given);
  const { arrays, raw, objects, omit, convert, details, onBadRecord = null } = given;
  const fields =
    (given.fields ?? null) === null ? null : fieldSyntax.compileFields(given.fields as object);
  const byPath =
    !fields && (arrays ?? raw ?? objects ?? omit ?? convert)
      ? new pathOptions.PathOptions(given, shape === 'compact')
      : null;
  const renamer = renamerFor(given.prefixes);
  const [from, to] = rangeIn(given);
  reader.meet({
    keepsReferences: true,
    needsNamespaces: Boolean(
      paths?.needsNamespaces || (byPath ?? fields)?.needsNamespaces || renamer,
    ),
    needsSource: Boolean(details || raw),
    tracksExpansion: Boolean(details),
    prefixes: renamer?.prefixes,
  });
  reader.passesBadBytes = onBadRecord !== null;
  const { attributePrefix, attributesKey, textKey, trim, keepOrder } = given;
  const settings = {
    reader,
    paths: paths ?? (fields && compilePaths('/*')),
    byPath,
    renamer,
    shape,
    compact: { attributePrefix, attributesKey, textKey, trim, keepOrder },
    hasDetails: details === true,
    isLexical: given.lexical === true,
    hasOnlyArrays: arrays === true,
    followsSchema: Boolean(given.schema) && shape === 'compact',
    isTyped: given.typed === true,
    fields,
    converters: fields ? convertersOf(fields, given) : [],
    onBadRecord,
    from,
    to,
  };
  if (fields || omit) reader.selection = selectionFor(settings, omit ?? []);
  return settings;
}

/** Checks which options go together. A row counts as the shape `compact`, whose `trim` and `typed` it has. */
function checkedShape(caller: string, hasPaths: boolean, given: RecordOptions): keyof Shapes {
  const { details, typed, fields } = given;
  const shape = given.shape ?? (hasPaths && !fields ? 'element' : 'compact');
  if (shape !== 'compact' && shape !== 'tree' && (shape !== 'element' || !hasPaths)) {
    const known = hasPaths ? 'element, compact and tree' : 'compact and tree';
    throw new TypeError(`${caller}() has no shape ${quote(String(shape))}; it has ${known}`);
  }
  if (typeof (details ?? false) !== 'boolean' || (details && !hasPaths)) {
    throw new TypeError('the option "details" is a boolean, for records() and recordsSync()');
  }
  const ofRecords = !hasPaths && OF_RECORDS.find((key) => given[key]);
  if (ofRecords) {
    throw new TypeError(`the option "${ofRecords}" is for records() and recordsSync()`);
  }
  if (typeof (typed ?? false) !== 'boolean' || (typed && !(given.schema && shape === 'compact'))) {
    throw new TypeError('the option "typed" is a boolean, for the shape "compact" with a schema');
  }
  if (given.contentHandler) throw new TypeError(`${caller}() is its own content handler`);
  for (const [key, [type, itsShape]] of Object.entries(OF_ONE_SHAPE)) {
    const value = given[key as keyof typeof OF_ONE_SHAPE];
    if (value !== undefined && (typeof value !== type || (shape !== itsShape && value !== false))) {
      throw new TypeError(`the option "${key}" is a ${type}, for the shape "${itsShape}"`);
    }
  }
  if (!fields) return shape;
  const rivals = [
    ...NOT_WITH_FIELDS,
    ...(hasPaths ? [] : (['fragment', 'multipleDocuments'] as const)),
  ];
  const rival = shape === 'compact' ? rivals.find((key) => given[key]) : 'shape';
  if (rival) throw new TypeError(`the options "fields" and "${rival}" rule each other out`);
  return shape;
}

function convertersOf({ all }: Fields, { convert }: RecordOptions): (Converter | undefined)[] {
  const given = new Map(Object.entries(convert ?? {}));
  for (const [key, converter] of given) {
    if (typeof converter === 'function' && all.some(({ name }) => name === key)) continue;
    throw new TypeError(
      `with "fields", the option "convert" has functions for their names, unlike ${quote(key)}`,
    );
  }
  return all.map(({ name }) => given.get(name));
}

function rangeIn(given: RecordOptions): (StoredCheckpoint | null)[] {
  if ((given.from ?? given.to ?? null) === null) return [null, null];
  const [from, to] = (['from', 'to'] as const).map((key) =>
    checkpoints.readCheckpoint(given[key], key),
  );
  if (from && to && from.offset > to.offset) {
    throw new RangeError('the checkpoint "from" lies after "to"');
  }
  refuseWholeChecks(given);
  return [from, to];
}

export function refuseWholeChecks({ validation, schema, validateAt }: RecordOptions): void {
  if (!validation && (!schema || validateAt)) return;
  const check = validation ? 'the option "validation"' : 'a schema without "validateAt"';
  throw new TypeError(`${check} needs the whole document, and cannot check a range of it`);
}

/** Returns an empty string if something needs the events that the engine would drop, or their prefixes. */
export function selectionFor(
  { reader, paths, fields, renamer }: ObjectSettings,
  omit: readonly string[],
  mayThin = false,
): string {
  const needsAll =
    reader.needsSource ||
    reader.validation ||
    reader.schemaValidation ||
    reader.handlers?.lexical ||
    reader.namespacePrefixes;
  const mayRenameValue = fields?.all.some(({ attribute }) =>
    /(^|:)type$|\*/.test(attribute?.name ?? ''),
  );
  if (needsAll || (renamer && (reader.recover || mayRenameValue))) return '';
  const [records, omitted, { namespaces }] = [paths?.list ?? [], compilePaths(omit).list, reader];
  const madeOf = [records, namespaces, renamer, mayThin];
  if (fields?.packed?.madeOf.every((part, i) => part === madeOf[i])) return fields.packed.selection;
  const selection = selections.packSelection({
    records,
    omitted,
    fields,
    namespaces,
    renamer,
    mayThin,
  });
  if (fields) fields.packed = { madeOf, selection };
  return selection;
}
