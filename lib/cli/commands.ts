// The commands of `expat-sax`, and what each does with its file.
import { edit } from '../editing/pipeline';
import { compilePaths } from '../matching/paths';
import { renamerFor } from '../matching/renamer';
import { parseObjectAsync, records } from '../objects/read-objects';
import { pathFrom } from '../output/file-sink';
import type { ObjectOptions } from '../objects/types';
import type { Shapes } from '../shapes/types';
import { readerFor } from '../parse';
import { settingsFrom, type Options } from '../reader/options';
import { ExpatParser } from '../reader/reader';
import type { ContentHandler } from '../sax/handlers';
import type { InputSource } from '../sax/input-source';
import { quote } from '../messages/printable';
import type { Schema } from '../front-end/schema';
import { stringify } from '../writing/stringify';
import type { CompiledSchema } from '../schema/compiled-schema';
import { describeError } from './diagnostics';
import { Change, checkAllMatched, cleanUpAtSignals, rulesFor } from './edit-command';
import { prefixesFrom, type Flags } from './flags';
import { Formatter } from './formatter';
import { displayName, openInputFile, schemaSource } from './input-file';
import { readJson } from './json-input';
import { eventPrinter, toJson } from './json-lines';
import type { Printer } from './printer';
import { Statistics } from './statistics';
import defer * as benchmarks from './bench/benchmark';
import defer * as schemas from '../schema/compiled-schema';
import defer * as typeScript from '../schema/typescript';

export type Shape = keyof Shapes;

/** Does a command's work on one file, and throws if that fails. */
interface Job {
  (source: InputSource, options: Options, file: string): Promise<unknown>;
  /** Runs after the last file, and returns whether all went well. */
  finish?(): boolean;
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
  const reader = readerFor(handler, options);
  reader.settings.meet({ keepsReferences: true });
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
    openInputFile(file, printer),
    { ...options, errorHandler: { warning, error } },
    file,
  ).catch(error);
  printer.clearProgress();
  return isOk;
}

export async function loadSchemaFiles(files: string[], printer: Printer): Promise<CompiledSchema> {
  const sources = await Promise.all(files.map((file) => schemaSource(file, printer)));
  const warning = (problem: unknown): void =>
    printer.printMessage(describeError(problem, files[0]));
  return schemas.compile(sources, { errorHandler: { warning } });
}

const KEY_FLAGS: (keyof Flags)[] = ['raw', 'attribute-prefix', 'attributes-key', 'text-key'];
const COMPACT_FLAGS: (keyof Flags)[] = [...KEY_FLAGS, 'keep-order', 'trim'];
const OBJECT_FLAGS: (keyof Flags)[] = [...COMPACT_FLAGS, 'prefix', 'typed', 'lexical'];

function keyOptionsFrom(
  flags: Flags,
  schema?: Schema | null,
): Pick<ObjectOptions, 'raw' | 'attributePrefix' | 'attributesKey' | 'textKey' | 'prefixes'> {
  return {
    raw: flags.raw,
    attributePrefix: flags['attribute-prefix'],
    attributesKey: flags['attributes-key'],
    textKey: flags['text-key'],
    prefixes: prefixesFrom(flags, schema),
  };
}

/** A flag that is for one shape also chooses that, unless another is asked for. */
function objectOptionsFrom(flags: Flags, options: Options = {}): ObjectOptions {
  const { typed, lexical, trim } = flags;
  const compactFlag = COMPACT_FLAGS.find((flag) => flags[flag] !== undefined);
  const shape = flags.shape ?? (typed || compactFlag ? 'compact' : lexical && 'tree');
  if (typed && (!flags.schema || shape !== 'compact')) {
    throw new Error('--typed needs --schema, and the shape compact');
  }
  if (compactFlag && shape !== 'compact') {
    throw new Error(`--${compactFlag} needs the shape compact`);
  }
  if (lexical && shape !== 'tree') throw new Error('--lexical needs the shape tree');
  const own = {
    shape: shape as ObjectOptions['shape'],
    typed,
    lexical,
    trim,
    keepOrder: flags['keep-order'],
  };
  return { ...options, ...keyOptionsFrom(flags, options.schema), ...own };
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
    flags: OBJECT_FLAGS,
    shapes: ['element', 'compact', 'tree'],
    prepare([, ...paths], flags, printer) {
      compilePaths(paths); // This throws for a wrong path.
      objectOptionsFrom(flags); // This throws for flags that do not go together.
      return async (source, options, file) => {
        let isFound = false;
        for await (const record of records(source, paths, objectOptionsFrom(flags, options))) {
          isFound = true;
          await printer.printJson(toJson(record));
        }
        if (isFound) return;
        const problem = new Error(`no element matches ${paths.map(quote).join(' or ')}`);
        printer.printMessage(describeError(problem, displayName(file)));
      };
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
          toJson(await parseObjectAsync(source, objectOptionsFrom(flags, options))),
        );
    },
  },

  xml: {
    operands: 'FILE',
    flags: [...KEY_FLAGS, 'prefix', 'keep-order'],
    shapes: ['compact', 'tree', 'element'],
    prepare(_, flags, printer) {
      prefixesFrom(flags); // This throws for a wrong one.
      if (flags['validate-at']) throw new Error('xml takes no --validate-at');
      return async (source, { schema, fragment, errorHandler }) => {
        const options = {
          ...keyOptionsFrom(flags, schema),
          shape: flags.shape as Shape,
          schema,
          fragment,
          errorHandler,
          keepOrder: flags['keep-order'],
        };
        const value = await readJson(source.getByteStream() as AsyncIterable<Buffer>);
        await printer.printXml(stringify(value, options) + (flags.fragment ? '' : '\n'));
      };
    },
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
      return (_, options) => {
        const prefixes = prefixesFrom(flags, options.schema);
        const source = openInputFile(file, printer, isInPlace);
        // A file that is not valid must not be replaced, so its first violation ends the edit.
        const errorHandler = isInPlace
          ? { warning: options.errorHandler?.warning }
          : options.errorHandler;
        if (isInPlace) cleanUpAtSignals();
        // The path is made absolute, because an output that begins with "file:" would be taken for a URL.
        const out = isInPlace ? pathFrom(process.cwd(), file) : printer.xmlOutput;
        const own = { ...options, errorHandler, prefixes, validateResult };
        return edit(source, out, rulesFor(changes), own, () => checkAllMatched(changes));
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
