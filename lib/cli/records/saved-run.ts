// The file of `--checkpoint`. It is a stored format, which docs/dumps.md describes.
import { existsSync, readFileSync, renameSync } from 'node:fs';
import type { Checkpoint } from '../../records/types';
import type { Counts } from './lines';
import { OutputFile } from './output-file';

export interface SavedRun {
  version: 1;
  /** The files with their sizes, the paths and the flags, as one text. */
  command: string;
  /** The index of the file that is being read, and the place in it. */
  file: number;
  from: Checkpoint | null;
  /** The lengths of the two outputs at that place. */
  outputBytes: number;
  badBytes: number;
  counts: Counts;
  hasFailed: boolean;
}

export function loadRun(path: string | undefined, command: string): SavedRun {
  const counts = { rows: 0, bad: 0, formulas: 0 };
  const fresh: SavedRun = {
    version: 1,
    command,
    file: 0,
    from: null,
    outputBytes: 0,
    badBytes: 0,
    counts,
    hasFailed: false,
  };
  if (path === undefined || !existsSync(path)) return fresh;
  const text = readFileSync(path, 'utf8');
  let run: SavedRun;
  try {
    run = JSON.parse(text) as SavedRun;
    const numbers = [
      run.file,
      run.outputBytes,
      run.badBytes,
      run.counts.rows,
      run.counts.bad,
      run.counts.formulas,
    ];
    if (
      run.version !== 1 ||
      !numbers.every((number) => Number.isSafeInteger(number) && number >= 0)
    ) {
      throw new Error();
    }
  } catch {
    throw new Error(`${path} is damaged, or is no checkpoint of this release`);
  }
  if (run.command === command) return run;
  throw new Error(
    `${path} is the checkpoint of other files or flags, or a file has changed; remove it to start anew`,
  );
}

/** The file is replaced in one step, so that a crash leaves the old one or the new. */
export function saveRun(path: string, run: SavedRun): void {
  const temporary = new OutputFile(`${path}.new`, 0);
  temporary.write(`${JSON.stringify(run)}\n`);
  temporary.sync();
  temporary.close();
  renameSync(`${path}.new`, path);
}
