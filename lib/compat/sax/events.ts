// The function `events` of sax 2, which gives the events of each chunk as an array.
import { Parser } from './parser';
import { EVENTS } from './shared';
import type { Chunk, EventsOptions, Host, IterableEventName, SAXEvent, XmlnsOf } from './types';

const NOT_LISTED = ['error', 'end', 'ready'];

function rethrow(error: Error): never {
  throw error;
}

/** Yields an array for each chunk that has events. The first error is thrown, after the events before it. */
export async function* events<
  Options extends EventsOptions,
  Name extends IterableEventName = IterableEventName,
>(
  source: string | AsyncIterable<Chunk> | Iterable<Chunk>,
  options?: Options & EventsOptions<Name>,
): AsyncGenerator<SAXEvent<XmlnsOf<Options>, Name>[], void, undefined> {
  const { strict, events: wanted = EVENTS, ...rest } = options ?? {};
  const parser: Parser & Host = new Parser(strict, { ...rest, isVersion2: true } as Host['opt']);
  let found: { type: string; data: unknown }[] = [];
  for (const type of (wanted as readonly string[]).filter((name) => !NOT_LISTED.includes(name))) {
    const note = (data: unknown): void => void found.push({ type, data });
    parser[`on${type as 'text'}`] = note;
  }
  parser.onerror = rethrow;
  function* read(chunk: Chunk | null): Generator<SAXEvent<XmlnsOf<Options>, Name>[]> {
    try {
      parser.write(chunk);
    } finally {
      const list = found;
      found = [];
      if (list.length > 0) yield list as SAXEvent<XmlnsOf<Options>, Name>[];
    }
  }
  for await (const chunk of typeof source === 'string' ? [source] : source) yield* read(chunk);
  yield* read(null);
}
