// expat-sax/sax: stands in for the package sax.
import { SAXParser as Parser } from './sax-parser';
import { shared } from './sax-shared';
import { SAXStream as ParserStream } from './sax-stream';
import type { SAXOptions } from './sax-types';
import { callable } from './unsupported';

export { ENTITIES, EVENTS, XML_ENTITIES } from './sax-shared';
export type {
  BaseTag,
  QualifiedAttribute,
  QualifiedName,
  QualifiedTag,
  SAXOptions,
  Tag,
} from './sax-types';

/** Once changed, this is the limit on the bytes of one tag, comment or instruction. */
// eslint-disable-next-line prefer-const
export let MAX_BUFFER_LENGTH = shared.exports.MAX_BUFFER_LENGTH;
shared.exports = module.exports as typeof shared.exports;

export const SAXParser = callable(Parser);
export type SAXParser = Parser;
export const SAXStream = callable(ParserStream);
export type SAXStream = ParserStream;

export function parser(strict?: boolean, opt?: SAXOptions | null): SAXParser {
  return new Parser(strict, opt);
}

export function createStream(strict?: boolean, opt?: SAXOptions | null): SAXStream {
  return new ParserStream(strict, opt);
}
