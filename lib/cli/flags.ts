// Reads the command's flags, and turns them into the reader's options.
import { parseArgs } from 'node:util';
import { compilePaths } from '../matching/paths';
import type { Options } from '../reader/options';
import { resolveLimits } from '../sax/limits';
import { checkPrefixes, type Prefixes } from '../xml/prefixes';
import { quote } from '../messages/printable';
import type { Schema } from '../front-end/schema';

export const USAGE = `Usage: expat-sax COMMAND [OPTION...] FILE

Commands:
  check FILE...        Check that each file is well-formed; say nothing if it is
  events FILE          Print the SAX events, as JSON Lines
  records FILE PATH... Print the elements that match a PATH, such as /feed/entry, as JSON Lines
  split FILE PATH...   Write the elements that match into well-formed documents
  json FILE            Print the whole document as JSON
  xml FILE             Print JSON as XML
  edit FILE            Print the document with changes, and every other byte as it was
  format FILE          Print the document indented, in UTF-8
  stats FILE           Count the elements, attributes and text
  types SCHEMA...      Print the TypeScript types of the objects that an XML Schema gives
  bench FILE...        Time events and objects, beside the other parsers that the project has

FILE may be compressed with gzip, zip, bzip2, xz or zstd, and - is standard input.

Options:
  --namespaces         Resolve and check namespaces
  --encoding NAME      Override the encoding that the file declares
  --entry NAME         Read this entry of a zip archive
  --entities html      Know HTML's entities, such as &nbsp;
  --fragment           Allow text and several elements at the top
  --recover            Mend a malformed file, with a warning for each repair
  --multiple-documents Read one document after another
  --xml11              Read a file that declares XML 1.1 by its rules
  --external-entities  Read the external DTD and external entities (trusted files only)
  --valid              Validate against the DTD; without --dtd, reads external entities too
  --dtd FILE           Use this DTD, and open nothing that the document names
  --schema FILE        Validate against this XML Schema or WSDL; it also shapes objects, and for xml orders them
  --validate-at PATH   With a schema: validate only the matches, such as Body/*
  --typed              With a schema: give numbers, booleans, lists and null
  --shape NAME         For records, json and xml: compact, tree, or (but for json) element
  --prefix P=URI       Use this prefix for the namespace, in keys and paths; =URI for none
  --prefix schema      Use the prefixes of the schema, as the command types does
  --keep-order         For the shape compact: add "#order" where grouping changes the order; xml trusts it
  --lexical            For the shape tree: keep comments, CDATA sections and instructions
  --raw PATH           For the shape compact: the content of each match is markup, as a string
  --trim               For the shape compact: trim each text
  --attribute-prefix P For the shape compact: use this in place of @
  --attributes-key KEY For the shape compact: group the attributes under this key
  --text-key KEY       For the shape compact: use this in place of #text
  --arrays PATH        For the shape compact: each match is in an array, even a single one
  --objects PATH       For the shape compact: each match is an object, even with only text
  --omit PATH          For records and json: leave out each match
  --field NAME=PATH    For records and json: give rows, with the text of the first match; NAME[]=PATH for all
  --path PATH          For records: a path to match; every other argument is then a file
  --details            For records: add each one's place, ancestors, source and problems
  --csv                For records, with --field: write CSV
  --exact-cells        With --csv: put no ' before a cell that a spreadsheet would run as a formula
  --output FILE        For records: write them to this file
  --bad FILE           For records: write the bad ones to this file, as JSON Lines, and go on
  --jobs N             For records: use so many cores
  --checkpoint FILE    With --output: keep the place in this file, so that the same command can go on
  --into DIRECTORY     For split: write 000001.xml and so on there
  --records N          For split: so many records in each document
  --bytes N            For split: about so many bytes in each document
  --root NAME          For xml: read JSON Lines, and write them in this element; NAME/ITEM wraps each
  --invalid-characters replace
                       For xml: write U+FFFD for a character that XML does not allow
  --set PATH=VALUE     For edit: set the text of each match, or with PATH/@NAME an attribute
  --remove PATH        For edit: remove each match, or with PATH/@NAME an attribute
  --rename PATH=NAME   For edit: give each match this name
  --in-place           For edit: replace the file
  --validate-result    For edit: refuse a result that is not valid; without it, only the input is checked
  --keep PATH          For format: leave the whitespace in each match as it is
  --handler MODULE     For bench: time the handler that this module exports by default
  --json               For bench: print JSON, which also serves as a baseline
  --baseline FILE      For bench: fail if a ratio is lower than in this earlier run
  --max-regression N   For bench: allow a ratio to be so many percent lower (15)
  --rounds N           For bench: measure each parser in so many processes (5)
  --limit NAME=N       Change a limit, such as depth=50000 or recordBytes=Infinity
  -h, --help           Show this help
  -v, --version        Show the version

Exit status: 0 if all is well, 1 for a file that is bad or unreadable or for a failed benchmark,
2 for a wrong command line.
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
  dtd: { type: 'string' },
  schema: { type: 'string', multiple: true },
  'validate-at': { type: 'string', multiple: true },
  typed: { type: 'boolean' },
  'keep-order': { type: 'boolean' },
  lexical: { type: 'boolean' },
  raw: { type: 'string', multiple: true },
  trim: { type: 'boolean' },
  'attribute-prefix': { type: 'string' },
  'attributes-key': { type: 'string' },
  'validate-result': { type: 'boolean' },
  'text-key': { type: 'string' },
  arrays: { type: 'string', multiple: true },
  objects: { type: 'string', multiple: true },
  omit: { type: 'string', multiple: true },
  field: { type: 'string', multiple: true },
  path: { type: 'string', multiple: true },
  details: { type: 'boolean' },
  csv: { type: 'boolean' },
  'exact-cells': { type: 'boolean' },
  output: { type: 'string' },
  bad: { type: 'string' },
  jobs: { type: 'string' },
  checkpoint: { type: 'string' },
  into: { type: 'string' },
  records: { type: 'string' },
  bytes: { type: 'string' },
  root: { type: 'string' },
  entry: { type: 'string' },
  'invalid-characters': { type: 'string' },
  rename: { type: 'string', multiple: true },
  shape: { type: 'string' },
  prefix: { type: 'string', multiple: true },
  set: { type: 'string', multiple: true },
  remove: { type: 'string', multiple: true },
  'in-place': { type: 'boolean' },
  keep: { type: 'string', multiple: true },
  limit: { type: 'string', multiple: true },
  handler: { type: 'string' },
  json: { type: 'boolean' },
  baseline: { type: 'string' },
  'max-regression': { type: 'string' },
  rounds: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

type Parsed = ReturnType<typeof parseArgs<{ options: typeof FLAGS; allowPositionals: true }>>;

export type Flags = Parsed['values'];

/** Throws in plain words, where parseArgs() would explain itself to a programmer. */
export function parseFlags(args: string[]): Parsed {
  const config = { args, options: FLAGS, allowPositionals: true } as const;
  for (const token of parseArgs({ ...config, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(FLAGS, name)) {
      throw new Error(`unknown option ${quote(rawName)}${guess(name)}`);
    }
    const needsValue = FLAGS[name as keyof typeof FLAGS].type === 'string';
    const hasValue = value !== undefined && (inlineValue || !/^-./.test(value));
    if (needsValue !== hasValue) {
      throw new Error(`${rawName} ${needsValue ? 'needs a' : 'takes no'} value`);
    }
  }
  return parseArgs(config);
}

function guess(name: string): string {
  const similar = Object.keys(FLAGS).find((flag) => flag.slice(0, 3) === name.slice(0, 3));
  return similar ? `; did you mean --${similar}?` : '';
}

export function countFrom(flags: Flags, flag: 'jobs' | 'records' | 'bytes'): number | undefined {
  const text = flags[flag];
  if (text === undefined) return undefined;
  if (Number.isSafeInteger(Number(text)) && Number(text) > 0) return Number(text);
  throw new Error(`--${flag} takes a whole number above 0, not ${quote(text)}`);
}

/** With `--prefix schema`, there are none until the schema has been loaded. */
export function prefixesFrom(
  { prefix: given, schema: files }: Flags,
  schema?: Schema | null,
): Prefixes | 'none' | undefined {
  if (given?.join() === 'schema' && files) return schema?.prefixes;
  if (given === undefined || given.join() === 'none') return given && 'none';
  const pairs = given.map((text) => {
    const [, prefix, uri] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
    if (uri === undefined) {
      throw new Error(
        `--prefix takes P=URI, or just "none", or with --schema "schema", not ${quote(text)}`,
      );
    }
    return [prefix, uri] as const;
  });
  return Object.fromEntries(checkPrefixes(Object.fromEntries(pairs)));
}

export function optionsFrom(flags: Flags): Options {
  if (flags.entities !== undefined && flags.entities !== 'html') {
    throw new Error('--entities takes only "html"');
  }
  const rival = (['multiple-documents', 'dtd'] as const).find((flag) => flags[flag] !== undefined);
  if (flags.fragment && rival) throw new Error(`--fragment and --${rival} rule each other out`);
  if (flags['validate-at'] && !flags.schema) throw new Error('--validate-at needs --schema');
  compilePaths([...(flags['validate-at'] ?? []), ...(flags.raw ?? [])]); // This throws for a wrong path.
  return {
    validateAt: flags['validate-at'],
    namespaces: flags.namespaces,
    encoding: flags.encoding,
    ...(flags.entry !== undefined && { decompress: { entry: flags.entry } }),
    entities: flags.entities,
    fragment: flags.fragment,
    recover: flags.recover,
    multipleDocuments: flags['multiple-documents'],
    xml11: flags.xml11,
    externalEntities: flags['external-entities'],
    validation: flags.valid,
    dtd: flags.dtd,
    limits: flags.limit && resolveLimits(Object.fromEntries(flags.limit.map(limitFrom))),
  };
}

function limitFrom(text: string): [string, number] {
  const [, name, number] = /^(\w+)=(.+)$/.exec(text) ?? [];
  if (name && Number(number) >= 0) return [name, Number(number)];
  throw new Error(`--limit takes NAME=N, such as depth=50000, not ${quote(text)}`);
}
