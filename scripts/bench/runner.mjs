// Starts the measuring processes, one at a time, and gathers their results.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { describeMachine, megabytesPerSecond, quantile } from '../../dist/bench.js';
import { compile, expatLibrary } from '../build/sources.mjs';
import { cacheDirectory, root } from '../toolchain.mjs';
import { CONTENDERS } from './contenders.mjs';
import { obtainPugixml } from './documents.mjs';
import { MAKERS } from './makers.mjs';
import { computeRatios } from './ratios.mjs';

/** @type {Record<string, () => string>} each compiles a program that speaks like measure.mjs */
const CEILINGS = {
  'ceiling: stock expat in C'() {
    const { flags, sources } = expatLibrary('stock');
    return buildCeiling('expat', sources, flags, []);
  },
  'ceiling: pugixml in C++'() {
    const { include, library } = obtainPugixml();
    return buildCeiling(
      'pugixml',
      [],
      [`-I${include}`],
      [library, `-Wl,-rpath,${path.dirname(library)}`],
    );
  },
};
export const PARSER_NAMES = [CONTENDERS, MAKERS, CEILINGS].flatMap((table) => Object.keys(table));

const here = path.join(root, 'scripts', 'bench');
/** Some of the peers take half a minute for a larger one. */
const LARGEST_FOR_OBJECTS = 10e6;
const BUN = path.join(here, 'node_modules', '@oven', 'bun-linux-x64', 'bin', 'bun');

/** @typedef {import('./documents.mjs').Document} Document */
/** @typedef {{ times: number[], elements: number, peakBytes: number | null }} Measurement */

/** @type {Record<string, string>} */
const programs = {};

/** @type {(name: string, sources: string[], flags: string[], link: string[]) => string} */
function buildCeiling(name, sources, flags, link) {
  const own = ['main.cc', `${name}.cc`].map((file) => path.join(here, 'ceilings', file));
  return compile(
    path.join(cacheDirectory, 'ceilings', name, 'ceiling'),
    [...own, ...sources],
    ['-O3', ...flags],
    { link },
  );
}

/**
 * @param {string} parser
 * @param {Document} document
 * @param {number} milliseconds
 * @returns {Measurement}
 */
function measure(parser, document, milliseconds) {
  const { file, faulty } = document;
  /** @type {string[]} */
  const [command, ...args] = CEILINGS[parser]
    ? [(programs[parser] ??= CEILINGS[parser]())]
    : [parser.startsWith('Bun') ? BUN : process.execPath, path.join(here, 'measure.mjs'), parser];
  args.push((parser.includes('fault') && faulty) || file, `${milliseconds}`);
  if (!CEILINGS[parser]) args.push(JSON.stringify(document));
  const { status, stdout, stderr } = spawnSync(command, args, {
    encoding: 'utf8',
  });
  if (status === 0) return JSON.parse(stdout);
  throw new Error(/^\w*(?:Error|Exception).*/m.exec(stderr)?.[0] ?? `exit status ${status}`);
}

/** The median time of `require()` in a new process, which for us includes the addon. */
function measureLoading() {
  const load =
    'const t = performance.now(); require(process.argv[1]); const d = performance.now() - t; console.log(d)';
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
  if (parser.startsWith('xmllint') && (statSync(file).size < 1e6 || spawnSync('xmllint').error))
    return false;
  if (parser.includes('schema')) return schema !== undefined;
  if (group === 'schema') return parser === 'expat-sax, compact';
  if (form) return ['expat-sax', 'saxes', ...(form.namespaces ? [] : ['easysax'])].includes(parser);
  if (parser.endsWith('WebAssembly') && !existsSync(path.join(root, 'prebuilds', 'wasm')))
    return false;
  if (parser.startsWith('Bun') && !existsSync(BUN)) return false;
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
 * @param {{ milliseconds: number, rounds: number }} effort
 * @returns {import('./ratios.mjs').Report}
 */
export function runBenchmark(parsers, given, { milliseconds, rounds }) {
  /** @type {Pick<import('./ratios.mjs').Report, 'documents' | 'results' | 'failures'>} */
  const report = { documents: [], results: [], failures: [] };
  for (const document of given) {
    const { name, group, file } = document;
    const bytes = statSync(file).size;
    const { elements } = measure('expat-sax', document, 0);
    report.documents.push({ name, group, bytes, elements });
    console.error(`Measuring ${JSON.stringify(name)}`);

    /** @type {Map<string, Measurement[]>} */
    const measured = new Map(
      parsers.filter((parser) => applies(parser, document)).map((parser) => [parser, []]),
    );
    // Rounds take the parsers in turn, so that a noisy minute does not fall on one of them.
    for (let round = 0; round < rounds; round++) {
      for (const [parser, measurements] of measured) {
        try {
          const measurement = measure(parser, document, milliseconds);
          if (measurement.elements !== elements) {
            throw new Error(`it counted ${measurement.elements} elements, not ${elements}`);
          }
          measurements.push(measurement);
        } catch (error) {
          report.failures.push({
            parser,
            document: name,
            reason: /** @type {Error} */ (error).message,
          });
          measured.delete(parser);
        }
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
        peakMegabytes:
          Math.max(...measurements.map(({ peakBytes }) => peakBytes ?? 0)) / 1e6 || null,
      });
    }
  }
  const machine = describeMachine();
  return { machine, ...report, ratios: computeRatios(report), loadMilliseconds: measureLoading() };
}
