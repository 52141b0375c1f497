import { finished } from 'node:stream';
import type { Writable } from 'node:stream';
import { OptionalWait } from '../sax/waiting';

/** Follows a stream by its events, because an HTTP/2 response has no `writableNeedDrain`. */
export class Backpressure {
  private isFull = false;
  private drained: Promise<void> | null = null;
  private wake = (): void => {};

  constructor(private readonly stream: Writable) {}

  /** For a `write` that has returned false. */
  noteFull(): OptionalWait {
    if (!this.isFull) {
      this.stream.once('drain', () => {
        this.isFull = false;
        this.wake();
      });
    }
    this.isFull = true;
    return new OptionalWait(() =>
      this.isFull ? (this.drained ??= this.wait()) : Promise.resolve(),
    );
  }

  /** Only a parse that waits listens for errors: nobody else would be there to hear of them. */
  private wait(): Promise<void> {
    // An HTTP/2 response does not know that it has been closed, but its stream does.
    const { stream: inner } = this.stream as { stream?: Writable };
    const watched = inner && 'respond' in inner ? inner : this.stream;
    return new Promise((resolve, reject) => {
      const stopWatching = finished(watched, { readable: false }, (error) => {
        const isOwn = error && error.code !== 'ERR_STREAM_PREMATURE_CLOSE';
        reject(isOwn ? error : new Error('the output was closed before the document ended'));
      });
      this.wake = () => {
        stopWatching();
        this.drained = null;
        resolve();
      };
    });
  }
}
