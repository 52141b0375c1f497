// The package where its files are moved, or where no addon may be loaded.
import { cpSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect, test } from 'vitest';
import { withFiles } from '../support/system.mjs';
import { modules, projectWith, run } from './projects.mjs';

const load = createRequire(import.meta.url);

// It uses several of the parts that are loaded only when needed.
const PROGRAM = `
  const { engine, parseObject } = require('expat-sax');
  const { SaxesParser } = require('expat-sax/saxes');
  const xml = Buffer.from('<?xml version="1.0" encoding="koi8-r"?><a>\\xf1&euro;&own;<b></a>', 'latin1');
  const dtd = Buffer.from('<!ENTITY own "!">');
  const errorHandler = { warning() {} };
  const { a } = parseObject(xml, { dtd, entities: 'html', recover: true, errorHandler });
  const parser = new SaxesParser();
  parser.on('opentag', ({ name }) => console.log(engine, a['#text'], name));
  parser.write('<layer/>').close();`;

function installed() {
  const at = projectWith({ 'main.js': PROGRAM });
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
  ['webpack', [node, '-e', WEBPACK]],
  ['ncc', [bin('ncc'), 'build', 'main.js', '--no-cache', '--out', 'out']],
])('bundled by %s, it runs without node_modules', (_, command) => {
  const at = installed();
  run(at(), command);
  rmSync(at('node_modules'), { recursive: true });
  expect(run(at(), [node, 'out/index.js'])).toMatch(/^(wasm|native) Я€! layer\n$/);
});

test('traced by nft, it runs on the addon', async () => {
  const at = installed();
  const { fileList } = await load('@vercel/nft').nodeFileTrace([at('main.js')], { base: at() });
  const traced = withFiles();
  for (const file of fileList) cpSync(at(file), traced(file));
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
    expect(run(at(), [node, ...flags, 'main.js'])).toBe('wasm Я€! layer\n');
  }
});

test.runIf(`${process.platform}-${process.arch}` === 'linux-x64')('bun build --compile', () => {
  const at = installed();
  const bun = path.join(modules, '@oven', 'bun-linux-x64', 'bin', 'bun');
  run(at(), [bun, 'build', '--compile', 'main.js', '--outfile', 'program']);
  rmSync(at('node_modules'), { recursive: true });
  expect(run(at(), [at('program')])).toBe('wasm Я€! layer\n');
});
