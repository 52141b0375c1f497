// The reader's options: their types, their checks, and the settings that they become.
import { packEntities } from '../engine/entity-table';
import { requirePatches } from '../engine/load';
import { keepEarlyError } from '../input/open';
import type * as sax from '../sax/handlers';
import { checkHandler } from '../sax/handlers';
import type { AsyncSource } from '../sax/input-source';
import { resolveLimits, type Limits } from '../sax/limits';
import { unknownKey } from '../sax/printable';
import { Schema } from '../sax/schema';
import type { Table } from '../sax/table';
import type { XMLReader } from '../sax/xml-reader';
import type { Settings } from './settings';

/** Shorthand for a reader's setters. An unknown key is an error. */
export interface Options {
  /** `featureNamespaces`. */
  namespaces?: boolean;
  /** `featureNamespacePrefixes`. */
  namespacePrefixes?: boolean;
  /** `featureStringInterning`. */
  stringInterning?: boolean;
  /** `featureValidation`. It reads external entities, unless `externalEntities` is false. */
  validation?: boolean;
  /** `featureExternalGes` and `featureExternalPes`. Never turn this on for untrusted input. */
  externalEntities?: boolean;
  /** `featureExternalPes` alone: the external DTD and external parameter entities. */
  externalParameterEntities?: boolean;
  /**
   * A source to read as the external subset, in place of any that the document names. Nothing that
   * the document names is opened, unless `externalEntities` is true.
   */
  dtd?: AsyncSource | null;
  /** Validates against an XML Schema from `loadSchema`, and applies its defaults. It turns namespaces on. */
  schema?: Schema | null;
  /**
   * With `schema`: the paths of the elements to validate, each as a root, such as `Body/*`. The rest only
   * has to be well-formed. A document with no such element is invalid.
   */
  validateAt?: string | readonly string[] | null;
  /** Overrides the encoding that the document declares. */
  encoding?: string | null;
  /** Text for entities that the document does not declare: HTML's, or a table of your own. */
  entities?: 'html' | Table;
  /** Allows text and any number of elements at the top, and no DOCTYPE. */
  fragment?: boolean;
  /** Mends a malformed document, with a `warning` for each repair. */
  recover?: boolean;
  /** The input is documents one after another, each with its `startDocument` and `endDocument`. */
  multipleDocuments?: boolean;
  /** Reads a document that declares version 1.1 by the rules of XML 1.1 and Namespaces 1.1. */
  xml11?: boolean;
  /** With `false`, expat reads every byte of a strict parse. That is slower, and the results are the same. */
  fastLane?: boolean;
  /** Changes some of the bounds on what a document may ask of the parser. */
  limits?: Partial<Limits>;
  /** Names input that has no name of its own, in errors and as the base for system ids. */
  systemId?: string | null;
  /** How many milliseconds to wait for an HTTP server. The default is 30,000. */
  timeout?: number;
  /** Ends the parse with the signal's reason. */
  signal?: AbortSignal | null;
  /** `setContentHandler`. */
  contentHandler?: Partial<sax.ContentHandler> | null;
  /** `setDTDHandler`. */
  dtdHandler?: Partial<sax.DTDHandler> | null;
  /** `setErrorHandler`. */
  errorHandler?: Partial<sax.ErrorHandler> | null;
  /** `setEntityResolver`. */
  entityResolver?: Partial<sax.EntityResolver> | null;
  /** `propertyLexicalHandler`. */
  lexicalHandler?: Partial<sax.LexicalHandler> | null;
  /** `propertyDeclarationHandler`. */
  declarationHandler?: Partial<sax.DeclHandler> | null;
}

type Key = keyof Options;
type Setter<K extends Key> = (
  value: NonNullable<Options[K]>,
  to: Settings,
  reader: XMLReader,
) => unknown;

/** The type of each option, and how to apply it if it is more than a setting of the same name. */
const OPTIONS: { [K in Key]-?: [type: string | null, set?: Setter<K>] } = {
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
  contentHandler: [null, (handler, _, reader) => reader.setContentHandler(handler)],
  dtdHandler: [null, (handler, _, reader) => reader.setDTDHandler(handler)],
  errorHandler: [null, (handler, _, reader) => reader.setErrorHandler(handler)],
  entityResolver: [null, (resolver, _, reader) => reader.setEntityResolver(resolver)],
  lexicalHandler: [
    null,
    (handler, _, { handlers }) => (handlers.lexical = checkHandler(handler, 'lexical handler')),
  ],
  declarationHandler: [
    null,
    (handler, _, { handlers }) =>
      (handlers.declaration = checkHandler(handler, 'declaration handler')),
  ],
};

/** @internal `others` has the options that the caller has taken out already. */
export function checkKeys(options: Options, others?: object): void {
  if (typeof options !== 'object') throw new TypeError('the options must be an object');
  for (const key of Object.keys(options)) {
    if (!Object.hasOwn(OPTIONS, key)) throw unknownKey('option', key, { ...others, ...OPTIONS });
  }
}

/** @internal */
export function applyOptions(options: Options, settings: Settings, reader: XMLReader): void {
  checkKeys(options);
  for (const key of Object.keys(options) as Key[]) {
    const value = options[key];
    if (value === undefined || value === null) continue;
    const [type, set] = OPTIONS[key];
    if (type !== null && typeof value !== type) {
      throw new TypeError(`the option "${key}" must be of type ${type}, not ${typeof value}`);
    }
    if (set) set(value as never, settings, reader);
    else (settings as Record<Key & keyof Settings, unknown>)[key as Key & keyof Settings] = value;
  }
  if (options.schema) {
    if (options.namespaces === false) throw new TypeError('the option "schema" needs namespaces');
    settings.namespaces = true;
    settings.frontEnds = [options.schema.frontEnd(options.validateAt)];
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
}
