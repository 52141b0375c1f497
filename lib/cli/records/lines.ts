// Turns records, and bad ones, into the lines that `expat-sax records` writes.
import { messageOf, printable } from '../../messages/printable';
import { DECODED } from '../../records/tracking-finder';
import type { BadRecord, RecordDetails } from '../../records/types';
import { SAXParseException } from '../../sax/exceptions';
import type { Flags } from '../flags';
import { toJson } from '../json-lines';
import { fieldEntriesFrom } from '../object-flags';

const PLAIN_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const FORMULA = /^(\s*[=+@-]|[\t\r])/;
const NEEDS_CARE = /^[\s=+@-]|[",\r\n]|^$/;

export interface Counts {
  rows: number;
  bad: number;
  /** The cells that have been given a leading apostrophe. */
  formulas: number;
}

export class Lines {
  private readonly names: string[];

  constructor(
    private readonly flags: Flags,
    private readonly counts: Counts,
    private readonly isForTerminal: boolean,
  ) {
    this.names = fieldEntriesFrom(flags.field ?? []).map(([name]) => name);
  }

  header(): string {
    return this.flags.csv ? `${this.names.map((name) => this.cell(name)).join()}\r\n` : '';
  }

  row(record: unknown): string {
    const { names, flags } = this;
    this.counts.rows++;
    if (!flags.csv) {
      return `${printable(toJson(flags.details ? withAllDetails(record) : record, flags.typed))}\n`;
    }
    const row = record as Record<string, unknown>;
    let line = this.cell(row[names[0]]);
    for (let i = 1; i < names.length; i++) line += `,${this.cell(row[names[i]])}`;
    return `${line}\r\n`;
  }

  /** `file` is given only if there are several. */
  bad(bad: BadRecord, file: string | undefined): string {
    const { error, start, end, line } = bad;
    const reason = error instanceof SAXParseException ? error.reason : messageOf(error);
    const xml = ((bad as { [DECODED]?: Buffer })[DECODED] ?? bad.bytes)?.toString() ?? null;
    this.counts.bad++;
    return `${printable(JSON.stringify({ file, start, end, line, reason, xml }))}\n`;
  }

  /** An empty text is quoted and null is not, which is how a database tells them apart. */
  private cell(value: unknown): string {
    if (value === null) return '';
    if (Array.isArray(value) && value.length === 0) return '[]';
    let text = typeof value === 'string' ? value : toJson(value, this.flags.typed);
    // JSON has no infinite numbers, so those have become words in quotes.
    if (typeof value === 'number') text = text.replaceAll('"', '');
    if (this.isForTerminal) text = printable(text);
    if (!NEEDS_CARE.test(text)) return text;
    if (!this.flags['exact-cells'] && FORMULA.test(text) && !PLAIN_NUMBER.test(text)) {
      text = `'${text}`;
      this.counts.formulas++;
    }
    return /[",\r\n]|^$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }
}

function withAllDetails(record: unknown): object {
  const details = record as RecordDetails<unknown>;
  const { start, end, problems } = details;
  return { ...details, start, end, problems: problems.map(({ reason }) => reason) };
}
