import type { Options } from '../reader/options';
import { ExpatParser } from '../reader/reader';
import { report } from '../sax/handlers';
import type { AsyncSource } from '../sax/input-source';
import { RecordBuilder } from './record-builder';
import type { XMLRecord } from './record-builder';
import { RecordPath } from './record-path';

/** How far the parser runs ahead of the loop. */
const QUEUE_BYTES = 256 * 1024;

/** Not a generator itself, so that wrong arguments throw at once. */
export function iterateRecords(
  source: AsyncSource,
  path: string,
  options?: Options,
): AsyncGenerator<XMLRecord, void, undefined> {
  const pattern = new RecordPath(path);
  if (options?.contentHandler) throw new TypeError('records() is its own content handler');
  if (pattern.needsNamespaces && options?.namespaces === false) {
    throw new TypeError('a path with {uri} in it needs namespaces');
  }
  const reader = new ExpatParser(options);
  reader.settings.keepsReferences = true;
  reader.settings.namespaces ||= pattern.needsNamespaces;
  return iterate(reader, source, pattern);
}

async function* iterate(
  reader: ExpatParser,
  source: AsyncSource,
  path: RecordPath,
): AsyncGenerator<XMLRecord, void, undefined> {
  const { limits, signal } = reader.settings;
  let queue: XMLRecord[] = [];
  let queuedBytes = 0;
  let isOver = false;
  let wakeLoop = (): void => {};
  let wakeParser = (): void => {};

  const builder = new RecordBuilder(path, {
    grow(bytes) {
      if (bytes <= limits.recordBytes) return;
      const { limitError } =
        require('../reader/parse-errors') as typeof import('../reader/parse-errors');
      const exception = limitError('recordBytes', limits, reader);
      reader.stop();
      return report(reader.getErrorHandler(), 'fatalError', exception);
    },
    take(record, bytes) {
      queue.push(record);
      wakeLoop();
      if ((queuedBytes += bytes) < QUEUE_BYTES) return;
      return new Promise<void>((resolve) => (wakeParser = resolve));
    },
  });
  reader.setContentHandler(builder);
  reader.handlers.prolog = builder;

  const parsing = reader.parseAsync(source);
  const onEnd = (): void => {
    isOver = true;
    wakeLoop();
  };
  const ended = parsing.then(onEnd, onEnd);
  try {
    while (queue.length > 0 || !isOver) {
      if (queue.length === 0) await new Promise<void>((resolve) => (wakeLoop = resolve));
      const ready = queue;
      queue = [];
      queuedBytes = 0;
      wakeParser();
      for (const record of ready) {
        signal?.throwIfAborted();
        yield record;
      }
    }
    await parsing;
  } finally {
    reader.stop();
    wakeParser();
    await ended;
  }
}
