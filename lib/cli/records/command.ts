// The command `expat-sax records`: it reads each file on one thread or several, and can go on after a crash.
import { rmSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { asBuffer, sizeOfFile } from '../../input/chunk-reader';
import { quote } from '../../messages/printable';
import { checkpointsEvery, ranges } from '../../objects/ranges';
import { readerOfRecords, settingsOfRecords } from '../../objects/read-objects';
import type { RecordOptions } from '../../objects/types';
import type { Options } from '../../reader/options';
import { RecordIterator } from '../../records/async-iterator';
import type { StoredCheckpoint } from '../../records/checkpoint';
import type { Finish } from '../../records/tracking-finder';
import type { BadRecord, Checkpoint } from '../../records/types';
import type { InputSource } from '../../sax/input-source';
import type { Wait } from '../../sax/waiting';
import { describeError } from '../diagnostics';
import { countFrom, type Flags } from '../flags';
import { chunksOf, displayName } from '../input-file';
import { objectOptionsFrom } from '../object-flags';
import type { Printer } from '../printer';
import { HeldBytes } from './held-bytes';
import { Lines } from './lines';
import { OutputError, OutputFile } from './output-file';
import { Pool, type RangeResult } from './pool';
import { loadRun, saveRun, type SavedRun } from './saved-run';

const RANGE_BYTES = 1 << 20;
/** Each save waits for the disk. */
const SAVE_INTERVAL_MS = 250;

/** A record after which the run may be saved. */
class Marked {
  constructor(
    readonly record: unknown,
    readonly checkpoint: Checkpoint,
  ) {}
}

export class RecordsCommand {
  readonly files: string[];
  private readonly paths: string[];
  private readonly jobs: number;
  private readonly run: SavedRun;
  private readonly lines: Lines;
  private readonly output: OutputFile | null;
  private readonly bad: OutputFile | null;
  private nextFile = 0;
  private nextSave = 0;
  private needsHeader: boolean;
  /** Whether a later run could get further, so that this one stops and leaves its checkpoint. */
  private isInterrupted = false;

  constructor(
    operands: string[],
    private readonly flags: Flags,
    private readonly printer: Printer,
  ) {
    [this.files, this.paths] = flags.path
      ? [operands, flags.path]
      : [operands.slice(0, 1), operands.slice(1)];
    this.jobs = countFrom(flags, 'jobs') ?? 1;
    this.checkCommandLine();
    const settings = Object.entries(flags).filter(([flag]) => flag !== 'jobs');
    const command = JSON.stringify([
      this.files.map((file) => [file, sizeOfFile(file)]),
      this.paths,
      settings.sort(),
    ]);
    const run = (this.run = loadRun(flags.checkpoint, command));
    this.lines = new Lines(flags, run.counts, this.isForTerminal);
    this.output = flags.output === undefined ? null : new OutputFile(flags.output, run.outputBytes);
    this.bad = flags.bad === undefined ? null : new OutputFile(flags.bad, run.badBytes);
    this.needsHeader = run.outputBytes === 0;
  }

  async read(source: InputSource, given: Options, file: string): Promise<void> {
    const { run, flags, lines } = this;
    const index = this.nextFile++;
    if (index < run.file || this.isInterrupted) return;
    if (index > run.file) [run.file, run.from] = [index, null];
    const badFile = this.files.length > 1 ? file : undefined;
    const error = (problem: Error): Wait => (
      (run.hasFailed = true),
      given.errorHandler?.error?.(problem as never)
    );
    const options: RecordOptions = {
      ...objectOptionsFrom(flags, { ...given, errorHandler: { ...given.errorHandler, error } }),
      details: flags.details,
      onBadRecord: this.bad && ((bad: BadRecord) => this.bad?.write(lines.bad(bad, badFile))),
    };
    const before = run.from ? -1 : run.counts.rows + run.counts.bad;
    try {
      await (this.jobs > 1
        ? this.readOnThreads(source, options, badFile)
        : this.readHere(source, options));
    } catch (failure) {
      run.hasFailed = true;
      this.isInterrupted = failure instanceof OutputError || flags.checkpoint !== undefined;
      throw failure;
    }
    await this.write('');
    if (run.counts.rows + run.counts.bad > before || run.hasFailed) return;
    const problem = new Error(`no element matches ${this.paths.map(quote).join(' or ')}`);
    this.printer.printMessage(describeError(problem, displayName(file)));
  }

  finish(): boolean {
    const { run, flags, printer } = this;
    const { rows, bad, formulas } = run.counts;
    try {
      // A run that has failed without a record leaves the old outputs as they are.
      if (!run.hasFailed || rows + bad > 0) {
        for (const file of [this.output, this.bad]) file?.close();
      }
    } catch (error) {
      if (!this.isInterrupted) printer.printMessage(describeError(error, 'expat-sax'));
      return false;
    }
    if (flags.checkpoint !== undefined && !this.isInterrupted) {
      rmSync(flags.checkpoint, { force: true });
    }
    if (formulas > 0) {
      printer.printMessage(
        `${formulas} cells that a spreadsheet would run as formulas got a leading '; --exact-cells keeps them`,
      );
    }
    if ((this.output ?? this.bad) && !this.isInterrupted) {
      printer.printMessage(`${rows} records, ${bad} bad${run.hasFailed ? ', and errors' : ''}`);
    }
    return !run.hasFailed;
  }

  private get isForTerminal(): boolean {
    return this.flags.output === undefined && process.stdout.isTTY === true;
  }

  private checkCommandLine(): void {
    const { flags, files, paths } = this;
    if (paths.length === 0) throw new Error('records takes FILE PATH...');
    const isFile = (path: string): boolean =>
      /\.(xml|gz|bz2|xz|zst|zip)$/.test(path) || (path.includes('.') && sizeOfFile(path) !== null);
    const file = flags.path ? undefined : paths.find(isFile);
    if (file) {
      throw new Error(
        `${quote(file)} looks like a file; to read several, give each path with --path`,
      );
    }
    // This throws for a wrong path or field, and for flags that do not go together.
    settingsOfRecords('records', paths, { ...objectOptionsFrom(flags), typed: false });
    if (flags.csv && (!flags.field || flags.details)) {
      throw new Error('--csv needs --field, and takes no --details');
    }
    if (flags['exact-cells'] && !flags.csv) throw new Error('--exact-cells needs --csv');
    if (flags.checkpoint !== undefined && flags.output === undefined) {
      throw new Error('--checkpoint needs --output');
    }
    if (
      (this.jobs > 1 || flags.checkpoint) &&
      (flags.valid || (flags.schema && !flags['validate-at']))
    ) {
      throw new Error(
        '--jobs and --checkpoint cannot check a whole document; use --schema with --validate-at',
      );
    }
    const identity = (path: string): string => {
      const stats = statSync(path, { throwIfNoEntry: false, bigint: true });
      return stats?.isFile() ? `${stats.dev}:${stats.ino}` : resolve(path);
    };
    const taken = files.map(identity);
    for (const flag of ['output', 'bad', 'checkpoint'] as const) {
      const path = flags[flag];
      if (path !== undefined && taken.includes(identity(path))) {
        throw new Error(`--${flag} needs a file of its own`);
      }
      if (path !== undefined) taken.push(identity(path));
    }
  }

  private write(rows: string | Buffer): Wait {
    if (this.needsHeader) {
      this.needsHeader = false;
      void this.write(this.lines.header());
    }
    return this.output ? this.output.write(rows) : this.printer.write(rows);
  }

  private save(from: Checkpoint): void {
    const { run, output, bad, flags } = this;
    run.from = from;
    if (flags.checkpoint === undefined || performance.now() < this.nextSave) return;
    for (const file of [output, bad]) file?.sync();
    saveRun(flags.checkpoint, {
      ...run,
      outputBytes: output?.length ?? 0,
      badBytes: bad?.length ?? 0,
    });
    this.nextSave = performance.now() + SAVE_INTERVAL_MS;
  }

  private async readHere(source: InputSource, options: RecordOptions): Promise<void> {
    const { from } = this.run;
    const settings = settingsOfRecords('records', this.paths, { ...options, from });
    let finish: Finish | null = null;
    if (this.flags.checkpoint !== undefined) {
      const cut = checkpointsEvery(RANGE_BYTES, from);
      settings.reader.tracksExpansion = true;
      finish = (record, finder) => {
        const checkpoint = cut(record, finder);
        return checkpoint ? new Marked(record, checkpoint) : record;
      };
    }
    for await (const item of new RecordIterator(source, (take) =>
      readerOfRecords(settings, take, finish),
    )) {
      const wait = this.write(this.lines.row(item instanceof Marked ? item.record : item));
      if (wait) await wait;
      if (item instanceof Marked) this.save(item.checkpoint);
    }
  }

  /** This thread lists the ranges and writes their results in order. It reads the last range itself, with any error. */
  private async readOnThreads(
    source: InputSource,
    given: RecordOptions,
    badFile: string | undefined,
  ): Promise<void> {
    const { flags, paths, jobs, run, isForTerminal } = this;
    const systemId = source.getSystemId() as string;
    const chunks = chunksOf(source, given);
    const options = { ...given, decompress: false, onProgress: null };
    const held = new HeldBytes(chunks, run.from as StoredCheckpoint | null);
    const pool = new Pool(jobs, { flags, paths, systemId, badFile, isForTerminal });
    const list = ranges(held.asSource(systemId), paths, {
      ...options,
      from: run.from,
      bytes: RANGE_BYTES,
    });
    const pending: [Promise<RangeResult>, Checkpoint][] = [];
    try {
      for (let isListed = false; !isListed || pending.length > 0;) {
        const range = isListed
          ? null
          : await list.next().then(
              ({ value }) => value,
              () => null,
            );
        if (range?.to) {
          const pieces = held.takeRange(range.to as StoredCheckpoint);
          pending.push([pool.run({ ...range, pieces }), range.to]);
        } else isListed = true;
        const [result, to] = (pending.length > (isListed ? 0 : 3 * jobs) && pending.shift()) || [];
        if (result && to && !(await this.takeResult(await result, to))) return;
      }
      await this.readHere(held.readerOfRest().asSource(systemId), options);
    } finally {
      await Promise.all([list.return(), pool.close(), chunks.close()]);
    }
  }

  /** Returns whether the reading goes on. */
  private async takeResult(result: RangeResult, to: Checkpoint): Promise<boolean> {
    const { run } = this;
    for (const rows of result.rows) await this.write(asBuffer(rows));
    this.bad?.write(result.bad);
    for (const message of result.messages) this.printer.printMessage(message);
    for (const key of ['rows', 'bad', 'formulas'] as const) run.counts[key] += result.counts[key];
    run.hasFailed ||= result.hasFailed;
    if (result.isFatal) this.isInterrupted = this.flags.checkpoint !== undefined;
    else this.save(to);
    return !result.isFatal;
  }
}
