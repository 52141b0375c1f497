// The command `expat-sax bench`: it measures each file, then prints the report and holds it to a baseline.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Reading } from './drivers';
import {
  describeMachine,
  documentName,
  passesGate,
  quantile,
  ratiosIn,
  type Ratio,
} from './ratios';
import { asText, table } from './table';
import { parse } from '../../parse';
import type { Options } from '../../reader/options';
import type { InputSource } from '../../sax/input-source';
import { bytesOf } from '../input-file';
import { printable } from '../../messages/printable';
import type { Flags } from '../flags';
import type { Printer } from '../printer';
import { EVENTS, HANDLER, installedVersion, OBJECTS, PEERS, REFERENCE } from './contenders';
import { megabytesPerSecond } from './sampler';
import { measureRound } from './turns';

export class Benchmark {
  private readonly rounds: number;
  private readonly tolerance: number;
  private readonly baseline: Ratio[] | null;
  private readonly ours: string[];
  private readonly report = {
    machine: describeMachine(),
    peers: {} as Record<string, string>,
    documents: [] as { name: string; bytes: number; elements: number }[],
    results: [] as { parser: string; document: string; megabytesPerSecond: number }[],
    failures: [] as { parser: string; document: string; reason: string }[],
    ratios: [] as Ratio[],
  };

  /** This throws if the command line is wrong. */
  constructor(
    private readonly files: string[],
    private readonly flags: Flags,
    private readonly printer: Printer,
  ) {
    const { rounds = '5', baseline, 'max-regression': tolerance, handler } = flags;
    if (!/^[1-9]\d*$/.test(rounds)) throw new Error('--rounds takes a positive integer');
    if (!/^\d+(\.\d+)?$/.test(tolerance ?? '0')) {
      throw new Error('--max-regression takes a percentage, such as 10');
    }
    if (tolerance && baseline === undefined) throw new Error('--max-regression needs --baseline');
    [this.rounds, this.tolerance] = [Number(rounds), Number(tolerance ?? 15)];
    this.baseline = baseline === undefined ? null : ratiosIn(readFileSync(baseline, 'utf8'));
    this.ours = handler === undefined ? [EVENTS, OBJECTS] : [HANDLER];

    const { peers, ratios } = this.report;
    for (const parser of this.ours) {
      for (const [peer, { rival }] of Object.entries(PEERS)) {
        const version =
          rival === (parser === HANDLER ? EVENTS : parser) ? installedVersion(peer) : null;
        if (version === null) continue;
        peers[peer] = version;
        ratios.push({ parser, against: peer, byDocument: {} });
      }
      ratios.push({ parser, against: REFERENCE, byDocument: {} });
    }
  }

  private get rows(): string[] {
    return [...this.ours, ...Object.keys(this.report.peers), REFERENCE];
  }

  async measure(source: InputSource, given: Options, file: string): Promise<void> {
    const { decompress, onProgress, ...options } = given;
    const { report, flags } = this;
    const bytes = await buffer(bytesOf(source, { decompress, onProgress }));
    const tally = { elements: 0, length: 0 };
    const errorHandler = { warning() {} };
    parse(bytes, new Reading(tally), { ...options, errorHandler, systemId: source.getSystemId() });
    const { elements } = tally;
    const document = documentName(file, this.files);
    report.documents.push({ name: document, bytes: bytes.length, elements });

    const speeds = new Map(this.rows.map((row) => [row, [] as number[]]));
    for (let round = 1; round <= this.rounds; round++) {
      this.printer.showProgress(`${document}: round ${round} of ${this.rounds}`);
      const script = join(__dirname, 'bench-worker.js');
      const rows = [...speeds.keys()].map((row) => ({
        name: row,
        script,
        task: { row, bytes, flags },
      }));
      for (const [parser, result] of await measureRound(rows, bytes.length)) {
        // The reference is no parser, and our reader gives a handler every element, or throws.
        const isExempt = parser === REFERENCE || parser === HANDLER;
        if (typeof result === 'object' && (isExempt || result.count === elements)) {
          speeds.get(parser)?.push(megabytesPerSecond(bytes.length, result.times));
          continue;
        }
        speeds.delete(parser);
        const reason =
          typeof result === 'string'
            ? result.split('\n')[0]
            : `it counted ${result.count} elements, not ${elements}`;
        report.failures.push({ parser, document, reason });
      }
    }
    for (const [parser, own] of speeds) {
      report.results.push({ parser, document, megabytesPerSecond: quantile(own, 0.5) });
    }
    for (const ratio of report.ratios) {
      const [own, other] = [speeds.get(ratio.parser), speeds.get(ratio.against)];
      if (!own || !other) continue;
      const median = quantile(
        own.map((speed, round) => speed / other[round]),
        0.5,
      );
      ratio.byDocument = { ...ratio.byDocument, [document]: median };
    }
  }

  /** Returns whether our own rows have all been measured, and none has fallen behind the baseline. */
  finish(): boolean {
    const { report, printer, baseline } = this;
    if (report.documents.length === 0) return false;
    void (this.flags.json
      ? printer.printJson(JSON.stringify(report))
      : printer.print(this.toMarkdown()));
    const print = (line: string): void => printer.printMessage(printable(line));
    for (const { parser, document, reason } of report.failures) {
      print(`${parser} failed on ${document}: ${reason}`);
    }
    const isFast = baseline === null || passesGate(report.ratios, baseline, this.tolerance, print);
    return isFast && !report.failures.some(({ parser }) => this.ours.includes(parser));
  }

  private toMarkdown(): string {
    const { machine, peers, documents, results, ratios } = this.report;
    const names = documents.map(({ name }) => name);
    const figures = (entries: [string, number][], digits: number): string[] =>
      names.map((name) => new Map(entries).get(name)?.toFixed(digits) ?? 'failed');
    const ratioRows = ratios.map(({ parser, against, byDocument }) => [
      `${parser} ÷ ${against}`,
      ...figures(Object.entries(byDocument), 2),
    ]);
    const speedRows = this.rows.map((row) => [
      `${row} ${peers[row] ?? ''}`.trimEnd(),
      ...figures(
        results
          .filter(({ parser }) => parser === row)
          .map((result) => [result.document, result.megabytesPerSecond]),
        0,
      ),
    ]);
    return [
      `${asText(machine)}.`,
      table([['Ratio of speeds', ...names], ...ratioRows]),
      table([['MB/s', ...names], ...speedRows]),
    ].join('\n\n');
  }
}
