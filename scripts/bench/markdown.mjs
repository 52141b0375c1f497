/** @typedef {import('./ratios.mjs').Report} Report */

/**
 * A file name must stay text, in Markdown and on a terminal.
 * @param {string} text
 */
const cell = (text) => text.replace(/[|\\<>[\]`*]/g, '\\$&').replace(/\p{Cc}/gu, '?');

/** @param {string[][]} rows the first is the header */
function table(rows) {
  const cells = rows.map((row) => row.map(cell));
  const widths = cells[0].map((_, i) => Math.max(3, ...cells.map((row) => row[i].length)));
  const rule = widths.map((width, i) =>
    i === 0 ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`,
  );
  /** @type {(text: string, i: number) => string} */
  const pad = (text, i) => (i === 0 ? text.padEnd(widths[i]) : text.padStart(widths[i]));
  return [cells[0], rule, ...cells.slice(1)]
    .map((row) => `| ${row.map(pad).join(' | ')} |`)
    .join('\n');
}

/** @param {Report} report */
export function toMarkdown({ machine, documents, results, failures, ratios, loadMilliseconds }) {
  const names = documents.map(({ name }) => name);
  const ratioRows = ratios.map(({ parser, against, mean, byDocument }) => [
    `${parser} ÷ ${against}`,
    ...[mean, ...names.map((name) => byDocument[name])].map((ratio) => ratio?.toFixed(2) ?? ''),
  ]);

  const speedRows = [...new Set(results.map(({ parser }) => parser))].map((parser) => {
    const own = results.filter((result) => result.parser === parser);
    const speeds = names.map((name) => {
      const result = own.find(({ document }) => document === name);
      return result
        ? `${result.megabytesPerSecond.toFixed(0)} ±${(50 * result.spread).toFixed(0)}%`
        : '';
    });
    const peak = Math.max(...own.map(({ peakMegabytes }) => peakMegabytes ?? 0));
    return [parser, ...speeds, peak ? peak.toFixed(0) : ''];
  });

  const loads = Object.entries(loadMilliseconds).map(
    ([name, time]) => `${name} ${time.toFixed(1)} ms`,
  );
  return [
    `${machine}.`,
    table([['Ratio of speeds', 'mean', ...names], ...ratioRows]),
    table([['MB/s', ...names, 'peak MB'], ...speedRows]),
    `Loading: ${loads.join(', ')}.`,
    ...failures.map(({ parser, document, reason }) =>
      cell(`${parser} failed on ${document}: ${reason}`),
    ),
  ].join('\n\n');
}
