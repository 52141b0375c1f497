import { closeSync, constants, fstatSync, fsyncSync, ftruncateSync, openSync } from 'node:fs';
import { writeAll } from '../../output/descriptor-sink';

const BUFFER_CHARACTERS = 64 * 1024;

/** A file that grows in place, so that a later run can go on with it. It is not touched before there is output. */
export class OutputFile {
  private descriptor: number | null = null;
  private isRegular = true;
  private buffer = '';

  /** `length` is how much of the file's old content stays. */
  constructor(
    private readonly path: string,
    public length: number,
  ) {}

  write(data: string | Buffer): void {
    if (typeof data !== 'string') return this.flush(data);
    if ((this.buffer += data).length >= BUFFER_CHARACTERS) this.flush();
  }

  /** Returns when all is on the disk. */
  sync(): void {
    this.flush();
    this.guard(() => fsyncSync(this.descriptor as number));
  }

  close(): void {
    this.flush();
    this.guard(() => closeSync(this.descriptor as number));
  }

  private flush(more?: Buffer): void {
    this.guard(() => {
      const descriptor = (this.descriptor ??= this.open());
      for (const bytes of [Buffer.from(this.buffer), more ?? Buffer.alloc(0)]) {
        this.buffer = '';
        writeAll(descriptor, bytes, this.isRegular ? this.length : undefined);
        this.length += bytes.length;
      }
    });
  }

  private open(): number {
    const descriptor = openSync(this.path, constants.O_WRONLY | constants.O_CREAT);
    const stats = fstatSync(descriptor);
    if (stats.size < this.length) throw new Error('it is shorter than the checkpoint says');
    if ((this.isRegular = stats.isFile())) ftruncateSync(descriptor, this.length);
    return descriptor;
  }

  private guard(action: () => void): void {
    try {
      action();
    } catch (cause) {
      throw new OutputError(`cannot write ${this.path}: ${(cause as Error).message}`, { cause });
    }
  }
}

export class OutputError extends Error {}
