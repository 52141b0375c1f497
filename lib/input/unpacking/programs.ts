// Unpacks the formats for which Node has no codec, with the system's programs.
import { spawn, type ChildProcessWithoutNullStreams as Child } from 'node:child_process';
import { once } from 'node:events';
import { printable } from '../../messages/printable';
import { pull, type ByteStream } from '../reading';
import type { Stopper } from './stopper';

/** The parallel programs come first. */
const PROGRAMS = {
  bzip2: { commands: [['lbzip2'], ['pbzip2'], ['bzip2']], toInstall: 'lbzip2 or bzip2' },
  xz: { commands: [['xz', '-T0']], toInstall: 'xz (the package xz-utils or xz)' },
  zstd: { commands: [['zstd', '--long=31']], toInstall: 'zstd' },
};
const LONGEST_COMPLAINT = 300;

async function start(format: keyof typeof PROGRAMS, stopper: Stopper): Promise<Child> {
  const { commands, toInstall } = PROGRAMS[format];
  for (const [program, ...flags] of commands) {
    const child = spawn(program, ['-dc', ...flags], { windowsHide: true });
    const closed = new Promise((resolve) => child.on('close', resolve).on('error', resolve));
    stopper.onStop(
      () => (child.kill('SIGKILL'), child.stdout.destroy(), child.stderr.destroy(), closed),
    );
    try {
      await once(child, 'spawn');
      return child;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
  }
  throw new Error(`no program for ${format} data was found; install ${toInstall}`);
}

export async function* unpackWithProgram(
  input: ByteStream,
  format: keyof typeof PROGRAMS,
  stopper: Stopper,
): AsyncGenerator<Buffer, void> {
  const child = await start(format, stopper);
  const { stdin, stdout, stderr } = child;
  const ending = new Promise<unknown>((resolve) =>
    child.on('close', (status, signal) => resolve(signal ?? status)),
  );
  let complaint = '';
  stderr.on(
    'data',
    (text: Buffer) => (complaint = (complaint + text.toString()).slice(0, LONGEST_COMPLAINT)),
  );
  stdin.on('error', () => {}); // If the program has gone, its exit status tells why.
  let failure: { error: unknown } | undefined;
  const feed = async (): Promise<void> => {
    for (let bytes; !stdin.destroyed && (bytes = await pull(input.next()));) {
      const piece = bytes;
      await new Promise((resolve) => stdin.write(piece, resolve));
    }
  };
  void feed()
    .catch((error: unknown) => (failure = { error }))
    .then(() => stdin.end());

  yield* stdout as AsyncIterable<Buffer>;
  const status = await ending;
  if (failure) throw failure.error;
  if (status === 0) return;
  const cause =
    printable(complaint.trim().replace(/\s+/g, ' ')) ||
    `${child.spawnfile} ended with ${String(status)}`;
  throw new Error(`cannot unpack the ${format} data: ${cause}`);
}
