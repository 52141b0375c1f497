// Python's xml.sax.expatreader.
export { expatVersion } from './expat/binding';
export type { Limits } from './expat/limits';
export type { Options } from './expat/options';
export { createParser, createParser as create_parser, ExpatParser } from './expat/reader';
