// Lists the ranges of a source. It reads all of it, but the engine hands over only the tags of the records.
import type { ExpatParser } from '../reader/reader';
import { RecordIterator } from '../records/async-iterator';
import type { Take } from '../records/finder';
import { NOTHING, type Finish } from '../records/tracking-finder';
import type { Checkpoint, RecordRange } from '../records/types';
import { SAXNotSupportedException, SAXParseException } from '../sax/exceptions';
import type { AsyncSource } from '../sax/input-source';
import { refuseWholeChecks, selectionFor } from './options';
import { readerOfRecords, settingsOfRecords } from './read-objects';
import type { RangeOptions } from './types';

const DEFAULT_BYTES = 64 << 20;
/** A range of this size may as well end with the last record of a batch, which is twice as fast to find. */
const COARSE_BYTES = 512 << 10;
/** These options only shape a record. They are ignored, so that a program may pass the same ones as to `records`. */
const UNUSED = [
  'shape',
  'arrays',
  'raw',
  'objects',
  'omit',
  'convert',
  'lexical',
  'keepOrder',
  'details',
  'typed',
];

/** Makes a Finish that gives a checkpoint after every so many bytes, and otherwise null. */
export function checkpointsEvery(
  bytes: number,
  from: Checkpoint | null,
): (...args: Parameters<Finish>) => Checkpoint | null {
  let due = (from?.offset ?? 0) + bytes;
  return (_, finder) => {
    // A repair may depend on what follows the record, which a range that ended there would not see.
    if (finder.endOffset() < due || finder.problems.length > 0) return null;
    try {
      const checkpoint = finder.mark()();
      due = checkpoint.offset + bytes;
      return checkpoint;
    } catch (error) {
      if (error instanceof SAXNotSupportedException) return null;
      throw error;
    }
  };
}

export function ranges(
  source: AsyncSource,
  paths: string | readonly string[],
  options?: RangeOptions | null,
): AsyncGenerator<RecordRange, void, undefined> {
  const { bytes = DEFAULT_BYTES, ...given } = options ?? {};
  if (typeof bytes !== 'number' || !(bytes > 0)) {
    throw new RangeError('the option "bytes" must be above 0');
  }
  refuseWholeChecks(given);
  // Whoever reads a range hears of its problems, so they are not told here as well.
  const ignore = (): void => {};
  const settings = settingsOfRecords('ranges', paths, {
    ...given,
    ...Object.fromEntries(UNUSED.map((key) => [key, undefined])),
    ...{ fields: {}, schema: null, validateAt: null, errorHandler: { warning: ignore } },
    namespaces: given.schema ? true : given.namespaces,
    onBadRecord: given.onBadRecord && ignore,
  });
  settings.reader.tracksExpansion = true;
  settings.reader.selection = selectionFor(settings, [], bytes >= COARSE_BYTES);
  const cut = checkpointsEvery(bytes, settings.from);
  const plan = (take: Take): ExpatParser =>
    readerOfRecords(settings, take, (record, finder) => cut(record, finder) ?? NOTHING);
  return between(
    new RecordIterator(source, plan) as AsyncIterable<Checkpoint>,
    settings.from,
    settings.to,
  );
}

async function* between(
  cuts: AsyncIterable<Checkpoint>,
  from: Checkpoint | null,
  end: Checkpoint | null,
): AsyncGenerator<RecordRange, void, undefined> {
  try {
    for await (const to of cuts) {
      yield { from, to };
      from = to;
    }
  } catch (error) {
    // The last range has the records before the fault, and then the fault.
    if (error instanceof SAXParseException) yield { from, to: end };
    throw error;
  }
  yield { from, to: end };
}
