// The reader's options: their types, their checks, and the settings that they become.
import { packEntities } from '../engine/entity-table';
import { requirePatches } from '../engine/load';
import { keepEarlyError, type Decompress, type Progress } from '../input/open';
import type * as sax from '../sax/handlers';
import { checkHandler } from '../sax/handlers';
import type { AsyncSource } from '../sax/input-source';
import { resolveLimits, type Limits } from '../sax/limits';
import { ANY_VALUE, checkOptions, ofType, type Check } from '../messages/option-checks';
import { Schema } from '../front-end/schema';
import type { Table } from '../sax/attributes';
import { Settings } from './settings';

/** How a document is read. An unknown key, or a value of the wrong type, is a TypeError. */
export interface Options {
  /**
   * Resolves and checks prefixes. A handler then gets `startElementNS` in place of `startElement`.
   * @default false, unless `schema`, `prefixes` or a path needs them
   */
  namespaces?: boolean;
  /**
   * With namespaces, also gives the `xmlns` declarations as attributes.
   * @default false
   */
  namespacePrefixes?: boolean;
  /**
   * Is accepted as in Python, and changes nothing, because names are always interned.
   * @default false
   */
  stringInterning?: boolean;
  /**
   * Validates against the document's DTD, and reports violations to the error handler's `error`. It
   * reads external entities, unless `dtd` is given or `externalEntities` is false.
   * @default false
   */
  validation?: boolean;
  /**
   * Reads the external DTD and external entities. A document can then read any file or URL that the
   * process can, so never turn this on for untrusted input.
   * @default false, unless `validation` needs them
   */
  externalEntities?: boolean;
  /**
   * Reads the external DTD and external parameter entities, whatever holds for general ones.
   * @default the value of `externalEntities`
   */
  externalParameterEntities?: boolean;
  /**
   * A source to read as the external DTD, in place of any that the document names. Nothing that the
   * document names is opened, unless `externalEntities` is true.
   * @default null
   */
  dtd?: AsyncSource | null;
  /**
   * Validates against an XML Schema from `loadSchema`, and applies its defaults. Violations go to
   * the error handler's `error`. It turns namespaces on.
   * @default null
   */
  schema?: Schema | null;
  /**
   * With `schema`: the paths of the elements to validate, each as a root, such as `Body/*`. The
   * rest only has to be well-formed. A document with no such element is invalid.
   * @default null, which validates the whole document
   */
  validateAt?: string | readonly string[] | null;
  /**
   * The encoding of the input's bytes, which overrides the one that the document declares.
   * @default null
   */
  encoding?: string | null;
  /**
   * Unpacks a source that begins as gzip, zip, bzip2, xz or zstd does. Of a zip it reads the only XML entry, or
   * with `{ entry }` that one. The last three need their programs, and all need an asynchronous function.
   * @default false
   */
  decompress?: Decompress;
  /**
   * Is called a few times a second while a source is read, and at its end.
   * @default null
   */
  onProgress?: ((progress: Progress) => void) | null;
  /**
   * Text for entities that the document does not declare: `'html'` for HTML's, or a table of your
   * own.
   * @default none
   */
  entities?: 'html' | Table;
  /**
   * Allows text and any number of elements at the top, and no DOCTYPE.
   * @default false
   */
  fragment?: boolean;
  /**
   * Mends a malformed document, and gives the error handler a `warning` for each repair. Limits
   * still hold.
   * @default false
   */
  recover?: boolean;
  /**
   * Reads documents that follow one another, each with its `startDocument` and `endDocument`.
   * @default false
   */
  multipleDocuments?: boolean;
  /**
   * Reads a document that declares version 1.1 by the rules of XML 1.1 and Namespaces 1.1.
   * @default false
   */
  xml11?: boolean;
  /**
   * With `false`, expat reads every byte of a strict parse, and our own tokenizer none. That is
   * slower, and the results are the same.
   * @default true
   */
  fastLane?: boolean;
  /**
   * Changes some of the bounds on what a document may ask of the parser. A value that is no number,
   * or is negative, is a RangeError.
   * @default the default of each limit
   */
  limits?: Partial<Limits>;
  /**
   * Names input that has no name of its own, in errors and as the base for relative system ids.
   * @default null
   */
  systemId?: string | null;
  /**
   * How many milliseconds to wait for an HTTP server, each time that it is waited for.
   * @default 30000
   */
  timeout?: number;
  /**
   * Ends the parse when it is aborted. The parse then throws the signal's reason.
   * @default null
   */
  signal?: AbortSignal | null;
  /**
   * Gets the elements, text and instructions. Functions that take a handler as an argument use that
   * one.
   * @default a handler that does nothing
   */
  contentHandler?: Partial<sax.ContentHandler> | null;
  /**
   * Gets the declarations of notations and unparsed entities.
   * @default a handler that does nothing
   */
  dtdHandler?: Partial<sax.DTDHandler> | null;
  /**
   * Gets `fatalError` for a malformed document, `error` for an invalid one, and `warning`.
   * @default a handler that throws errors, and prints a document's first ten warnings
   */
  errorHandler?: Partial<sax.ErrorHandler> | null;
  /**
   * While external entities are on, chooses the source for each.
   * @default a resolver that opens the entity's system id
   */
  entityResolver?: Partial<sax.EntityResolver> | null;
  /**
   * Gets comments, and the bounds of CDATA sections and of the DOCTYPE.
   * @default null
   */
  lexicalHandler?: Partial<sax.LexicalHandler> | null;
  /**
   * Gets the DTD's declarations of elements, attributes and parsed entities.
   * @default null
   */
  declarationHandler?: Partial<sax.DeclHandler> | null;
}

type Key = keyof Options;
type Setter<K extends Key> = (value: NonNullable<Options[K]>, to: Settings) => unknown;

function handlerFor(
  role: keyof sax.Handlers,
  words: string,
): [null, (given: object, to: Settings) => void] {
  return [
    null,
    (given, to) => void ((to.handlers ??= {})[role] = checkHandler(given, words) as object),
  ];
}

/** The type of each option, and how to apply it if it is more than a setting of the same name. */
const OPTIONS: { [K in Key]-?: [type: Parameters<typeof ofType>[0] | null, set?: Setter<K>] } = {
  namespaces: ['boolean'],
  namespacePrefixes: ['boolean'],
  stringInterning: ['boolean'],
  validation: ['boolean'],
  externalEntities: [
    'boolean',
    (on, to) => {
      to.generalEntities = on;
      if (!on) to.parameterEntities ??= false;
    },
  ],
  externalParameterEntities: ['boolean', (on, to) => (to.parameterEntities = on)],
  dtd: [null, (source, to) => keepEarlyError((to.dtd = source))],
  schema: [
    null,
    (schema) => {
      if (!(schema instanceof Schema)) {
        throw new TypeError('the option "schema" must be what loadSchema() returns');
      }
    },
  ],
  validateAt: [null, () => {}],
  encoding: ['string'],
  decompress: [
    null,
    (value, to) => {
      if (typeof value !== 'boolean' && typeof value.entry !== 'string') {
        throw new TypeError('the option "decompress" must be a boolean, or { entry } with a name');
      }
      to.decompress = typeof value === 'boolean' ? value : { entry: value.entry };
    },
  ],
  onProgress: ['function'],
  entities: [null, (entities, to) => (to.entities = packEntities(entities))],
  fragment: ['boolean'],
  recover: ['boolean'],
  multipleDocuments: ['boolean'],
  xml11: ['boolean'],
  fastLane: ['boolean'],
  limits: ['object', (limits, to) => (to.limits = resolveLimits(limits))],
  systemId: ['string'],
  timeout: ['number'],
  signal: ['object'],
  contentHandler: handlerFor('content', 'content handler'),
  dtdHandler: handlerFor('dtd', 'DTD handler'),
  errorHandler: handlerFor('error', 'error handler'),
  entityResolver: handlerFor('resolver', 'entity resolver'),
  lexicalHandler: handlerFor('lexical', 'lexical handler'),
  declarationHandler: handlerFor('declaration', 'declaration handler'),
};

/** @internal */
export const OPTION_CHECKS = Object.fromEntries(
  Object.entries(OPTIONS).map(([key, [type]]) => [key, type ? ofType(type) : ANY_VALUE]),
) as Record<Key, Check>;

/** @internal Checks a call's options, and resolves the reader's. `checks` may know the caller's own too. */
export function settingsFrom(options: Options, checks = OPTION_CHECKS): Settings {
  checkOptions(options, checks);
  const settings = new Settings();
  settings.refusesNamespaces = options.namespaces === false;
  for (const key of Object.keys(options) as Key[]) {
    const value = options[key];
    if (value === undefined || value === null || !Object.hasOwn(OPTIONS, key)) continue;
    const set = OPTIONS[key][1];
    if (set) set(value as never, settings);
    else (settings as Record<Key & keyof Settings, unknown>)[key as Key & keyof Settings] = value;
  }
  if (options.schema) {
    if (options.namespaces === false) throw new TypeError('the option "schema" needs namespaces');
    settings.namespaces = true;
    settings.schemaValidation = options.schema.frontEnd(options.validateAt);
  } else if (options.validateAt) throw new TypeError('the option "validateAt" needs a schema');
  if (settings.xml11) requirePatches('xml11');
  if (!(settings.timeout > 0)) throw new RangeError('the option "timeout" must be above 0');
  if (settings.signal && !('aborted' in settings.signal)) {
    throw new TypeError('the option "signal" must be an AbortSignal');
  }
  if (settings.fragment && (settings.multipleDocuments || settings.dtd !== null)) {
    const other = settings.multipleDocuments ? 'multipleDocuments' : 'dtd';
    throw new TypeError(`the options "fragment" and "${other}" rule each other out`);
  }
  return settings;
}
