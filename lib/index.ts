// Everything that `expat-sax` exports.
export * from './expatreader';
export * from './handler';
export * from './saxutils';
export * from './xmlreader';
export { engine } from './engine/load';
export { makeParser, makeParser as make_parser } from './make-parser';
export type { Driver } from './make-parser';
export { parse, parseAsync, parseString } from './parse';
export {
  SAXException,
  SAXNotRecognizedException,
  SAXNotSupportedException,
  SAXParseException,
  SAXReaderNotAvailable,
} from './sax/exceptions';
export type { ErrorCode } from './sax/error-codes';
export { parseObject, records, recordsSync, textOf } from './objects/functions';
export type * from './objects/types';
export { createWritable } from './streams/writable';
