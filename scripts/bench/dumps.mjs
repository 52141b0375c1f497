// The benchmark of dumps: npm run bench:dumps -- [fields] [skipping] [commands] [huge]
import { execFileSync, spawnSync } from 'node:child_process';
import {
  createReadStream,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { createGunzip, gzipSync } from 'node:zlib';
import { measureRound, megabytesPerSecond } from '../../dist/bench.js';
import { installManifest } from '../build/manifest.mjs';
import { root } from '../toolchain.mjs';
import { ours } from './contenders.mjs';
import { obtainDocuments } from './documents.mjs';
import { dumpFile, DUMPS } from './dump-shapes.mjs';

const here = (/** @type {string} */ name) => fileURLToPath(new URL(name, import.meta.url));
const GENERATED = Object.keys(DUMPS).filter((name) => DUMPS[name].make);
const scratch = mkdtempSync(path.join(tmpdir(), 'expat-sax-bench-'));

/** @type {(names: string[], measure: (name: string) => Promise<Record<string, number>>) => Promise<void>} */
async function printTable(names, measure) {
  /** @type {Record<string, number>[]} */
  const rows = [];
  for (const name of names) rows.push(await measure(name));
  const columns = Object.keys(rows[0]);
  const means = columns.map((key) =>
    Math.exp(rows.reduce((sum, row) => sum + Math.log(row[key]), 0) / rows.length),
  );
  const line = (/** @type {string} */ name, /** @type {number[]} */ values) => [
    name,
    ...values.map((value) => value.toFixed(value < 20 ? 2 : 0)),
  ];
  const lines = [
    ['', ...columns],
    ['', ...columns].map(() => '---'),
    ...rows.map((row, i) => line(names[i], Object.values(row))),
    line('Geometric mean', means),
  ];
  console.log(`${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n`);
}

/**
 * Returns the speeds of some rows of dump-rows.mjs, of which the first `alike` must give the same.
 * @type {(dump: string, names: string[], alike: number) => Promise<number[]>}
 */
async function speedsOf(dump, names, alike) {
  const file = DUMPS[dump].make ? dumpFile(dump, 10) : (await obtainDocuments([dump]))[0].file;
  const { size } = statSync(file);
  const round = await measureRound(
    names.map((name) => ({ name, script: here('dump-rows.mjs'), task: { name, dump, file } })),
    size,
  );
  const results = [...round].map(([name, result]) => {
    if (typeof result === 'string') throw new Error(`${name} on ${dump}: ${result}`);
    return result;
  });
  if (results.slice(0, alike).some(({ count }) => count !== results[0].count))
    throw new Error(`the rows of ${dump} differ`);
  return results.map(({ times }) => megabytesPerSecond(size, times));
}

/**
 * Runs each three times in turn, and returns the median times in milliseconds.
 * @param {(() => unknown)[]} actions
 */
async function timesOf(...actions) {
  const times = actions.map(() => /** @type {number[]} */ ([]));
  for (let round = 0; round < 3; round++) {
    for (const [i, action] of actions.entries()) {
      const start = performance.now();
      await action();
      times[i].push(performance.now() - start);
    }
  }
  return times.map((list) => list.sort((a, b) => a - b)[1]);
}

const command =
  (/** @type {string[]} */ ...args) =>
  () =>
    void execFileSync(process.execPath, [path.join(root, 'dist/cli.js'), ...args], {
      stdio: 'pipe',
    });
const drain = async (/** @type {AsyncIterable<unknown>} */ items) => {
  for await (const item of items) void item;
};

/** @param {string} name */
async function measureCommands(name) {
  const { record, fields } = DUMPS[name];
  const file = dumpFile(name, 200);
  const [one, other, packed, parts] = ['one', 'other', 'dump.gz', 'parts'].map((each) =>
    path.join(scratch, each),
  );
  const compare = () => {
    if (!readFileSync(one).equals(readFileSync(other)))
      throw new Error(`the outputs for ${name} differ`);
  };
  const python = ['python3', '/usr/bin/python3'].find(
    (each) => spawnSync(each, ['-c', 'import lxml']).status === 0,
  );
  if (!python) throw new Error('the benchmark needs Python with lxml');
  const flags = Object.entries(fields).map(
    ([key, given]) => `--field=${key}${Array.isArray(given) ? '[]' : ''}=${given}`,
  );
  const [csv, lxml] = await timesOf(
    command('records', file, record, '--csv', '--output', one, ...flags),
    () => execFileSync(python, [here('rows_lxml.py'), file, record, JSON.stringify(fields), other]),
  );
  compare();
  const [single, double] = await timesOf(
    command('records', file, record, '--output', one),
    command('records', file, record, '--output', other, '--jobs=2'),
  );
  compare();
  const [stats, split] = await timesOf(command('stats', file), () => {
    rmSync(parts, { recursive: true, force: true });
    command('split', file, record, '--bytes=50000000', '--into', parts)();
  });
  writeFileSync(packed, gzipSync(readFileSync(dumpFile(name, 60))));
  const [unpacking, parsing, both] = await timesOf(
    () =>
      drain(
        createReadStream(packed, { highWaterMark: 1 << 19 }).pipe(
          createGunzip({ chunkSize: 1 << 19 }),
        ),
      ),
    () => drain(ours().records(dumpFile(name, 60), record)),
    () => drain(ours().records(packed, record, { decompress: true })),
  );
  return {
    '`--csv` ÷ lxml': lxml / csv,
    '`--jobs 2` ÷ 1': single / double,
    '`split` ÷ `stats`': stats / split,
    'gzip ÷ its slower half': Math.max(unpacking, parsing) / both,
  };
}

/** Runs in a process of its own, so that the memory is that of the reading. */
async function readHugeDump(
  /** @type {ReturnType<typeof ours>} */ { records },
  /** @type {string} */ file,
) {
  let [last, lastButOne] =
    /** @type {import('../../dist/index.js').RecordDetails<unknown>[]} */ ([]);
  for await (const record of records(file, 'page', { details: true, onBadRecord() {} }))
    [lastButOne, last] = [last, record];
  const megabytes = process.resourceUsage().maxRSS / 1000;
  const start = performance.now();
  const resumed = records(file, 'page', { details: true, from: lastButOne.checkpoint() });
  const { value } = await resumed.next();
  const milliseconds = performance.now() - start;
  await resumed.return();
  console.log(
    JSON.stringify({ megabytes, milliseconds, xml: value?.xml, start: last.start, end: last.end }),
  );
}

/** @type {Record<string, () => Promise<void>>} */
const PARTS = {
  fields: () =>
    printTable(Object.keys(DUMPS), async (dump) => {
      const [fields, byHand, saxes, events, ranges] = await speedsOf(
        dump,
        ['fields', 'by hand', 'by hand on saxes', 'events', 'ranges'],
        3,
      );
      return {
        '`fields`, MB/s': fields,
        '÷ by hand': fields / byHand,
        '÷ saxes': fields / saxes,
        '`ranges`, MB/s': ranges,
        '÷ events': ranges / events,
      };
    }),
  skipping: () =>
    printTable(GENERATED, async (dump) => {
      const [plain, clean, few, all] = await speedsOf(
        dump,
        ['records', 'onBadRecord', 'one in 100 bad', 'all bad'],
        2,
      );
      return {
        '`records`, MB/s': plain,
        'with `onBadRecord`': clean / plain,
        '1% bad': few / plain,
        'all bad': all / plain,
      };
    }),
  commands: () => printTable(GENERATED, measureCommands),
  async huge() {
    const file = dumpFile('wikipedia', 5000);
    try {
      const script = `(${readHugeDump})(require(process.argv[1]), process.argv[2])`;
      const { megabytes, milliseconds, xml, start, end } = JSON.parse(
        String(execFileSync(process.execPath, ['-e', script, root, file])),
      );
      const bytes = Buffer.concat(await createReadStream(file, { start, end: end - 1 }).toArray());
      if (String(bytes) !== xml) throw new Error('the offsets of the last record are wrong');
      console.log(
        `5 GB: ${megabytes.toFixed(0)} MB of memory; resuming at byte ${start} takes ${milliseconds.toFixed(0)} ms\n`,
      );
    } finally {
      rmSync(file);
    }
  },
};

try {
  installManifest(new URL('.', import.meta.url));
  const wanted = process.argv.slice(2);
  for (const name of wanted.length > 0 ? wanted : Object.keys(PARTS)) await PARTS[name]();
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
