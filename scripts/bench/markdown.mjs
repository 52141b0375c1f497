import { asText, geometricMean, table } from '../../dist/bench.js';

/** @typedef {import('./ratios.mjs').Report} Report */

/**
 * @param {Report} report
 * @param {string[]} groups a mean is over the first of them
 */
function tablesOf({ documents, results, ratios }, groups) {
  const shown = documents.filter(({ group }) => groups.includes(group));
  const names = shown.map(({ name }) => name);
  if (names.length === 0) return [];
  const counted = shown.filter(({ group }) => group === groups[0]).map(({ name }) => name);
  const ratioRows = ratios.map(({ parser, against, byDocument }) => {
    const known = counted.map((name) => byDocument[name]).filter(Boolean);
    const mean = known.length > 0 ? geometricMean(known) : undefined;
    const row = [mean, ...names.map((name) => byDocument[name])];
    return [`${parser} ÷ ${against}`, ...row.map((ratio) => ratio?.toFixed(2) ?? '')];
  });

  const speedRows = [...new Set(results.map(({ parser }) => parser))].map((parser) => {
    const own = results.filter(
      (result) => result.parser === parser && names.includes(result.document),
    );
    const speeds = names.map((name) => {
      const result = own.find(({ document }) => document === name);
      return result
        ? `${result.megabytesPerSecond.toFixed(0)} ±${(50 * result.spread).toFixed(0)}%`
        : '';
    });
    const peak = Math.max(0, ...own.map(({ peakMegabytes }) => peakMegabytes ?? 0));
    return [parser, ...speeds, peak ? peak.toFixed(0) : ''];
  });

  const hasFigures = (/** @type {string[]} */ row) => row.slice(1).some(Boolean);
  return [
    table([['Ratio of speeds', 'mean', ...names], ...ratioRows.filter(hasFigures)]),
    table([['MB/s', ...names, 'peak MB'], ...speedRows.filter(hasFigures)]),
  ];
}

/** @param {NonNullable<Report['service']>} rows */
function serviceTable(rows) {
  const parsers = [...new Set(rows.flatMap(({ values }) => Object.keys(values)))];
  const figures = rows.map(({ label, values }) => [
    label,
    ...parsers.map((parser) => values[parser]?.toFixed(values[parser] < 100 ? 1 : 0) ?? ''),
  ]);
  return table([['In a service', ...parsers], ...figures]);
}

/** @param {Report} report */
export function toMarkdown(report) {
  const { machine, failures, loadMilliseconds, service } = report;
  const loads = Object.entries(loadMilliseconds).map(
    ([name, time]) => `${name} ${time.toFixed(1)} ms`,
  );
  return [
    `${machine}.`,
    ...tablesOf(report, ['real', 'variant', 'message']),
    ...tablesOf(report, ['shape', 'text']),
    ...tablesOf(report, ['schema']),
    ...(service ? [serviceTable(service)] : []),
    `Loading: ${loads.join(', ')}.`,
    ...failures.map(({ parser, document, reason }) =>
      asText(`${parser} failed on ${document}: ${reason}`),
    ),
  ].join('\n\n');
}
