// expat-sax/sax: stands in for the package sax, in its versions 1 and 2.
import type { Constructor } from './callable';
import { Parser } from './parser';
import { shared } from './shared';
import { createOldStream, ParserStream } from './stream';
import type * as types from './types';

export { events } from './events';
export { ENTITIES, EVENTS, XML_ENTITIES } from './shared';
export type {
  Attribute,
  BaseTag,
  Chunk,
  EventsOptions,
  IterableEventName,
  Namespace,
  ProcessingInstruction,
  SAXEvent,
  SAXEventName,
  SAXEvents,
  SAXLocation,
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
type WebSAXStream = SAXStream & WritableStream<types.Chunk>;
/* eslint-enable @typescript-eslint/no-empty-object-type */

export const SAXParser = Parser as unknown as Constructor<Arguments, SAXParser>;
export const SAXStream = ParserStream as unknown as Constructor<Arguments, WebSAXStream>;

export function parser(strict?: boolean, opt?: types.SAXOptions | null): SAXParser {
  return new SAXParser(strict, opt);
}

export function createStream(strict?: boolean, opt?: types.SAXOptions | null): SAXStream {
  return createOldStream(strict, opt) as SAXStream;
}
