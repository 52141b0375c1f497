// The functions that make a reader, run it once, and let it go.
import { toChunk } from './input/chunk-reader';
import { OPTION_CHECKS, settingsFrom, type Options } from './reader/options';
import { Settings } from './reader/settings';
import { ExpatParser } from './reader/reader';
import type { ErrorHandler, Handler } from './sax/handlers';
import { Schema } from './front-end/schema';
import type { AsyncSource, Chunk, Source } from './sax/input-source';
import defer * as caching from './reader/option-cache';

type ErrorHandlerOrOptions = Partial<ErrorHandler> | Options | null;

const DEFAULTS = new Settings();
let cache: caching.OptionCache<Settings> | undefined;

function sharedSettings(given?: ErrorHandlerOrOptions): Settings {
  if (given === undefined || given === null) return DEFAULTS;
  if (isErrorHandler(given)) return settingsFrom(optionsBeside(given));
  cache ??= new caching.OptionCache();
  return cache.find(given, null) ?? cache.keep(given, null, settingsFrom(given));
}

/** @internal Nobody may change the reader's settings, because other readers share them. */
export function readerFor(handler: Handler, given?: ErrorHandlerOrOptions): ExpatParser {
  if (handler === undefined || handler === null) throw new TypeError('a content handler is needed');
  const reader = ExpatParser.with(null, sharedSettings(given));
  reader.setContentHandler(handler);
  return reader;
}

function isErrorHandler(given?: ErrorHandlerOrOptions): given is Partial<ErrorHandler> {
  if (typeof given !== 'object' || given === null) return false;
  return 'fatalError' in given || 'error' in given || 'warning' in given;
}

/**
 * A literal such as `{ limits, warning() {} }` is both an error handler and options. Any field that could not
 * be an option, by its name or its type, is the handler's own, and so are all the fields of a class.
 */
function optionsBeside(handler: Partial<ErrorHandler>): Options {
  const options: Record<string, unknown> = { errorHandler: handler };
  const prototype = Object.getPrototypeOf(handler) as object | null;
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) return options;
  for (const [key, value] of Object.entries(handler) as [keyof Options, unknown][]) {
    if (!Object.hasOwn(OPTION_CHECKS, key) || OPTION_CHECKS[key](value) !== null) continue;
    const isOwn =
      key === 'schema' ? !(value instanceof Schema) : key === 'entities' && Array.isArray(value);
    if (isOwn || value === null || value === undefined) continue;
    if (key === 'errorHandler') {
      throw new TypeError('the options have both an "errorHandler" and methods of one');
    }
    options[key] = value;
  }
  return options;
}

/**
 * Parses a file, a URL, bytes or chunks, synchronously. A string is a system id, not XML.
 *
 * @param source A path, a URL, a descriptor, bytes, or an iterable of chunks.
 * @param handler Any object with some of the methods of a `ContentHandler`. What one throws ends the parse.
 * @param errorHandlerOrOptions The options, or as in Python just an error handler.
 * @throws SAXParseException for a malformed or invalid document, or one over a limit.
 * @throws TypeError for an unknown option, or one of the wrong type.
 * @example
 * parse('feed.xml', { startElement: (name) => console.log(name) });
 */
export function parse<Given extends Handler>(
  source: Source,
  handler: Given,
  errorHandlerOrOptions?: ErrorHandlerOrOptions,
): void {
  readerFor(handler, errorHandlerOrOptions).parse(source);
}

/**
 * Parses XML that is in memory. The encoding declaration of a string is ignored.
 *
 * @param xml The document, as a string or as bytes.
 * @param handler Any object with some of the methods of a `ContentHandler`. What one throws ends the parse.
 * @param errorHandlerOrOptions The options, or as in Python just an error handler.
 * @throws SAXParseException for a malformed or invalid document, or one over a limit.
 * @throws TypeError for an unknown option, or one of the wrong type.
 * @example
 * parseString('<p>Hello</p>', { characters: (text) => console.log(text) });
 */
export function parseString<Given extends Handler>(
  xml: Chunk | ArrayBuffer,
  handler: Given,
  errorHandlerOrOptions?: ErrorHandlerOrOptions,
): void {
  const chunk = toChunk(xml);
  readerFor(handler, errorHandlerOrOptions).parseWhole(chunk);
}

/**
 * Parses what `parse` does, and also streams and async iterables. When a handler returns a promise,
 * the next event waits for it. The source is closed however the parse ends.
 *
 * @param source A path, a URL, bytes, a Node or web stream, a `Response`, or an iterable of chunks.
 * @param handler Any object with some of the methods of a `ContentHandler`. What one throws ends the parse.
 * @param errorHandlerOrOptions The options, or as in Python just an error handler.
 * @returns A promise that rejects with a `SAXParseException` for a malformed or invalid document, or with
 * the error of the source or the handler.
 * @example
 * await parseAsync(request, { endElement: (name) => (name === 'row' ? save() : undefined) });
 */
export async function parseAsync<Given extends Handler>(
  source: AsyncSource,
  handler: Given,
  errorHandlerOrOptions?: ErrorHandlerOrOptions,
): Promise<void> {
  return readerFor(handler, errorHandlerOrOptions).parseAsync(source);
}
