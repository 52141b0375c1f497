// Writes to a path. A regular file changes only at the commit, so a failure leaves it as it was, and
// it can be the source of its own copy. A pipe or a device is opened once, and written as it goes.
import {
  accessSync,
  appendFileSync,
  closeSync,
  constants,
  openSync,
  lstatSync,
  readlinkSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { SAXException } from '../sax/exceptions';
import { writeAll } from './descriptor-sink';
import type { Sink } from './sink';
import { TemporaryFile } from './temporary-file';

/** A smaller output waits in memory, and needs a temporary file only during its commit. */
const MAX_BYTES_IN_MEMORY = 1 << 20;

/** A program may drop a generator without ending its document. */
const forgotten = new FinalizationRegistry<() => void>((cleanUp) => cleanUp());

type State =
  | { is: 'closed' }
  | { is: 'device'; descriptor: number }
  | { is: 'inMemory'; file: string; chunks: Buffer[]; size: number }
  | { is: 'inTemporaryFile'; file: string; temporary: TemporaryFile }
  | { is: 'committed'; file: string }
  | { is: 'lost'; error: unknown };

export class FileSink implements Sink {
  private state: State = { is: 'closed' };

  constructor(private readonly path: string) {}

  watch(): void {}

  write(bytes: Buffer): undefined {
    this.guard(() => {
      if (this.state.is === 'closed') this.open();
      const { state } = this;
      if (state.is === 'device') writeAll(state.descriptor, bytes);
      else if (state.is === 'inTemporaryFile') state.temporary.write(bytes);
      else if (state.is === 'committed') appendFileSync(state.file, bytes);
      else if (state.is === 'inMemory') {
        state.chunks.push(bytes);
        if ((state.size += bytes.length) > MAX_BYTES_IN_MEMORY) this.moveToTemporaryFile();
      }
    });
  }

  commit(isLast: boolean): undefined {
    this.guard(() => {
      if (this.state.is === 'device' && isLast) this.close({ is: 'closed' });
      this.moveToTemporaryFile();
      const { state } = this;
      if (state.is !== 'inTemporaryFile') return;
      state.temporary.moveIntoPlace();
      this.close({ is: 'committed', file: state.file });
    });
  }

  /** What waits in memory stays, so that a program can still finish the document by hand. */
  abandon(): void {
    if (this.state.is === 'device') this.close({ is: 'closed' });
    if (this.state.is !== 'inTemporaryFile') return;
    const error = new SAXException('cannot write XML: the output was given up after a failure');
    this.close({ is: 'lost', error });
  }

  private open(): void {
    const file = findRegularFile(this.path);
    if (file === null) {
      const descriptor = openSync(this.path, 'w');
      this.state = { is: 'device', descriptor };
      forgotten.register(this, closeSync.bind(null, descriptor), this);
    } else {
      // Renaming would get around the permissions of a file that is read-only.
      accessSync(statSync(file, { throwIfNoEntry: false }) ? file : dirname(file), constants.W_OK);
      this.state = { is: 'inMemory', file, chunks: [], size: 0 };
    }
  }

  private moveToTemporaryFile(): void {
    if (this.state.is !== 'inMemory') return;
    const { file, chunks } = this.state;
    const temporary = new TemporaryFile(file);
    this.state = { is: 'inTemporaryFile', file, temporary };
    forgotten.register(this, temporary.remove.bind(temporary), this);
    temporary.write(Buffer.concat(chunks));
  }

  private close(next: State): void {
    const { state } = this;
    this.state = next;
    forgotten.unregister(this);
    if (state.is === 'device') closeSync(state.descriptor);
    if (state.is === 'inTemporaryFile') state.temporary.remove();
  }

  /** After a failure a part of the output is missing, so nothing more may be written. */
  private guard(action: () => void): void {
    if (this.state.is === 'lost') throw this.state.error;
    try {
      action();
    } catch (error) {
      this.close({ is: 'lost', error });
      throw error;
    }
  }
}

/**
 * Makes a path absolute. `path.resolve` would shorten "link/.." to nothing, as only Windows does:
 * other systems follow the link first, and so arrive in another directory.
 */
export function pathFrom(directory: string, path: string): string {
  if (process.platform === 'win32') return resolve(directory, path);
  return isAbsolute(path) ? path : directory + sep + path;
}

/** Follows symbolic links to a regular file, which need not exist. Returns null for anything else. */
function findRegularFile(path: string): string | null {
  // This also throws for links that form a loop.
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) return null;
  // Such a path names a directory, also one that does not exist, and opening it gives Node's own error.
  if (path.endsWith('/') || path.endsWith(sep) || basename(path) === '.') return null;
  if (path.startsWith('\\\\.\\')) return null; // Windows keeps its pipes and devices here.
  for (;;) {
    const directory = realpathSync.native(dirname(path));
    // A path such as /dev/stdout leads to a descriptor, whose file belongs to someone else.
    if (/^\/(proc|dev\/fd)(\/|$)/.test(directory)) return null;
    const file = join(directory, basename(path));
    if (!lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) return file;
    path = pathFrom(directory, readlinkSync(file));
  }
}
