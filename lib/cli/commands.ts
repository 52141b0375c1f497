// The commands of `expat-sax`, and what each does with its file.
import { compilePaths } from '../matching/paths';
import { renamerFor } from '../matching/renamer';
import { parseObjectAsync } from '../objects/read-objects';
import { pathFrom } from '../output/file-sink';
import type { Shapes } from '../shapes/types';
import { settingsFrom, type Options } from '../reader/options';
import { ExpatParser } from '../reader/reader';
import type { ContentHandler } from '../sax/handlers';
import type { InputSource } from '../sax/input-source';
import type { CompiledSchema } from '../schema/compiled-schema';
import { describeError } from './diagnostics';
import { Change, checkAllMatched, cleanUpAtSignals, rulesFor } from './edit-command';
import { prefixesFrom, type Flags } from './flags';
import { Formatter } from './formatter';
import { displayName, isCompressed, openInputFile, progressOf, schemaSource } from './input-file';
import { eventPrinter, toJson } from './json-lines';
import { KEY_FLAGS, OBJECT_FLAGS, objectOptionsFrom } from './object-flags';
import type { Printer } from './printer';
import { Statistics } from './statistics';
import defer * as benchmarks from './bench/benchmark';
import defer * as recordsCommand from './records/command';
import defer * as splitCommand from './split-command';
import defer * as xmlCommand from './xml-command';
import defer * as editing from '../editing/pipeline';
import defer * as schemas from '../schema/compiled-schema';
import defer * as typeScript from '../schema/typescript';

export type Shape = keyof Shapes;

/** Does a command's work on one file, and throws if that fails. */
interface Job {
  (source: InputSource, options: Options, file: string): Promise<unknown>;
  /** Runs after the last file, and returns whether all went well. */
  finish?(): boolean;
  /** The files to read, if the command's operands do not tell. */
  files?: string[];
}

interface Command {
  operands: string;
  /** The flags that this command takes besides the reader's. */
  flags?: (keyof Flags)[];
  /** The shapes that --shape may name for this command. */
  shapes?: Shape[];
  /** Throws if the command line is wrong. */
  prepare(operands: string[], flags: Flags, printer: Printer): Job;
}

/** An unknown entity in an attribute value stays as it was written, as in a record. */
function parseAsync(
  source: InputSource,
  handler: Partial<ContentHandler>,
  options: Options,
): Promise<void> {
  const reader = ExpatParser.with(null, settingsFrom(options).meet({ keepsReferences: true }));
  reader.setContentHandler(handler);
  return reader.parseAsync(source);
}

/** Does a job on one file, prints whatever goes wrong, and returns whether all went well. */
export async function runJob(
  job: Job,
  file: string,
  options: Options,
  printer: Printer,
): Promise<boolean> {
  let isOk = true;
  const warning = (problem: unknown): void =>
    printer.printMessage(describeError(problem, displayName(file)));
  const error = (problem: unknown): void => {
    isOk = false;
    warning(problem);
  };
  await job(
    openInputFile(file),
    {
      decompress: true,
      ...options,
      onProgress: progressOf(file, printer),
      errorHandler: { warning, error },
    },
    file,
  ).catch(error);
  printer.clearProgress();
  return isOk;
}

export async function loadSchemaFiles(files: string[], printer: Printer): Promise<CompiledSchema> {
  const sources = await Promise.all(files.map(schemaSource));
  const warning = (problem: unknown): void =>
    printer.printMessage(describeError(problem, files[0]));
  return schemas.compile(sources, { errorHandler: { warning } });
}

export const COMMANDS: Record<string, Command> = {
  check: {
    operands: 'FILE...',
    prepare: () => (source, options) => parseAsync(source, {}, options),
  },

  events: {
    operands: 'FILE',
    prepare: (_, __, printer) => (source, options) => {
      const handler = eventPrinter(printer);
      return parseAsync(source, handler, {
        ...options,
        lexicalHandler: handler,
        dtdHandler: handler,
      });
    },
  },

  records: {
    operands: 'FILE PATH...',
    flags: [
      ...OBJECT_FLAGS,
      'path',
      'details',
      'csv',
      'exact-cells',
      'output',
      'bad',
      'jobs',
      'checkpoint',
    ],
    shapes: ['element', 'compact', 'tree'],
    prepare(operands, flags, printer) {
      const command = new recordsCommand.RecordsCommand(operands, flags, printer);
      return Object.assign(command.read.bind(command), {
        files: command.files,
        finish: () => command.finish(),
      });
    },
  },

  split: {
    operands: 'FILE PATH...',
    flags: ['records', 'bytes', 'into', 'prefix'],
    prepare([, ...paths], flags) {
      const splitter = new splitCommand.Splitter(paths, flags);
      return (source, options) => splitter.split(source, options);
    },
  },

  json: {
    operands: 'FILE',
    flags: OBJECT_FLAGS,
    shapes: ['compact', 'tree'],
    prepare(_, flags, printer) {
      objectOptionsFrom(flags); // This throws for flags that do not go together.
      return async (source, options) =>
        printer.printJson(
          toJson(await parseObjectAsync(source, objectOptionsFrom(flags, options)), flags.typed),
        );
    },
  },

  xml: {
    operands: 'FILE',
    flags: [...KEY_FLAGS, 'prefix', 'keep-order', 'root', 'invalid-characters'],
    shapes: ['compact', 'tree', 'element'],
    prepare: (_, flags, printer) => xmlCommand.prepareXml(flags, printer),
  },

  format: {
    operands: 'FILE',
    flags: ['keep', 'prefix'],
    prepare(_, flags, printer) {
      prefixesFrom(flags); // These two throw for a wrong flag.
      compilePaths(flags.keep ?? []);
      return (source, options) => {
        const renamer = renamerFor(prefixesFrom(flags, options.schema));
        const formatter = new Formatter(flags.keep ?? [], renamer, flags.fragment === true, (xml) =>
          printer.printXml(xml),
        );
        return ExpatParser.with(formatter, settingsFrom(options).meet(formatter)).parseAsync(
          source,
        );
      };
    },
  },

  edit: {
    operands: 'FILE',
    flags: ['set', 'remove', 'rename', 'in-place', 'prefix', 'validate-result'],
    prepare([file], flags, printer) {
      const changes = [
        ...(flags.set ?? []).map((text) => Change.ofSet(text)),
        ...(flags.rename ?? []).map((text) => Change.ofRename(text)),
        ...(flags.remove ?? []).map((target) => new Change(target, null)),
      ];
      const isInPlace = flags['in-place'] === true;
      if (changes.length === 0) throw new Error('edit needs --set or --remove, or --rename');
      const validateResult = flags['validate-result'];
      if (validateResult && !flags.schema && !flags.valid) {
        throw new Error('--validate-result needs --schema or --valid');
      }
      if (isInPlace && file === '-') throw new Error('--in-place needs a file');
      prefixesFrom(flags); // This throws for a wrong one.
      return async (source, options) => {
        if (isInPlace && isCompressed(file)) {
          throw new Error('a compressed file cannot be edited in place');
        }
        const prefixes = prefixesFrom(flags, options.schema);
        // A file that is not valid must not be replaced, so its first violation ends the edit.
        const errorHandler = isInPlace
          ? { warning: options.errorHandler?.warning }
          : options.errorHandler;
        if (isInPlace) cleanUpAtSignals();
        // The path is made absolute, because an output that begins with "file:" would be taken for a URL.
        const out = isInPlace ? pathFrom(process.cwd(), file) : printer.xmlOutput;
        const own = { ...options, errorHandler, prefixes, validateResult };
        return editing.edit(source, out, rulesFor(changes), own, () => checkAllMatched(changes));
      };
    },
  },

  types: {
    operands: 'SCHEMA...',
    flags: ['prefix', 'typed'],
    prepare(files, flags, printer) {
      const prefixes = prefixesFrom(flags);
      return async () => {
        const schema = await loadSchemaFiles(files, printer);
        await printer.print(
          typeScript.declareTypes(schema.book, prefixes ?? schema.prefixes, flags.typed === true),
        );
      };
    },
  },

  bench: {
    operands: 'FILE...',
    flags: ['handler', 'json', 'baseline', 'max-regression', 'rounds'],
    prepare(files, flags, printer) {
      const benchmark = new benchmarks.Benchmark(files, flags, printer);
      return Object.assign(benchmark.measure.bind(benchmark), { finish: () => benchmark.finish() });
    },
  },

  stats: {
    operands: 'FILE',
    prepare: (_, __, printer) => async (source, options) => {
      const statistics = new Statistics();
      await parseAsync(source, statistics, { ...options, lexicalHandler: statistics });
      await printer.print(statistics.toString());
    },
  },
};
