// A benchmark is judged by ratios between parsers within one run, which hardly depend on the machine.
import { cpus } from 'node:os';
import { basename } from 'node:path';

/** How many times as fast a parser is as another. A list of these is what a baseline stores. */
export interface Ratio {
  parser: string;
  against: string;
  byDocument: Record<string, number>;
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];
}

export function describeMachine(): string {
  const { platform, arch, versions } = process;
  return `${cpus()[0]?.model.trim()}, ${cpus().length} cores, ${platform}-${arch}, Node ${versions.node}`;
}

/** A file goes by its name alone unless another has that too, so that a baseline fits any checkout. */
export function documentName(file: string, all: string[]): string {
  return all.filter((other) => basename(other) === basename(file)).length > 1
    ? file
    : basename(file);
}

/** Returns the ratios of an earlier run with `--json`. */
export function ratiosIn(json: string): Ratio[] {
  const isRatio = (ratio?: Partial<Ratio>): boolean =>
    typeof ratio?.byDocument === 'object' &&
    Object.values(ratio.byDocument ?? [0]).every((value) => typeof value === 'number' && value > 0);
  try {
    const { ratios } = JSON.parse(json.replace(/^\uFEFF/, '')) as { ratios: Ratio[] };
    if (ratios.every(isRatio)) return ratios;
  } catch {
    // The message below says more than that of JSON.parse() would.
  }
  throw new Error('the baseline is not the output of a run with --json');
}

/** Compares each ratio's geometric mean over the documents that both runs have. */
export function compareWithBaseline(
  current: Ratio[],
  baseline: Ratio[],
): { label: string; lossPercent: number }[] {
  return current.flatMap(({ parser, against, byDocument }) => {
    const before = baseline.find((ratio) => ratio.parser === parser && ratio.against === against);
    const changes = Object.entries(before?.byDocument ?? {})
      .filter(([name]) => Object.hasOwn(byDocument, name))
      .map(([name, ratio]) => byDocument[name] / ratio);
    if (changes.length === 0) return [];
    return [
      { label: `${parser} against ${against}`, lossPercent: 100 * (1 - geometricMean(changes)) },
    ];
  });
}

/** Returns the documents of the baseline that this run lacks, and its ratios that this run lacks. */
function missingFrom(current: Ratio[], baseline: Ratio[]): [string[], string[]] {
  const documentsOf = (ratios: Ratio[]): string[] =>
    ratios.flatMap(({ byDocument }) => Object.keys(byDocument));
  const labelsOf = (ratios: Ratio[]): string[] =>
    ratios
      .filter((ratio) => documentsOf([ratio]).length > 0)
      .map(({ parser, against }) => `${parser} against ${against}`);
  const lacking = (of: (ratios: Ratio[]) => string[]): string[] =>
    [...new Set(of(baseline))].filter((name) => !of(current).includes(name));
  return [lacking(documentsOf), lacking(labelsOf)];
}

/**
 * Prints a line for each ratio, and for all that was not compared. Returns whether every document of the
 * baseline was measured, and no ratio has fallen by more than `tolerance` percent.
 */
export function passesGate(
  current: Ratio[],
  baseline: Ratio[],
  tolerance: number,
  print: (line: string) => void,
): boolean {
  const changes = compareWithBaseline(current, baseline);
  const [documents, ratios] = missingFrom(current, baseline);
  for (const name of documents) print(`MISSING: the baseline's document ${name} was not measured`);
  for (const label of ratios) print(`not compared: ${label}, which this run lacks`);
  if (changes.length === 0) print('this run and the baseline have no ratio in common');
  for (const { label, lossPercent } of changes) {
    print(
      `${lossPercent > tolerance ? 'REGRESSION' : 'ok'}: ${label}: ${(-lossPercent).toFixed(1)}%`,
    );
  }
  return (
    changes.length > 0 &&
    documents.length === 0 &&
    changes.every(({ lossPercent }) => lossPercent <= tolerance)
  );
}
