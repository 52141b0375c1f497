export * from './expatreader';
export * from './handler';
export * from './saxutils';
export * from './xmlreader';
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
export type { XMLRecord } from './streams/record-builder';
export { records } from './streams/records';
export { createWritable } from './streams/writable';
