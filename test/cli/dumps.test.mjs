import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { recordsSync } from 'expat-sax';
import { expect, test, vi } from 'vitest';
import { cli, run } from '../support/command.mjs';
import { build, DIALECTS } from '../support/dumps.mjs';
import { isPosix, withFiles } from '../support/system.mjs';

const words = (line) => line.split(' ');
const linesOf = (text) =>
  String(text)
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

/** It has 6 MB, and one record in 5,000 lacks its end tag. */
const DUMP = `<!DOCTYPE d [<!ENTITY e "é">]><d>\n${Array.from({ length: 40_000 }, (_, i) => `<r id="${i}"><t>=&e;${'x'.repeat(120)}</t>${i % 5000 === 9 ? '' : '</r>'}\n`).join('')}</d>`;

test('records reads several files with --path, and points to that without it', () => {
  const cwd = withFiles({
    'a.xml': '<d><p>1</p></d>',
    'b.xml.gz': gzipSync('<d><p>2</p><q>3</q></d>'),
  })();
  expect(
    run(words('records a.xml b.xml.gz --path p --path q --shape compact'), '', cwd).stdout,
  ).toBe('"1"\n"2"\n"3"\n');
  expect(run(words('records a.xml b.xml.gz p'), '', cwd)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--path'),
  });
  expect(run(words('records a.xml p --output a.xml'), '', cwd).stderr).toContain(
    'a file of its own',
  );
});

test('--output and --bad get the records and the bad ones, and a line counts both', () => {
  const at = withFiles({
    'd.xml': Buffer.from('\uFEFF<d><p>1</p>\n<p>é&</p><p>3</p></d>', 'utf16le'),
  });
  expect(run(words('records d.xml p --details --output out --bad bad'), '', at())).toEqual({
    status: 0,
    stdout: '',
    stderr: '2 records, 1 bad\n',
  });
  expect(linesOf(readFileSync(at('out')))).toMatchObject([
    { xml: '<p>1</p>', start: 8, end: 24, problems: [] },
    { line: 2 },
  ]);
  expect(linesOf(readFileSync(at('bad')))).toEqual([
    { start: 26, end: 44, line: 2, reason: expect.stringContaining('&'), xml: '<p>é&</p>' },
  ]);
  expect(run(words('records missing.xml p --output out'), '', at()).status).toBe(1);
  expect(linesOf(readFileSync(at('out')))).toHaveLength(2);
});

test('--csv quotes by RFC 4180, and keeps a spreadsheet from running a cell', () => {
  const xml =
    '<d><r a="x,&quot;y&#10;"><b>1</b><b>2</b></r><r a="=1+1"/><r a="-1.5e3"/><r a=""/><r/></d>';
  const args = words('records - r --csv --field a=@a --field 0[]=b');
  expect(run(args, xml)).toEqual({
    status: 0,
    stdout: 'a,0\r\n"x,""y\n","[""1"",""2""]"\r\n\'=1+1,[]\r\n-1.5e3,[]\r\n"",[]\r\n,[]\r\n',
    stderr: expect.stringMatching(/^1 cells/),
  });
  expect(run([...args, '--exact-cells'], xml)).toMatchObject({
    stdout: expect.stringContaining('\n=1+1'),
    stderr: '',
  });
});

test('--omit, --arrays and --objects are the options of those names', () => {
  const { stdout } = run(
    words('records - r --omit c --arrays a --objects b'),
    '<r><a>1</a><b>2</b><c/></r>',
  );
  expect(JSON.parse(stdout)).toEqual({ a: ['1'], b: { '#text': '2' } });
});

test('xml --root reads JSON Lines, and can replace what XML does not allow', () => {
  const { stdout } = run(words('records - p --recover'), '<d><p k="a&#14;">1</p><p/></d>');
  expect(run(words('xml - --root d'), stdout).stderr).toMatch(/line 1: .*--invalid-characters/);
  expect(run(words('xml - --root d --invalid-characters replace'), stdout).stdout).toBe(
    '<d>\n<p k="a\uFFFD">1</p>\n<p/>\n</d>\n',
  );
  expect(run(words('xml - --root d/row'), '{"n":1.10}\r\n\n"x"').stdout).toBe(
    '<d>\n<row><n>1.10</n></row>\n<row>x</row>\n</d>\n',
  );
});

test.each([
  ['with bad records', DUMP, '--bad bad --details'],
  ['as CSV', gzipSync(DUMP), '--bad bad --csv --field id=@id --field t=t'],
  ['with repairs', DUMP, '--recover'],
  [
    'up to a fatal error',
    DUMP.replaceAll('</t>\n', '</t></r>\n').replace('"30000"', '"<"'),
    '--trim',
  ],
  ['up to the cut in an archive', gzipSync(DUMP).subarray(0, -20_000), '--bad bad'],
])('--jobs gives the output of one thread, %s', (_, input, flags) => {
  const [one, three] = [1, 3].map((jobs) => {
    const at = withFiles({ bad: '' });
    return {
      ...run(words(`records - r --jobs ${jobs} ${flags}`), input, at()),
      bad: readFileSync(at('bad'), 'utf8'),
    };
  });
  expect(one.stdout.length).toBeGreaterThan(3e6);
  expect({ ...three, stdout: three.stdout === one.stdout }).toEqual({ ...one, stdout: true });
});

const RESUMABLE = 'records d.xml r --details --output out --bad bad';
const outputsIn = (at) => ['out', 'bad'].map((name) => readFileSync(at(name), 'latin1'));
const sizeOf = (file) => statSync(file, { throwIfNoEntry: false })?.size ?? 0;

test.each([1, 2])(
  'with --checkpoint and %i jobs, a run that is killed several times ends as an unbroken one',
  async (jobs) => {
    const at = withFiles({ 'd.xml': DUMP });
    const { stderr } = run(words(RESUMABLE), '', at());
    const expected = outputsIn(at);
    const args = words(`${RESUMABLE} --checkpoint place --jobs ${jobs}`);
    writeFileSync(at('out'), '');
    for (const share of [0.23, 0.41, 0.58]) {
      const child = spawn(process.execPath, [cli, ...args], { cwd: at(), stdio: 'ignore' });
      const closed = once(child, 'close');
      await vi.waitUntil(() => sizeOf(at('out')) > share * expected[0].length, {
        timeout: 60_000,
        interval: 1,
      });
      child.kill('SIGKILL');
      await closed;
    }
    expect(JSON.parse(readFileSync(at('place'))).outputBytes).toBeGreaterThan(0);
    expect(run([...args, '--trim'], '', at()).stderr).toContain('other files or flags');
    expect(run(args, '', at())).toEqual({ status: 0, stdout: '', stderr });
    expect(outputsIn(at).map((text, i) => text === expected[i])).toEqual([true, true]);
    expect(existsSync(at('place'))).toBe(false);
  },
);

test.skipIf(!isPosix)('after a write has failed, the next run goes on', () => {
  const at = withFiles({ 'd.xml': DUMP });
  run(words(RESUMABLE), '', at());
  const expected = outputsIn(at);
  const args = words(`${RESUMABLE} --checkpoint place`);
  // A limit on the size of files stands for a full disk.
  const limited = spawnSync(
    'sh',
    ['-c', 'ulimit -f 12000; exec "$@"', 'sh', process.execPath, cli, ...args],
    { cwd: at(), encoding: 'utf8' },
  );
  expect(limited).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('cannot write out: EFBIG'),
  });
  expect(existsSync(at('place'))).toBe(true);
  expect(run(args, '', at()).status).toBe(0);
  expect(outputsIn(at).map((text, i) => text === expected[i])).toEqual([true, true]);
});

test.each(Object.keys(DIALECTS))(
  'split writes documents that together have the records, with their own bytes: %s',
  (dialect) => {
    const { bytes, options } = build({
      dialect,
      contents: [0, 1, 2, 3, 4, 1, 0],
      groupSize: 2,
      separator: '\n',
    });
    const at = withFiles({ 'd.xml': bytes });
    const flags = Object.keys(options).map((name) => `--${name}`);
    expect(
      run([...words('split d.xml rec --records 3 --into parts'), ...flags], '', at()),
    ).toMatchObject({ status: 0 });
    const read = (input) =>
      [...recordsSync(input, 'rec', { ...options, details: true })].map(
        ({ value, ancestors, start, end }) => [value, ancestors, input.subarray(start, end)],
      );
    const parts = readdirSync(at('parts')).map((name) => read(readFileSync(at(`parts/${name}`))));
    expect(parts.map(({ length }) => length)).toEqual([3, 3, 1]);
    expect(parts.flat()).toEqual(read(bytes));
  },
);

test('split --bytes bounds each document, and replaces no file', () => {
  const at = withFiles();
  const split = () =>
    run(words('split - r --bytes 100 --into .'), `<d>${'<r>123456789</r>'.repeat(20)}</d>`, at());
  expect(split().status).toBe(0);
  expect(readdirSync(at()).map((name) => sizeOf(at(name)))).toEqual([94, 94, 94, 94]);
  expect(split().stderr).toContain('EEXIST');
});
