// Puts together the reader, the finder and the maker for a call. Wrong arguments throw at once, before any iteration.
import { toChunk } from '../input/chunk-reader';
import { compilePaths, type Paths } from '../matching/paths';
import { ExpatParser } from '../reader/reader';
import { RecordIterator } from '../records/async-iterator';
import { DetailsMaker } from '../records/details';
import { RecordFinder } from '../records/finder';
import { readSync } from '../records/sync-iterator';
import { throwingAtFatalErrors } from '../sax/handlers';
import type { AsyncSource, Chunk, Source } from '../sax/input-source';
import type { Wait } from '../sax/waiting';
import type { TreeNode } from '../shapes/types';
import { GuidedMaker } from './guided-maker';
import { ObjectMaker } from './object-maker';
import { resolveOptions, type ObjectSettings } from './options';
import type { ObjectOptions, RecordOptions } from './types';

function makerFor(settings: ObjectSettings): ObjectMaker {
  return settings.byPath || settings.followsSchema
    ? new GuidedMaker(settings)
    : new ObjectMaker(settings);
}

export function parseObject(xml: Chunk | ArrayBuffer, options?: ObjectOptions | null): unknown {
  const chunk = toChunk(xml);
  const settings = resolveOptions('parseObject', null, options);
  const maker = makerFor(settings);
  readerOfWhole(settings, maker).parseWhole(chunk);
  return resultOf(maker.take(), settings);
}

export async function parseObjectAsync(
  source: AsyncSource,
  options?: ObjectOptions | null,
): Promise<unknown> {
  const settings = resolveOptions('parseObjectAsync', null, options);
  const maker = makerFor(settings);
  await readerOfWhole(settings, maker).parseAsync(source);
  return resultOf(maker.take(), settings);
}

function readerOfWhole(settings: ObjectSettings, maker: ObjectMaker): ExpatParser {
  const reader = ExpatParser.with(maker, settings.reader);
  const { error } = settings.reader.handlers;
  if (error) reader.setErrorHandler(throwingAtFatalErrors(error));
  return reader;
}

function resultOf(whole: unknown, { shape, compact, reader }: ObjectSettings): unknown {
  if (shape === 'compact') {
    if (typeof whole === 'object') return whole;
    return whole === '' ? {} : { [compact.textKey ?? '#text']: whole };
  }
  const { children } = whole as TreeNode;
  return children.length === 1 && !reader.fragment && !reader.multipleDocuments
    ? children[0]
    : whole;
}

function readerOfRecords(
  caller: string,
  paths: string | readonly string[],
  options: RecordOptions | null | undefined,
  take: (record: unknown, bytes: number) => Wait,
): ExpatParser {
  if (Array.isArray(paths) && paths.length === 0) throw new TypeError('a path is needed');
  const settings = resolveOptions(caller, compilePaths(paths), options);
  const maker = settings.hasDetails
    ? new DetailsMaker(makerFor(settings), settings.shape !== 'element')
    : makerFor(settings);
  return ExpatParser.with(new RecordFinder(settings.paths as Paths, maker, take), settings.reader);
}

export function recordsSync(
  source: Source,
  paths: string | readonly string[],
  options?: RecordOptions | null,
): Generator<unknown, void, undefined> {
  const queue: unknown[] = [];
  const take = (record: unknown): void => void queue.push(record);
  return readSync(readerOfRecords('recordsSync', paths, options, take), source, queue);
}

export function records(
  source: AsyncSource,
  paths: string | readonly string[],
  options?: RecordOptions | null,
): AsyncGenerator<unknown, void, undefined> {
  return new RecordIterator(source, (take) => readerOfRecords('records', paths, options, take));
}
