import { finished, type Writable } from 'node:stream';
import { OptionalWait } from '../sax/waiting';
import type { Sink } from './sink';

/**
 * Writes to a Node stream, and never ends it. It listens for the stream's errors only while someone
 * waits for the result, because otherwise it would hide them.
 */
export class StreamSink implements Sink {
  /** This follows the stream's events, because an HTTP/2 response has no `writableNeedDrain`. */
  private isFull = false;
  private unconfirmedWrites = 0;
  private failure: Error | null = null;
  private stopWatching: (() => void) | null = null;
  private waiters: (() => void)[] = [];

  constructor(private readonly stream: Writable) {}

  watch(): void {
    // An HTTP/2 response does not know that it has been closed, but its stream does.
    const { stream: inner } = this.stream as { stream?: Writable };
    const watched = inner && 'respond' in inner ? inner : this.stream;
    this.stopWatching ??= finished(watched, { readable: false }, (error) => {
      const isOwn = error && error.code !== 'ERR_STREAM_PREMATURE_CLOSE';
      this.failure = isOwn ? error : new Error('the output was closed before the document ended');
      this.wake();
    });
  }

  write(bytes: Buffer): OptionalWait | undefined {
    if (this.failure) throw this.failure;
    this.unconfirmedWrites++;
    if (this.stream.write(bytes, this.confirm)) return undefined;
    if (!this.isFull) this.stream.once('drain', this.drain);
    this.isFull = true;
    return new OptionalWait(() => this.waitUntil(() => !this.isFull));
  }

  commit(isLast: boolean): OptionalWait {
    return new OptionalWait(async () => {
      await this.waitUntil(() => this.hasArrived());
      if (isLast) this.unwatch();
    });
  }

  /** Writes that are under way may still fail, and that error must not be an uncaught one. */
  abandon(): void {
    if (this.stopWatching) this.commit(true).then(null, () => {});
  }

  private readonly confirm = (error?: Error | null): void => {
    if (error) return; // The stream emits it next.
    this.unconfirmedWrites--;
    this.wake();
  };

  private readonly drain = (): void => {
    this.isFull = false;
    this.wake();
  };

  private hasArrived(): boolean {
    const { stream } = this;
    if (this.unconfirmedWrites === 0) return true;
    if (stream.errored || stream.destroyed) return false;
    // These streams confirm a write only when the program reads or uncorks them, after the parse.
    const waitsForProgram =
      '_transform' in stream || (stream.writableCorked > 0 && !('socket' in stream));
    return !this.isFull && (waitsForProgram || !stream.writableLength);
  }

  private async waitUntil(isDone: () => boolean): Promise<void> {
    const wasWatching = this.stopWatching !== null;
    while (!isDone()) {
      if (this.failure) throw this.failure;
      this.watch();
      await new Promise<void>((resolve) => this.waiters.push(resolve));
    }
    if (!wasWatching) this.unwatch();
  }

  private wake(): void {
    if (this.waiters.length > 0) for (const resolve of this.waiters.splice(0)) resolve();
  }

  private unwatch(): void {
    if (this.waiters.length > 0) return;
    this.stopWatching?.();
    this.stopWatching = null;
  }
}
