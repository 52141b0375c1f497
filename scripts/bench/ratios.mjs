// What the benchmark is about: ratios between parsers within one run.
import { geometricMean } from '../../dist/bench.js';

export const PEERS = ['easysax', 'saxen', 'ltx', 'saxes', 'sax', 'sax 2', 'node-expat'];

/**
 * @typedef {object} Result
 * @property {string} parser
 * @property {string} document
 * @property {number} megabytesPerSecond by the total time of all samples
 * @property {number} spread the interquartile range of the samples, as a share of their median
 * @property {number | null} peakMegabytes the process's RSS, with the document in memory
 */

/**
 * @typedef {object} Ratio
 * @property {string} parser
 * @property {string} against
 * @property {Record<string, number>} byDocument
 * @property {number | null} mean geometric, over the real documents
 */

/**
 * @typedef {object} Report
 * @property {string} machine
 * @property {{ name: string, group: string, bytes: number }[]} documents
 * @property {Result[]} results
 * @property {{ parser: string, document: string, reason: string }[]} failures
 * @property {Ratio[]} ratios
 * @property {Record<string, number>} loadMilliseconds
 * @property {{ label: string, values: Record<string, number> }[]} [service] by parser
 */

const COMPARISONS = [
  ['expat-sax', 'saxes'],
  ['expat-sax', 'fastest peer'],
  ['expat-sax', 'easysax'],
  ['expat-sax, parseString', 'saxes'],
  ['expat-sax, fastLane off', 'saxes'],
  ['expat-sax, recover', 'expat-sax'],
  ['expat-sax, recover, a fault in each record', 'saxes'],
  ['expat-sax, namespaces', 'saxes, xmlns'],
  ['expat-sax, validating', 'saxes'],
  ['expat-sax, copying', 'saxes'],
  ['expat-sax, parseAsync(stream)', 'expat-sax, parse(file)'],
  ['expat-sax, WebAssembly', 'saxes'],
  ['expat-sax, WebAssembly', 'fastest peer'],
  ['expat-sax, records', 'saxes'],
  ['expat-sax, compact', 'Bun, compact'],
  ['expat-sax, compact, kept', 'Bun, compact, kept'],
  ['expat-sax, tree', 'Bun, tree'],
  ['expat-sax, compact', 'fast-xml-parser'],
  ['expat-sax, compact, migrated', 'fast-xml-parser'],
  ['expat-sax, compact, prefixes', 'expat-sax, compact'],
  ['expat-sax, schema', 'libxml2-wasm, schema'],
  ['expat-sax, schema, compact', 'expat-sax, compact'],
  ['expat-sax, schema, stringify', 'expat-sax, stringify'],
  ['expat-sax, stringify', 'Bun, stringify'],
  ['expat-sax, stringify', 'fast-xml-parser, builder'],
  ['expat-sax, edit of each start tag', 'saxes'],
  ['expat-sax, edit of each whole record', 'saxes'],
  ['expat-sax, edit of one element', 'saxes'],
  ['expat-sax/saxes', 'saxes'],
  ['expat-sax/sax', 'sax'],
  ['expat-sax/sax', 'sax 2'],
  ['expat-sax/sax, events()', 'sax 2, events()'],
  ['expat-sax/node-expat', 'node-expat'],
];

/**
 * @param {Pick<Report, 'documents' | 'results'>} report
 * @param {string} parser
 * @param {string} against
 * @returns {Ratio}
 */
export function ratioOf({ documents, results }, parser, against) {
  /** @type {(parsers: string[], document: string) => number} */
  const speed = (parsers, document) =>
    Math.max(
      0,
      ...results
        .filter((result) => result.document === document && parsers.includes(result.parser))
        .map((result) => result.megabytesPerSecond),
    );
  const references = against === 'fastest peer' ? PEERS : [against];
  const known = documents
    .map(({ name, group }) => ({
      name,
      group,
      ratio: speed([parser], name) / speed(references, name),
    }))
    .filter(({ ratio }) => ratio > 0 && Number.isFinite(ratio));
  const real = known.filter(({ group }) => group === 'real').map(({ ratio }) => ratio);
  const byDocument = Object.fromEntries(known.map(({ name, ratio }) => [name, ratio]));
  return { parser, against, byDocument, mean: real.length > 0 ? geometricMean(real) : null };
}

/** @param {Pick<Report, 'documents' | 'results'>} report */
export function computeRatios(report) {
  return COMPARISONS.map(([parser, against]) => ratioOf(report, parser, against)).filter(
    ({ byDocument }) => Object.keys(byDocument).length > 0,
  );
}
