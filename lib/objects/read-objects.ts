// Puts together the reader, the finder and the maker for a call. Wrong arguments throw at once, before any iteration.
import { toChunk } from '../input/chunk-reader';
import { compilePaths, type Paths } from '../matching/paths';
import { OptionCache } from '../reader/option-cache';
import { ExpatParser } from '../reader/reader';
import type { Take } from '../records/finder';
import type { RecordMaker } from '../records/maker';
import type { Finish } from '../records/tracking-finder';
import { throwingAtFatalErrors } from '../sax/handlers';
import type { AsyncSource, Chunk, Source } from '../sax/input-source';
import type { Wait } from '../sax/waiting';
import type { TreeNode } from '../shapes/types';
import { ObjectMaker } from './object-maker';
import { resolveOptions, type ObjectSettings } from './options';
import type { ObjectOptions, RecordOptions } from './types';
import defer * as asyncIterator from '../records/async-iterator';
import defer * as details from '../records/details';
import defer * as feeding from '../records/feeder';
import defer * as finding from '../records/finder';
import defer * as syncIterator from '../records/sync-iterator';
import defer * as tracking from '../records/tracking-finder';
import defer * as guided from './guided-maker';
import defer * as rows from './row-maker';

const NO_OPTIONS = {};
const cache = new OptionCache<ObjectSettings>();

function sharedSettings(
  caller: string,
  paths: Paths | null,
  given?: RecordOptions | null,
): ObjectSettings {
  const options = given ?? NO_OPTIONS;
  return (
    cache.find(options, paths) ?? cache.keep(options, paths, resolveOptions(caller, paths, options))
  );
}

function objectMakerFor(settings: ObjectSettings): ObjectMaker {
  return settings.byPath || settings.followsSchema
    ? new guided.GuidedMaker(settings)
    : new ObjectMaker(settings);
}

export function parseObject(xml: Chunk | ArrayBuffer, options?: ObjectOptions | null): unknown {
  const chunk = toChunk(xml);
  const settings = sharedSettings('parseObject', null, options);
  const whole = wholeFor(settings);
  whole.reader.parseWhole(chunk);
  return whole.result();
}

export async function parseObjectAsync(
  source: AsyncSource,
  options?: ObjectOptions | null,
): Promise<unknown> {
  const whole = wholeFor(sharedSettings('parseObjectAsync', null, options));
  await whole.reader.parseAsync(source);
  return whole.result();
}

function wholeFor(settings: ObjectSettings): { reader: ExpatParser; result: () => unknown } {
  let reader: ExpatParser;
  let result: () => unknown;
  if (settings.fields) {
    let row: unknown = null;
    const take = (item: unknown): Wait =>
      item instanceof finding.Call ? item.run() : void (row ??= item);
    const finder = new finding.RecordFinder(
      settings.paths as Paths,
      new rows.RowMaker(settings),
      take,
    );
    [reader, result] = [ExpatParser.with(finder, settings.reader), () => row];
  } else {
    const maker = objectMakerFor(settings);
    reader = ExpatParser.with(maker, settings.reader);
    result = () => resultOf(maker.take(), settings);
  }
  const error = settings.reader.handlers?.error;
  if (error) reader.setErrorHandler(throwingAtFatalErrors(error));
  return { reader, result };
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

function recordPaths(paths: string | readonly string[]): Paths {
  if (Array.isArray(paths) && paths.length === 0) throw new TypeError('a path is needed');
  return compilePaths(paths);
}

/** The caller may change these settings. */
export function settingsOfRecords(
  caller: string,
  paths: string | readonly string[],
  options: RecordOptions | null | undefined,
): ObjectSettings {
  return resolveOptions(caller, recordPaths(paths), options);
}

/** `finish` may turn each record into something else, with what the finder knows of it. */
export function readerOfRecords(
  settings: ObjectSettings,
  take: Take,
  finish: Finish | null = null,
): ExpatParser {
  const { reader, onBadRecord, from, to } = settings;
  const paths = settings.paths as Paths;
  let maker: RecordMaker = settings.fields ? new rows.RowMaker(settings) : objectMakerFor(settings);
  if (settings.hasDetails) {
    const last = finish;
    maker = new details.DetailsMaker(maker, settings.shape !== 'element');
    finish = last
      ? (record, finder) => last(details.withPlace(record, finder), finder)
      : details.withPlace;
  }
  const { namespaces, recover } = reader;
  if (!(finish || recover || onBadRecord || from || to)) {
    return ExpatParser.with(new finding.RecordFinder(paths, maker, take), reader);
  }
  const finder = new tracking.TrackingFinder(
    paths,
    maker,
    take,
    { namespaces, recover, onBadRecord },
    finish,
  );
  return ExpatParser.with(new feeding.Feeder(finder, from, to), reader);
}

export function recordsSync(
  source: Source,
  paths: string | readonly string[],
  options?: RecordOptions | null,
): Generator<unknown, void, undefined> {
  const queue: unknown[] = [];
  const take = (record: unknown): void => void queue.push(record);
  const settings = sharedSettings('recordsSync', recordPaths(paths), options);
  return syncIterator.readSync(readerOfRecords(settings, take), source, queue);
}

export function records(
  source: AsyncSource,
  paths: string | readonly string[],
  options?: RecordOptions | null,
): AsyncGenerator<unknown, void, undefined> {
  const settings = sharedSettings('records', recordPaths(paths), options);
  return new asyncIterator.RecordIterator(source, (take) => readerOfRecords(settings, take));
}
