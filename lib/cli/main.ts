#!/usr/bin/env node
import { messageOf, printable, quote } from '../messages/printable';
import { COMMANDS, loadSchemaFiles, runJob, type Shape } from './commands';
import { describeError } from './diagnostics';
import { optionsFrom, parseFlags, USAGE } from './flags';
import { Printer } from './printer';

/** Throws if the command line is wrong. What it returns gives whether all went well. */
function readCommandLine(args: string[], printer: Printer): () => Promise<boolean> | boolean {
  const { values, positionals } = parseFlags(args);
  if (values.help || values.version) {
    const { version } = require('expat-sax/package.json') as { version: string };
    return () => (printer.print(values.help ? USAGE.trimEnd() : version), true);
  }

  const [name, ...operands] = positionals;
  if (name === undefined) throw new Error('a command is needed');
  if (!Object.hasOwn(COMMANDS, name)) throw new Error(`unknown command ${quote(name)}`);
  const options = optionsFrom(values);
  const command = COMMANDS[name];
  const fewest = values.path ? 1 : command.operands.split(' ').length;
  const fits = command.operands.endsWith('...')
    ? operands.length >= fewest
    : operands.length === fewest;
  if (!fits) throw new Error(`${name} takes ${command.operands}`);
  const foreign = Object.values(COMMANDS)
    .flatMap(({ flags }) => flags ?? [])
    .find((flag) => values[flag] !== undefined && !command.flags?.includes(flag));
  if (foreign) throw new Error(`${name} takes no --${foreign}`);
  const shape = values.shape as Shape | undefined;
  if (shape !== undefined && !command.shapes?.includes(shape)) {
    throw new Error(
      `${name} takes ${command.shapes ? `--shape ${command.shapes.join(' or ')}` : 'no --shape'}`,
    );
  }
  const job = command.prepare(operands, values, printer);
  return async () => {
    try {
      options.schema = values.schema && (await loadSchemaFiles(values.schema, printer));
    } catch (error) {
      printer.printMessage(describeError(error, (error as { path?: string }).path ?? 'expat-sax'));
      return false;
    }
    let isOk = true;
    for (const file of job.files ??
      (command.operands === 'FILE...' ? operands : operands.slice(0, 1))) {
      isOk = (await runJob(job, file, options, printer)) && isOk;
    }
    return (job.finish?.() ?? true) && isOk;
  };
}

async function main(args: string[]): Promise<number> {
  const printer = new Printer(process.stdout, process.stderr);
  let run;
  try {
    run = readCommandLine(args, printer);
  } catch (error) {
    printer.printMessage(`expat-sax: ${printable(messageOf(error))}\nTry "expat-sax --help".`);
    return 2;
  }
  const isOk = await run();
  await printer.flush();
  return isOk ? 0 : 1;
}

void main(process.argv.slice(2)).then((status) => (process.exitCode = status));
