// The reader as a Node stream.
import type { Writable } from 'node:stream';
import { Feed } from './engine/binding';
import { toChunk } from './input/chunk-reader';
import { readerFor } from './parse';
import type { Options } from './reader/options';
import { runAsync } from './reader/steps';
import type { Handler } from './sax/handlers';
import type { Chunk } from './sax/input-source';
import defer * as stream from 'node:stream';

/**
 * A stream that parses what is written to it. It waits for the promises that handlers return.
 *
 * @returns A stream that fails with a `SAXParseException` for a malformed or invalid document.
 * @throws TypeError for an unknown option, or one of the wrong type.
 * @example
 * await pipeline(createReadStream('big.xml.gz'), createGunzip(), createWritable(handler));
 */
export function createWritable<Given extends Handler>(handler: Given, options?: Options): Writable {
  const reader = readerFor(handler, options);
  const { signal, decompress, onProgress } = reader.settings;
  if (decompress || onProgress) {
    throw new TypeError(
      '"decompress" and "onProgress" need a source: give the stream to parseAsync()',
    );
  }

  const feed = (chunk: Chunk, mode: Feed, done: (error?: Error) => void): void => {
    runAsync(reader.feedSteps(chunk, mode, true), signal).then(
      () => done(),
      // A stream takes a falsy error for success.
      (error: Error) => done(error || new Error(`a handler threw ${String(error)}`)),
    );
  };

  const writable = new stream.Writable({
    decodeStrings: false,
    write(chunk: Chunk, encoding, done) {
      const isEncodedBytes = typeof chunk === 'string' && !/^utf-?8$/i.test(encoding);
      feed(isEncodedBytes ? Buffer.from(chunk, encoding) : toChunk(chunk), Feed.More, done);
    },
    final: (done) => feed('', Feed.Final, done),
    destroy(error, done) {
      reader.abort();
      done(error);
    },
  });
  // This waits a tick, because from Node 24 a stream that starts aborted fails before pipeline()
  // listens.
  if (signal) process.nextTick(stream.addAbortSignal, signal, writable);
  return writable;
}
