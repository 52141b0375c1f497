import { writeSync } from 'node:fs';
import { sleepBriefly } from '../sax/waiting';
import type { Sink } from './sink';

/** Writes to a file that the program has opened, and leaves it open. */
export class DescriptorSink implements Sink {
  /** A FileHandle is asked for its descriptor each time, because the number is reused once closed. */
  constructor(private readonly file: { readonly fd: number }) {}

  watch(): void {}

  write(bytes: Buffer): undefined {
    if (this.file.fd < 0) throw new TypeError('the output has been closed');
    writeAll(this.file.fd, bytes);
  }

  commit(): undefined {}

  abandon(): void {}
}

/** Writes from `position` on, or else where the descriptor stands. */
export function writeAll(descriptor: number, bytes: Buffer, position?: number): void {
  for (let at = 0; at < bytes.length;) {
    try {
      const place = position === undefined ? null : position + at;
      at += writeSync(descriptor, bytes, at, bytes.length - at, place);
    } catch (error) {
      // A full pipe says EAGAIN if someone else has made it non-blocking.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      sleepBriefly();
    }
  }
}
