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
export { edit, editString } from './editing/api';
export type {
  EditableElement,
  EditableTag,
  EditOptions,
  Rule,
  Rules,
  ToObjectOptions,
} from './editing/types';
export {
  parseObject,
  parseObjectAsync,
  ranges,
  records,
  recordsSync,
  stringify,
  textOf,
} from './objects/api';
export { loadSchema } from './schema/api';
export type { SchemaOptions } from './schema/types';
export type { Schema } from './front-end/schema';
export type { Violation, ViolationKind } from './sax/violation';
export type { Progress } from './input/open';
export type { Prefixes } from './xml/prefixes';
export type { StringifyOptions, ValueOptions, WriteObjectOptions } from './writing/options';
export type * from './objects/types';
export type * from './records/types';
export type * from './shapes/types';
export { createWritable } from './writable';
