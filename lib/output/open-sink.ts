import type { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { isFileHandle } from '../input/open';
import { DescriptorSink } from './descriptor-sink';
import { FileSink, pathFrom } from './file-sink';
import { ObjectSink } from './object-sink';
import type { OpenSink, Output } from './sink';
import { StreamSink } from './stream-sink';

/** Chooses the sink for an output. No file is touched before the first write. */
export function openSink(output: Output): OpenSink {
  if (typeof output === 'number') {
    return { takes: 'bytes', sink: new DescriptorSink({ fd: output }) };
  }
  if (typeof output === 'string' || output instanceof URL) {
    // The path is made absolute now, because the working directory may change.
    const isUrl = typeof output !== 'string' || /^file:/i.test(output);
    const path = isUrl ? fileURLToPath(output) : pathFrom(process.cwd(), output);
    return { takes: 'bytes', sink: new FileSink(path) };
  }
  if (typeof output?.write !== 'function') throw new TypeError('the output needs a write() method');
  if (isFileHandle(output)) return { takes: 'bytes', sink: new DescriptorSink(output) };
  if (isStream(output)) return { takes: 'bytes', sink: new StreamSink(output) };
  return { takes: 'strings', sink: new ObjectSink(output) };
}

function isStream(output: object): output is Writable {
  // The streams of readable-stream 2 have only the state.
  const { _writableState: state } = output as { _writableState?: { objectMode: boolean } };
  return 'writableLength' in output || state?.objectMode === false;
}
