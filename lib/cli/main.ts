#!/usr/bin/env node
import { parseArgs } from 'node:util';
import type { Options } from '../reader/options';
import { messageOf, printable, quote } from '../sax/printable';
import { COMMANDS } from './commands';
import { Printer } from './printer';

const USAGE = `Usage: expat-sax COMMAND [OPTION...] FILE

Commands:
  check FILE...        Check that each file is well-formed; say nothing if it is
  events FILE          Print the SAX events, as JSON Lines
  records FILE PATH    Print the elements that match PATH, such as /feed/entry, as JSON Lines
  stats FILE           Count the elements, attributes and text

FILE may be gzip-compressed, and - is standard input.

Options:
  --namespaces         Resolve and check namespaces
  --encoding NAME      Override the encoding that the file declares
  --entities html      Know HTML's entities, such as &nbsp;
  --fragment           Allow text and several elements at the top
  --recover            Mend a malformed file, with a warning for each repair
  --multiple-documents Read one document after another
  --xml11              Read a file that declares XML 1.1 by its rules
  --external-entities  Read the external DTD and external entities (trusted files only)
  --valid              Validate against the DTD; reads external entities too
  -h, --help           Show this help
  -v, --version        Show the version

Exit status: 0 if all is well, 1 for a file that is bad or unreadable, 2 for a wrong command line.
`;

const FLAGS = {
  namespaces: { type: 'boolean' },
  encoding: { type: 'string' },
  entities: { type: 'string' },
  fragment: { type: 'boolean' },
  recover: { type: 'boolean' },
  'multiple-documents': { type: 'boolean' },
  xml11: { type: 'boolean' },
  'external-entities': { type: 'boolean' },
  valid: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

/** Throws if the command line is wrong. What it returns gives whether all went well. */
function readCommandLine(args: string[], printer: Printer): () => Promise<boolean> | boolean {
  const { values, positionals } = parseArgs({ args, options: FLAGS, allowPositionals: true });
  if (values.help || values.version) {
    const { version } = require('expat-sax/package.json') as { version: string };
    return () => (printer.print(values.help ? USAGE.trimEnd() : version), true);
  }

  const [name, ...operands] = positionals;
  if (name === undefined) throw new Error('a command is needed');
  if (!Object.hasOwn(COMMANDS, name)) throw new Error(`unknown command ${quote(name)}`);
  if (values.entities !== undefined && values.entities !== 'html') {
    throw new Error('--entities takes only "html"');
  }
  if (values.fragment && values['multiple-documents']) {
    throw new Error('--fragment and --multiple-documents rule each other out');
  }
  const command = COMMANDS[name];
  const fits = command.operands.endsWith('...')
    ? operands.length > 0
    : operands.length === command.operands.split(' ').length;
  if (!fits) throw new Error(`${name} takes ${command.operands}`);
  command.checkOperands?.(operands);

  const options: Options = {
    namespaces: values.namespaces,
    encoding: values.encoding,
    entities: values.entities,
    fragment: values.fragment,
    recover: values.recover,
    multipleDocuments: values['multiple-documents'],
    xml11: values.xml11,
    externalEntities: values['external-entities'],
    validation: values.valid,
  };
  return () => command.run(operands, options, printer);
}

async function main(args: string[]): Promise<number> {
  const printer = new Printer(process.stdout, process.stderr);
  let run;
  try {
    run = readCommandLine(args, printer);
  } catch (error) {
    printer.complain(`expat-sax: ${printable(messageOf(error))}\nTry "expat-sax --help".`);
    return 2;
  }
  const isFine = await run();
  await printer.flush();
  return isFine ? 0 : 1;
}

void main(process.argv.slice(2)).then((status) => (process.exitCode = status));
