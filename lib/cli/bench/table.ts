// Lays out figures as a Markdown table, which also reads well on a terminal.

/** A file's name must stay text, in Markdown and on a terminal. */
export function asText(text: string): string {
  return text.replace(/[|\\<>[\]`*]/g, '\\$&').replace(/[\p{Cc}\p{Bidi_Control}]/gu, '?');
}

/** The first row is the header. */
export function table(rows: string[][]): string {
  const cells = rows.map((row) => row.map(asText));
  const widths = cells[0].map((_, i) => Math.max(3, ...cells.map((row) => row[i].length)));
  const rule = widths.map((width, i) =>
    i === 0 ? '-'.repeat(width) : `${'-'.repeat(width - 1)}:`,
  );
  const pad = (text: string, i: number): string =>
    i === 0 ? text.padEnd(widths[i]) : text.padStart(widths[i]);
  return [cells[0], rule, ...cells.slice(1)]
    .map((row) => `| ${row.map(pad).join(' | ')} |`)
    .join('\n');
}
