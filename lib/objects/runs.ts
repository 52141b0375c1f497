// The ways to run a Collector. Wrong arguments throw at once, before any iteration.
import { toChunk } from '../input/chunk-reader';
import type { ExpatParser } from '../reader/reader';
import { stepAfter } from '../reader/steps';
import { report } from '../sax/handlers';
import type { AsyncSource, Chunk, Source } from '../sax/input-source';
import { Paths } from './paths';
import { plan } from './plan';
import { RecordIterator } from './record-iterator';
import type { ObjectOptions, RecordOptions, TreeNode } from './types';

/** How far the parser runs ahead of the loop. */
const QUEUE_BYTES = 256 * 1024;

export function parseObject(xml: Chunk | ArrayBuffer, options?: ObjectOptions | null): unknown {
  const chunk = toChunk(xml);
  const { reader, finish } = planWhole(options);
  reader.parseWhole(chunk);
  return finish();
}

export function planWhole(options?: ObjectOptions | null): {
  reader: ExpatParser;
  finish: () => unknown;
} {
  const { reader, collector } = plan('parseObject', null, options, () => {});
  const given = options?.errorHandler;
  if (given) {
    reader.setErrorHandler({
      warning: (exception) => report(given, 'warning', exception),
      error: (exception) => report(given, 'error', exception),
      // Half a document must not pass for a whole one.
      fatalError(exception) {
        report(given, 'fatalError', exception);
        throw exception;
      },
    });
  }
  const finish = (): unknown => {
    const whole = collector.finish();
    const { fragment, multipleDocuments } = reader.settings;
    if (options?.shape !== 'tree') {
      return typeof whole === 'object' ? whole : ofText(whole as string);
    }
    const roots = (whole as TreeNode).children.filter((child) => typeof child !== 'string');
    return roots.length === 1 && !fragment && !multipleDocuments ? roots[0] : whole;
  };
  return { reader, finish };
}

function ofText(text: string): object {
  return text === '' ? {} : { '#text': text };
}

function pathsOf(paths: string | readonly string[]): Paths {
  if (Array.isArray(paths) && paths.length === 0) throw new TypeError('a path is needed');
  return new Paths(paths);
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
  const { signal } = reader.settings;

  function* drain(): Generator<unknown, void, undefined> {
    for (const record of queue.splice(0)) {
      signal?.throwIfAborted();
      yield record;
    }
  }

  return (function* () {
    const steps = reader.parseSteps(source, false);
    try {
      for (let step = steps.next(); !step.done; step = stepAfter(step.value, steps, signal)) {
        if (queue.length > 0) yield* drain();
      }
    } catch (error) {
      yield* drain();
      throw error;
    } finally {
      steps.return();
    }
    yield* drain();
  })();
}

export function records(
  source: AsyncSource,
  paths: string | readonly string[],
  options?: RecordOptions | null,
): AsyncGenerator<unknown, void, undefined> {
  const queue: unknown[] = [];
  let queuedBytes = 0;
  let wakeLoop: (() => void) | null = null;
  let wakeParser = (): void => {};

  const { reader } = plan('records', pathsOf(paths), options, (record, bytes) => {
    if (queue.push(record) === 1) wakeLoop?.();
    if ((queuedBytes += bytes) < QUEUE_BYTES) return;
    return new Promise<void>((resolve) => (wakeParser = resolve));
  });

  async function* batches(): AsyncGenerator<unknown[], void, undefined> {
    let isOver = false;
    const parsing = reader.parseAsync(source);
    const onEnd = (): void => {
      isOver = true;
      wakeLoop?.();
    };
    const ended = parsing.then(onEnd, onEnd);
    try {
      while (queue.length > 0 || !isOver) {
        if (queue.length === 0) await new Promise<void>((resolve) => (wakeLoop = resolve));
        const ready = queue.splice(0);
        queuedBytes = 0;
        wakeParser();
        if (ready.length > 0) yield ready;
      }
      await parsing;
    } finally {
      reader.stop();
      wakeParser();
      await ended;
    }
  }

  return new RecordIterator(batches(), reader.settings.signal);
}
