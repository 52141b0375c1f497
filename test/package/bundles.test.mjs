// The package where its files are moved, or where no addon may be loaded.
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect, test } from 'vitest';
import { withFiles } from '../support/system.mjs';
import { modules, projectWith, run, tarball } from './projects.mjs';

const load = createRequire(import.meta.url);

const PROGRAM = readFileSync(new URL('every-export.cjs', import.meta.url), 'utf8');

function installed() {
  const at = projectWith({ 'main.js': PROGRAM, 'sample.xml': '<a/>' });
  run(at(), ['npm', 'install', '--ignore-scripts']);
  return at;
}

const node = process.execPath;
const bin = (name) => path.join(modules, '.bin', name);
const WEBPACK = `require(${JSON.stringify(path.join(modules, 'webpack'))})(
  { entry: './main.js', target: 'node', mode: 'production', optimization: { minimize: false },
    output: { path: process.cwd() + '/out', filename: 'index.js' } },
  (error, stats) => { if (error || stats.hasErrors()) throw error ?? new Error(stats); })`;

test.each([
  [
    'esbuild',
    [
      bin('esbuild'),
      'main.js',
      '--bundle',
      '--minify',
      '--platform=node',
      '--outfile=out/index.js',
    ],
  ],
  [
    'esbuild, as an ES module',
    [
      bin('esbuild'),
      'main.js',
      '--bundle',
      '--platform=node',
      '--format=esm',
      '--outfile=out/index.mjs',
    ],
  ],
  ['webpack', [node, '-e', WEBPACK]],
  ['ncc', [bin('ncc'), 'build', 'main.js', '--no-cache', '--out', 'out']],
])('bundled by %s, it runs without node_modules', (_, command) => {
  const at = installed();
  run(at(), command);
  rmSync(at('node_modules'), { recursive: true });
  expect(
    run(at(), [node, `out/${readdirSync(at('out')).find((name) => /^index\.m?js$/.test(name))}`]),
  ).toMatch(/^(wasm|native) Я€! layer\n$/);
});

test('traced by nft, it runs on the addon', async () => {
  const at = installed();
  const { fileList } = await load('@vercel/nft').nodeFileTrace([at('main.js')], { base: at() });
  const traced = withFiles();
  for (const file of [...fileList, 'sample.xml']) cpSync(at(file), traced(file));
  expect(run(traced(), [node, 'main.js'])).toBe('native Я€! layer\n');
});

test('without addons, and under the permission model, it runs on WebAssembly', () => {
  const at = installed();
  const isStable = process.allowedNodeEnvironmentFlags.has('--permission');
  const permission = [
    isStable ? '--permission' : '--experimental-permission',
    `--allow-fs-read=${at()}/`,
  ];
  for (const flags of [['--no-addons'], permission]) {
    expect(run(at(), [node, ...flags, 'main.js', 'read-only'])).toBe('wasm Я€! layer\n');
  }
});

test('Jest 27, which reads no exports, finds an alias', () => {
  const manifest = { dependencies: { sax: `file:${tarball('expat-sax-sax')}` } };
  const files = {
    'a.test.js': `test('it', () => expect(require('sax').parser(true).write('<a>').tags[0].name).toBe('a'));`,
  };
  const at = projectWith(files, { manifest });
  run(at(), ['npm', 'install', '--ignore-scripts']);
  expect(
    JSON.parse(run(at(), [node, path.join(modules, 'jest27/bin/jest.js'), '--json']))
      .numPassedTests,
  ).toBe(1);
});

test.each(['jest27', 'jest'])(
  '%s finds each alias, also if it maps names that end in .js',
  (jest) => {
    const peers = ['sax', 'saxes', 'node-expat'];
    const manifest = {
      dependencies: Object.fromEntries(
        peers.map((peer) => [peer, `file:${tarball(`expat-sax-${peer}`)}`]),
      ),
      jest: { moduleNameMapper: { '(.+)\\.js': '$1' } },
    };
    const program = `test('it', () => {
    expect(require('sax').parser(true).write('<a>&amp;').tags[0].name).toBe('a');
    expect(new (require('saxes').SaxesParser)().write('<a>').line).toBe(1);
    expect(new (require('node-expat').Parser)().parse('<a></b>')).toBe(false);
  });`;
    const at = projectWith({ 'a.test.js': program }, { manifest });
    run(at(), ['npm', 'install', '--ignore-scripts']);
    expect(
      JSON.parse(run(at(), [node, path.join(modules, jest, 'bin/jest.js'), '--json']))
        .numPassedTests,
    ).toBe(1);
  },
);

test('under Jest with jsdom, it reads a long input and a Blob asynchronously', () => {
  const at = projectWith({
    'a.test.js': `
      const { records } = require('expat-sax');
      test('it', async () => {
        let count = 0;
        const blob = new Blob(['<r>', '<a/>'.repeat(300000), '</r>']);
        for await (const _ of records(blob, 'a')) count++;
        expect(count).toBe(300000);
        await expect(records(['<a>é\\0'], 'a').next()).rejects.toThrow('U+0000');
      }, 60000);`,
  });
  run(at(), ['npm', 'install', '--ignore-scripts']);
  const jest = [
    node,
    path.join(modules, 'jest/bin/jest.js'),
    '--json',
    `--env=${load.resolve('jest-environment-jsdom')}`,
  ];
  expect(JSON.parse(run(at(), jest)).numPassedTests).toBe(1);
});

const isLinuxX64 = `${process.platform}-${process.arch}` === 'linux-x64';

test.runIf(isLinuxX64)('on Deno, with no permission but to read, it runs on WebAssembly', () => {
  const at = installed();
  cpSync(at('main.js'), at('main.cjs'));
  const deno = [
    path.join(modules, '@deno', 'linux-x64-glibc', 'deno'),
    'run',
    '--allow-read',
    '--no-prompt',
    'main.cjs',
    'read-only',
  ];
  expect(run(at(), deno, { DENO_DIR: at('.deno'), DENO_NO_UPDATE_CHECK: '1' })).toBe(
    'wasm Я€! layer\n',
  );
});

test.runIf(isLinuxX64)('bun build --compile', () => {
  const at = installed();
  const bun = path.join(modules, '@oven', 'bun-linux-x64', 'bin', 'bun');
  run(at(), [bun, 'build', '--compile', 'main.js', '--outfile', 'program']);
  rmSync(at('node_modules'), { recursive: true });
  expect(run(at(), [at('program')])).toBe('wasm Я€! layer\n');
});
