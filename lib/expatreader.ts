// Python's xml.sax.expatreader.
export { expatVersion } from './engine/load';
export type { Limits } from './sax/limits';
export type { Options } from './reader/options';
export { createParser, createParser as create_parser, ExpatParser } from './reader/reader';
