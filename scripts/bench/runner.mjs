// Chooses the rows for each document, has them measured as `expat-sax bench` does, and gathers the results.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { describeMachine, measureRound, megabytesPerSecond, quantile } from '../../dist/bench.js';
import { root } from '../toolchain.mjs';
import { CONTENDERS } from './contenders.mjs';
import { MAKERS } from './makers.mjs';
import { computeRatios } from './ratios.mjs';

export const PARSER_NAMES = [CONTENDERS, MAKERS].flatMap((table) => Object.keys(table));

const here = path.join(root, 'scripts', 'bench');
/** Some of the peers take half a minute for a larger one. */
const LARGEST_FOR_OBJECTS = 10e6;
const BUN = path.join(here, 'node_modules', '@oven', 'bun-linux-x64', 'bin', 'bun');

/** @typedef {import('./documents.mjs').Document} Document */
/** @typedef {import('../../dist/bench.js').Measurement} Measurement */

/** @type {(parsers: string[], document: Document) => ReturnType<typeof measureRound>} */
function measure(parsers, document) {
  const script = path.join(here, 'measure.mjs');
  const rows = parsers.map((name) => ({
    name,
    script,
    task: { name, document },
    execPath: name.startsWith('Bun') ? BUN : undefined,
  }));
  return measureRound(rows, statSync(document.file).size);
}

/** The median time to `require()` a parser and parse one message in a new process. For us that includes the addon. */
function measureLoading() {
  const load =
    'const t = performance.now(), { parseString, SaxesParser } = require(process.argv[1]), xml = "<a>x</a>";' +
    'parseString ? parseString(xml, {}) : new SaxesParser().write(xml).close(); const d = performance.now() - t; console.log(d)';
  const { resolve } = createRequire(import.meta.url);
  const modules = Object.entries({ 'expat-sax': resolve(root), saxes: resolve('saxes') });
  const rounds = Array.from({ length: 15 }, () =>
    modules.map(([, file]) => Number(spawnSync(process.execPath, ['-e', load, file]).stdout)),
  );
  return Object.fromEntries(
    modules.map(([name], i) => [
      name,
      quantile(
        rounds.map((round) => round[i]),
        0.5,
      ),
    ]),
  );
}

/** @type {(parser: string, document: Document) => boolean} */
function applies(parser, { hasDtd, group, form, faulty, file, schema }) {
  if (parser.includes('schema')) return schema !== undefined;
  if (group === 'schema') return parser === 'expat-sax, compact';
  if (form) return ['expat-sax', 'saxes', ...(form.namespaces ? [] : ['easysax'])].includes(parser);
  if (parser.endsWith('WebAssembly') && !existsSync(path.join(root, 'prebuilds', 'wasm')))
    return false;
  if (parser.startsWith('Bun') && !existsSync(BUN)) return false;
  // The function events() cannot be told a document's entities.
  if (parser.endsWith('events()') && file.endsWith('.rdf')) return false;
  if (parser.includes('edit')) return group === 'real';
  if (Object.hasOwn(MAKERS, parser)) {
    return group !== 'variant' && statSync(file).size < LARGEST_FOR_OBJECTS;
  }
  if (parser.endsWith('validating')) return hasDtd === true;
  if (parser.includes('fault')) return faulty !== undefined;
  if (parser.endsWith('parseString')) return group === 'message';
  return group !== 'message' || !parser.includes('(');
}

/**
 * @param {string[]} parsers
 * @param {Document[]} given
 * @param {number} rounds
 * @returns {Promise<import('./ratios.mjs').Report>}
 */
export async function runBenchmark(parsers, given, rounds) {
  /** @type {Pick<import('./ratios.mjs').Report, 'documents' | 'results' | 'failures'>} */
  const report = { documents: [], results: [], failures: [] };
  for (const document of given) {
    const { name, group, file } = document;
    const bytes = statSync(file).size;
    report.documents.push({ name, group, bytes });
    console.error(`Measuring ${JSON.stringify(name)}`);

    /** @type {Map<string, Measurement[]>} */
    const measured = new Map(
      parsers.filter((parser) => applies(parser, document)).map((parser) => [parser, []]),
    );
    /** Every row must count what the first does. @type {number | undefined} */
    let expected;
    for (let round = 0; round < rounds; round++) {
      for (const [parser, result] of await measure([...measured.keys()], document)) {
        if (typeof result === 'object' && result.count === (expected ??= result.count)) {
          measured.get(parser)?.push(result);
          continue;
        }
        const reason =
          typeof result === 'string' ? result : `it counted ${result.count}, not ${expected}`;
        report.failures.push({ parser, document: name, reason });
        measured.delete(parser);
      }
    }

    for (const [parser, measurements] of measured) {
      const times = measurements.flatMap((measurement) => measurement.times);
      const median = quantile(times, 0.5);
      report.results.push({
        parser,
        document: name,
        megabytesPerSecond: megabytesPerSecond(bytes, times),
        spread: (quantile(times, 0.75) - quantile(times, 0.25)) / median,
        peakMegabytes: Math.max(...measurements.map(({ peakBytes }) => peakBytes)) / 1e6,
      });
    }
  }
  const machine = describeMachine();
  return { machine, ...report, ratios: computeRatios(report), loadMilliseconds: measureLoading() };
}
