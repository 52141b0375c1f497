// expat-sax/sax: stands in for the package sax.
import type { Constructor } from './callable';
import { Parser } from './parser';
import { shared } from './shared';
import { ParserStream } from './stream';
import type * as types from './types';

export { ENTITIES, EVENTS, XML_ENTITIES } from './shared';
export type {
  BaseTag,
  QualifiedAttribute,
  QualifiedName,
  QualifiedTag,
  SAXOptions,
  Tag,
} from './types';

/** Between two writes, a longer text is reported, and a longer part of a tag is an error. */
// eslint-disable-next-line prefer-const
export let MAX_BUFFER_LENGTH = shared.exports.MAX_BUFFER_LENGTH;
shared.exports = module.exports as typeof shared.exports;

type Arguments = [strict?: boolean, opt?: types.SAXOptions | null];

// These are interfaces so that a project can add to them.
/* eslint-disable @typescript-eslint/no-empty-object-type */
export interface SAXParser extends types.SAXParser {}
export interface SAXStream extends types.SAXStream {}
/* eslint-enable @typescript-eslint/no-empty-object-type */

export const SAXParser = Parser as unknown as Constructor<Arguments, SAXParser>;
export const SAXStream = ParserStream as unknown as Constructor<Arguments, SAXStream>;

export function parser(strict?: boolean, opt?: types.SAXOptions | null): SAXParser {
  return new SAXParser(strict, opt);
}

export function createStream(strict?: boolean, opt?: types.SAXOptions | null): SAXStream {
  return new SAXStream(strict, opt);
}
