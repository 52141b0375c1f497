import type { Chunk, FileLike, InputSource, Source } from '../sax/input-source';
import { isThenable } from '../sax/waiting';
import { notImplemented, XMLReader } from '../sax/xml-reader';
import { CHUNK_BYTES, FileLikeReader } from './chunk-reader';
import { prepareInputSource } from './prepare-input-source';

/**
 * A reader that takes its input piece by piece. A driver implements `prepareParser`, `feed`, `close`
 * and `reset`, and gets `parse` from here.
 */
export class IncrementalParser extends XMLReader {
  constructor(private readonly bufferSize = CHUNK_BYTES) {
    super();
  }

  override parse(source: Source): void {
    const input = prepareInputSource(source);
    const file = (input.getCharacterStream() ?? input.getByteStream()) as FileLike;
    const chunks = new FileLikeReader(file, this.bufferSize);
    try {
      this.prepareParser(input);
      for (let chunk; (chunk = chunks.read()) !== null;) {
        if (isThenable(chunk)) throw new TypeError('read() returned a promise to parse()');
        this.feed(chunk);
      }
      this.close();
    } finally {
      chunks.close();
    }
  }

  /** Tells the reader which source the coming chunks are from. */
  prepareParser(source: InputSource): void {
    throw notImplemented(this, 'prepareParser');
  }

  /** Parses a chunk, and delivers the events that it completes. */
  feed(data: Chunk): void {
    throw notImplemented(this, 'feed');
  }

  /** Delivers all that can be delivered without more input, even an unfinished run of text. */
  flush(): void {}

  /** Ends the document, and checks that it is complete. */
  close(): void {
    throw notImplemented(this, 'close');
  }

  /** Drops the current document. Handlers and features stay. */
  reset(): void {
    throw notImplemented(this, 'reset');
  }

  /** Ends the parse quietly: no more events arrive, and the rest of the input is ignored. */
  stop(): void {
    throw notImplemented(this, 'stop');
  }
}
