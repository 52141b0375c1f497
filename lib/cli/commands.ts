// The commands of `expat-sax`, and what each does with its file.
import { Paths } from '../objects/paths';
import { planWhole, records } from '../objects/runs';
import type { ObjectOptions, Shapes } from '../objects/types';
import { readerFor } from '../parse';
import type { Options } from '../reader/options';
import type { ContentHandler } from '../sax/handlers';
import type { InputSource } from '../sax/input-source';
import { quote } from '../sax/printable';
import { XMLGenerator } from '../saxutils/xml-generator';
import { describeError } from './diagnostics';
import { displayName, openInputFile } from './input-file';
import { eventPrinter, toJson } from './json-lines';
import type { Printer } from './printer';
import { Statistics } from './statistics';

export type Shape = keyof Shapes;

interface Command {
  operands: string;
  /** The shapes that --shape may name for this command. */
  shapes?: Shape[];
  checkOperands?(operands: string[]): unknown;
  /** Returns whether all went well. */
  run(operands: string[], options: Options, printer: Printer, shape?: Shape): Promise<boolean>;
}

/** An unknown entity in an attribute value stays as it was written, as in a record. */
function parseAsync(
  source: InputSource,
  handler: Partial<ContentHandler>,
  options: Options,
): Promise<void> {
  const reader = readerFor(handler, options);
  reader.use({ keepsReferences: true });
  return reader.parseAsync(source);
}

/** Does a job on one file, and prints whatever goes wrong. */
async function withFile(
  file: string,
  options: Options,
  printer: Printer,
  job: (source: InputSource, options: Options) => Promise<void>,
): Promise<boolean> {
  let isOk = true;
  const warning = (problem: unknown): void =>
    printer.printMessage(describeError(problem, displayName(file)));
  const error = (problem: unknown): void => {
    isOk = false;
    warning(problem);
  };
  await job(openInputFile(file, printer), { ...options, errorHandler: { warning, error } }).catch(
    error,
  );
  printer.clearProgress();
  return isOk;
}

export const COMMANDS: Record<string, Command> = {
  check: {
    operands: 'FILE...',
    async run(files, given, printer) {
      const check = (source: InputSource, options: Options): Promise<void> =>
        parseAsync(source, {}, options);
      let areOk = true;
      for (const file of files) areOk = (await withFile(file, given, printer, check)) && areOk;
      return areOk;
    },
  },

  events: {
    operands: 'FILE',
    run: ([file], given, printer) =>
      withFile(file, given, printer, (source, options) => {
        const handler = eventPrinter(printer);
        return parseAsync(source, handler, {
          ...options,
          lexicalHandler: handler,
          dtdHandler: handler,
        });
      }),
  },

  records: {
    operands: 'FILE PATH...',
    shapes: ['element', 'compact', 'tree'],
    checkOperands: ([, ...paths]) => new Paths(paths),
    run: ([file, ...paths], given, printer, shape) =>
      withFile(file, given, printer, async (source, options) => {
        let isFound = false;
        for await (const record of records(source, paths, { ...options, shape })) {
          isFound = true;
          await printer.printJson(toJson(record));
        }
        if (isFound) return;
        const problem = new Error(`no element matches ${paths.map(quote).join(' or ')}`);
        printer.printMessage(describeError(problem, displayName(file)));
      }),
  },

  json: {
    operands: 'FILE',
    shapes: ['compact', 'tree'],
    run: ([file], given, printer, shape) =>
      withFile(file, given, printer, async (source, options) => {
        const { reader, finish } = planWhole({ ...options, shape } as ObjectOptions);
        await reader.parseAsync(source);
        await printer.printJson(toJson(finish()));
      }),
  },

  format: {
    operands: 'FILE',
    run: ([file], given, printer) =>
      withFile(file, given, printer, (source, options) => {
        const sink = { write: (xml: string) => printer.printXml(xml) };
        const generator = new XMLGenerator(sink, { indent: 2, shortEmptyElements: true });
        if (options.fragment) generator.startDocument = () => {};
        return parseAsync(source, generator, { ...options, lexicalHandler: generator });
      }),
  },

  stats: {
    operands: 'FILE',
    run: ([file], given, printer) =>
      withFile(file, given, printer, async (source, options) => {
        const statistics = new Statistics();
        await parseAsync(source, statistics, { ...options, lexicalHandler: statistics });
        await printer.print(statistics.toString());
      }),
  },
};
