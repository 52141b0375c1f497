import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { documentName, passesGate, ratiosIn } from '../../dist/bench.js';
import { installManifest } from '../build/manifest.mjs';
import { fromUser } from '../toolchain.mjs';
import { toSvg } from './chart.mjs';
import { DOCUMENT_NAMES, obtainDocuments } from './documents.mjs';
import { toMarkdown } from './markdown.mjs';
import { PARSER_NAMES, runBenchmark } from './runner.mjs';
import { measureService } from './service.mjs';

const USAGE = `Usage: npm run --silent bench -- [OPTION...] [FILE...]

Measures expat-sax beside its peers, and prints Markdown tables. Files that you name take the place
of the standard documents, unless --document asks for some of those too.

  --quick                   Three parsers, three documents and one round
  --parser NAME             Only this parser; may be repeated
  --document NAME           Only this standard document; may be repeated
  --schema FILE             An XML Schema, against which the files that you name are valid
  --rounds N                Processes for each parser and document (3; 1 with --quick)
  --service                 Also an HTTP server, as a full run does
  --json                    Print JSON instead, which also serves as a baseline
  --svg FILE                Also write a chart
  --baseline FILE           Compare the ratios with an earlier --json run, and exit with 1
  --max-regression PERCENT  if one has fallen by more than this (10)

Parsers: ${PARSER_NAMES.map((name) => `"${name}"`).join(' ')}
Documents: ${DOCUMENT_NAMES.join(' ')}`;

/** @type {(condition: unknown, complaint: string) => asserts condition} */
function demand(condition, complaint) {
  if (!condition) throw new Error(complaint);
}

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      quick: { type: 'boolean' },
      parser: { type: 'string', multiple: true },
      document: { type: 'string', multiple: true },
      schema: { type: 'string' },
      rounds: { type: 'string' },
      service: { type: 'boolean' },
      json: { type: 'boolean' },
      svg: { type: 'string' },
      baseline: { type: 'string' },
      'max-regression': { type: 'string' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return console.log(USAGE);

  const { quick } = values;
  const parsers = values.parser ?? (quick ? ['expat-sax', 'easysax', 'saxes'] : PARSER_NAMES);
  const standard = quick ? ['gl.xml', 'nes96.xml', 'message.xml'] : DOCUMENT_NAMES;
  const names = values.document ?? (positionals.length > 0 ? [] : standard);
  const rounds = Number(values.rounds ?? (quick ? 1 : 3));
  const tolerance = Number(values['max-regression'] ?? 10);
  for (const name of parsers) demand(PARSER_NAMES.includes(name), `unknown parser "${name}"`);
  for (const name of names) demand(DOCUMENT_NAMES.includes(name), `unknown document "${name}"`);
  for (const file of positionals) demand(existsSync(fromUser(file)), `there is no file ${file}`);
  demand(Number.isInteger(rounds) && rounds > 0, '--rounds takes a positive integer');
  demand(tolerance >= 0, '--max-regression takes a percentage, such as 10');
  demand(values.baseline || !values['max-regression'], '--max-regression needs --baseline');
  const baseline = values.baseline && ratiosIn(readFileSync(fromUser(values.baseline), 'utf8'));

  installManifest(new URL('.', import.meta.url));
  const documents = await obtainDocuments(names);
  for (const file of positionals)
    documents.push({
      name: documentName(file, [...names, ...positionals]),
      file: fromUser(file),
      group: 'real',
      schema: values.schema && fromUser(values.schema),
    });
  demand(documents.length > 0, 'there is no document to measure');

  const report = await runBenchmark(parsers, documents, rounds);
  if (values.service || (names === DOCUMENT_NAMES && !values.parser)) {
    report.service = await measureService(rounds);
  }
  console.log(values.json ? JSON.stringify(report, null, 2) : toMarkdown(report));
  if (values.svg) writeFileSync(fromUser(values.svg), toSvg(report));
  if (report.failures.some(({ parser }) => parser.startsWith('expat-sax'))) process.exitCode = 1;
  if (baseline && !passesGate(report.ratios, baseline, tolerance, console.error))
    process.exitCode = 1;
}

main().catch((error) => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 2;
});
