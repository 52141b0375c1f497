// The ways to run a Collector. Wrong arguments throw at once, before any iteration.
import { toChunk } from '../input/chunk-reader';
import { compilePaths, type Paths } from '../matching/paths';
import type { ExpatParser } from '../reader/reader';
import { throwingAtFatalErrors } from '../sax/handlers';
import type { AsyncSource, Chunk, Source } from '../sax/input-source';
import { plan } from './plan';
import { RecordIterator } from './record-iterator';
import { readSync } from './sync-records';
import type { ObjectOptions, RecordOptions, TreeNode } from './types';

export function parseObject(xml: Chunk | ArrayBuffer, options?: ObjectOptions | null): unknown {
  const chunk = toChunk(xml);
  const { reader, finish } = planWhole('parseObject', options);
  reader.parseWhole(chunk);
  return finish();
}

export async function parseObjectAsync(
  source: AsyncSource,
  options?: ObjectOptions | null,
): Promise<unknown> {
  const { reader, finish } = planWhole('parseObjectAsync', options);
  await reader.parseAsync(source);
  return finish();
}

function planWhole(
  caller: string,
  options?: ObjectOptions | null,
): { reader: ExpatParser; finish: () => unknown } {
  const { reader, collector } = plan(caller, null, options, () => {});
  if (options?.errorHandler) reader.setErrorHandler(throwingAtFatalErrors(options.errorHandler));
  const finish = (): unknown => {
    const whole = collector.finish();
    const { fragment, multipleDocuments } = reader.settings;
    if (options?.shape !== 'tree') {
      return typeof whole === 'object' ? whole : ofText(whole as string, options?.textKey);
    }
    const { children } = whole as TreeNode;
    return children.length === 1 && !fragment && !multipleDocuments ? children[0] : whole;
  };
  return { reader, finish };
}

function ofText(text: string, key = '#text'): object {
  return text === '' ? {} : { [key]: text };
}

function pathsOf(paths: string | readonly string[]): Paths {
  if (Array.isArray(paths) && paths.length === 0) throw new TypeError('a path is needed');
  return compilePaths(paths);
}

export function recordsSync(
  source: Source,
  paths: string | readonly string[],
  options?: RecordOptions | null,
): Generator<unknown, void, undefined> {
  const queue: unknown[] = [];
  const { reader } = plan(
    'recordsSync',
    pathsOf(paths),
    options,
    (record) => void queue.push(record),
  );
  return readSync(reader, source, queue);
}

export function records(
  source: AsyncSource,
  paths: string | readonly string[],
  options?: RecordOptions | null,
): AsyncGenerator<unknown, void, undefined> {
  return new RecordIterator(
    source,
    (take) => plan('records', pathsOf(paths), options, take).reader,
  );
}
