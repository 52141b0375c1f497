import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { writeAll } from './descriptor-sink';
import defer * as childProcess from 'node:child_process';

const COPY_BYTES = 1 << 20;

const existing = new Set<TemporaryFile>();

export function removeTemporaryFiles(): void {
  for (const file of existing) file.remove();
}

/** The new content of a regular file, until it is complete. It is removed if the process exits. */
export class TemporaryFile {
  private path = '';
  private descriptor: number;
  private size = 0;

  constructor(private readonly target: string) {
    try {
      this.descriptor = this.createIn(dirname(target));
    } catch (error) {
      // A file may be writable in a directory that is not.
      if (!fs.existsSync(target) || !isRefusal(error)) throw error;
      this.descriptor = this.createIn(tmpdir());
    }
    if (existing.size === 0) process.once('exit', removeTemporaryFiles);
    existing.add(this);
  }

  write(bytes: Buffer): void {
    writeAll(this.descriptor, bytes);
    this.size += bytes.length;
  }

  /** Renames the file, which is atomic; or copies it where the target would lose a link, its owner or its ACL. */
  moveIntoPlace(): void {
    const old = fs.statSync(this.target, { throwIfNoEntry: false });
    if (!old) return fs.renameSync(this.path, this.target);
    if (old.nlink > 1 || mayHaveAcl(old.mode, this.target, this.path)) {
      return this.overwrite(old.size);
    }
    try {
      fs.fchownSync(this.descriptor, old.uid, old.gid);
      fs.fchmodSync(this.descriptor, old.mode);
      // Without this, a power cut after the renaming could leave an empty file.
      fs.fsyncSync(this.descriptor);
      fs.renameSync(this.path, this.target);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      this.overwrite(old.size);
    }
  }

  remove(): void {
    if (!existing.delete(this)) return;
    if (existing.size === 0) process.removeListener('exit', removeTemporaryFiles);
    fs.closeSync(this.descriptor);
    fs.rmSync(this.path, { force: true });
  }

  private createIn(directory: string): number {
    const name = `.${basename(this.target).slice(0, 40)}.${Math.random().toString(36).slice(2)}.tmp`;
    this.path = join(directory, name);
    // The content of an existing file may be private, so others get no access before its mode is set.
    return fs.openSync(this.path, 'wx+', fs.existsSync(this.target) ? 0o600 : 0o666);
  }

  /** The part beyond the old end goes first, so that a full disk stops the copy before any harm. */
  private overwrite(oldSize: number): void {
    const target = fs.openSync(this.target, 'r+');
    try {
      try {
        this.copyTo(target, oldSize, this.size);
      } catch (error) {
        fs.ftruncateSync(target, oldSize);
        throw error;
      }
      this.copyTo(target, 0, Math.min(oldSize, this.size));
      fs.ftruncateSync(target, this.size);
    } finally {
      fs.closeSync(target);
    }
  }

  private copyTo(target: number, from: number, to: number): void {
    const buffer = Buffer.allocUnsafe(Math.min(COPY_BYTES, this.size));
    for (let at = from; at < to;) {
      const length = fs.readSync(this.descriptor, buffer, 0, Math.min(buffer.length, to - at), at);
      if (length === 0) throw new Error(`${this.path} was cut short by another process`);
      writeAll(target, buffer.subarray(0, length), at);
      at += length;
    }
  }
}

/**
 * Whether one of the files has an access control list. The group bits of such a file's mode are only a bound
 * on its entries, so copying the mode to another file would let others in. Node cannot read an ACL, but
 * POSIX has `ls` mark one after the mode; macOS may put its "@" in that place.
 */
function mayHaveAcl(mode: number, ...files: string[]): boolean {
  if (process.platform === 'win32' || (mode & 0o077) === 0) return false;
  try {
    const listing = childProcess.execFileSync('/bin/ls', ['-ldn', ...files], { stdio: 'pipe' });
    return /^\S{10}[+@]/m.test(listing.toString());
  } catch {
    // Without `ls`, the risk is taken only where the group may do no more than everyone.
    return ((mode >> 3) & ~mode & 0o7) !== 0;
  }
}

/** Whether the system does not allow something, as with a file that is mounted into a container. */
function isRefusal(error: unknown): boolean {
  return /^E(ACCES|PERM|ROFS|BUSY|XDEV|INVAL|NOTSUP)$/.test(
    (error as { code?: string }).code ?? '',
  );
}
