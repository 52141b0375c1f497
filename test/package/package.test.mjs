// The package as users get it, in projects outside the checkout. npm works offline: dependencies
// are packed from node_modules, or come from the cache that `npm ci` has filled.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { gypEnvironment } from '../../scripts/toolchain.mjs';
import { cachedArchive, pin } from '../../scripts/vendor/archive.mjs';
import { root, withFiles } from '../support/system.mjs';

const packed = mkdtempSync(path.join(tmpdir(), 'expat-sax-packed-'));
const tarball = (name) =>
  path.join(
    packed,
    readdirSync(packed).find((file) => new RegExp(`^${name}-\\d`).test(file)),
  );
const tool = (name) => path.join(root, 'node_modules', '.bin', name);
const RUNTIME = [
  'safer-buffer',
  ...Object.keys(JSON.parse(readFileSync(`${root}/package.json`)).dependencies),
];

/** Without what `npm run` has added, which would point back at the checkout. */
const environment = Object.fromEntries(
  Object.entries(gypEnvironment({})).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local|command)|INIT_CWD)/.test(name),
  ),
);

function run(cwd, [command, ...args], env) {
  const result = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    env: { ...environment, npm_config_offline: 'true', ...env },
  });
  if (result.status !== 0)
    throw new Error(`${command} ${args[0]} failed:\n${result.stdout}${result.stderr}`);
  return result.stdout;
}

const PROGRAMS = {
  'use.mjs': `
    import { createRequire } from 'node:module';
    import { ContentHandler, parseString } from 'expat-sax';
    import { XMLGenerator } from 'expat-sax/saxutils';
    import { SaxesParser } from 'expat-sax/saxes';
    const require = createRequire(import.meta.url);
    console.log(ContentHandler === require('expat-sax/handler').ContentHandler, typeof SaxesParser);
    parseString('<a>&euro;</a>', new XMLGenerator(process.stdout, 'cp437'), { entities: 'html' });`,
  'typed.mts': `
    import { ContentHandler, parseAsync, records, type AttributesImpl } from 'expat-sax';
    import sax from 'expat-sax/sax';
    import { SaxesParser } from 'expat-sax/saxes';
    import { Parser } from 'expat-sax/node-expat';
    class Ids extends ContentHandler {
      override async startElement(name: string, attrs: AttributesImpl) { attrs.getValue('id').trim(); }
    }
    await parseAsync('a.xml', new Ids(), { limits: { depth: 5 } });
    for await (const { text } of records('a.xml', 'a')) text.trim();
    sax.parser(true).onopentag = (tag) => tag.name.trim();
    new SaxesParser({ xmlns: true }).on('opentag', (tag) => tag.uri.trim());
    new Parser().on('startElement', (name, attrs) => attrs[name].trim());
    // @ts-expect-error
    await parseAsync('a.xml', {}, { namespace: true });`,
  'typed.cts': `
    import sax = require('expat-sax');
    sax.parseString('<a/>', { startElement: (name, attrs) => name.trim() + attrs.getLength() });`,
};

function projectWith(source, manifest) {
  const dependencies = Object.fromEntries(RUNTIME.map((name) => [name, `file:${tarball(name)}`]));
  const json = {
    ...manifest,
    dependencies: { ...dependencies, 'expat-sax': source, ...manifest?.dependencies },
  };
  return withFiles({ 'package.json': JSON.stringify(json), ...PROGRAMS });
}

function expectWorking(at) {
  expect(run(at(), [process.execPath, 'use.mjs'])).toBe(
    'true function\n<?xml version="1.0" encoding="cp437"?>\n<a>&#8364;</a>',
  );
  expect(
    run(at(), [
      at('node_modules/.bin/expat-sax'),
      'stats',
      'node_modules/expat-sax/docs/sample.xml',
    ]),
  ).toMatch(/elements: +7/);
  const types = ['--types', 'node', '--typeRoots', path.join(root, 'node_modules', '@types')];
  run(at(), [
    tool('tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    ...types,
    'typed.mts',
    'typed.cts',
  ]);
}

/** Not `npm pack`, which would run the package's `prepare`. */
function packInstalled(name) {
  const at = mkdtempSync(path.join(packed, '.'));
  cpSync(path.join(root, 'node_modules', name), path.join(at, 'package'), { recursive: true });
  run(at, ['tar', '-czf', path.join(packed, `${name}-0.tgz`), 'package']);
}

beforeAll(() => {
  run(root, ['npm', 'pack', `--pack-destination=${packed}`]);
  for (const name of RUNTIME) packInstalled(name);
});

afterAll(() => rmSync(packed, { recursive: true }));

test('the tarball works without install scripts: by import and by require, with types', () => {
  const at = projectWith(`file:${tarball('expat-sax')}`);
  run(at(), ['npm', 'install', '--ignore-scripts']);
  expectWorking(at);
  expect(existsSync(at('node_modules/expat-sax/native/vendor/expat/COPYING'))).toBe(true);
});

test('with no matching prebuild, the error says what to do, and that compiles offline', () => {
  const at = projectWith(`file:${tarball('expat-sax')}`);
  run(at(), ['npm', 'install']);
  expect(existsSync(at('node_modules/expat-sax/build'))).toBe(false);

  rmSync(at('node_modules/expat-sax/prebuilds'), { recursive: true });
  expect(() => run(at(), [process.execPath, 'use.mjs'])).toThrow('`npm rebuild expat-sax`');
  run(at(), ['npm', 'rebuild', 'expat-sax']);
  expectWorking(at);
});

test('an install from git builds it', () => {
  const repository = withFiles()();
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.org'];
  run(repository, ['git', 'init']);
  run(repository, ['git', `--work-tree=${root}`, 'add', '--all']);
  run(repository, ['git', ...identity, 'commit', '--no-gpg-sign', '--message=The checkout']);
  const at = projectWith(`git+${pathToFileURL(repository)}`);
  run(at(), ['npm', 'install'], { EXPAT_TARBALL: cachedArchive(pin.version) });
  expectWorking(at);
});

test('an alias package overrides a parser deep in the tree', () => {
  run(root, [process.execPath, 'scripts/release/aliases.mjs', packed]);
  const source = withFiles({
    'package/package.json': JSON.stringify({
      name: 'deep',
      version: '1.0.0',
      dependencies: { sax: '^1.2.0' },
    }),
    'package/index.js': "module.exports = require('sax');",
  });
  run(source(), ['tar', '-czf', 'deep.tgz', 'package']);
  const at = projectWith(`file:${tarball('expat-sax')}`, {
    dependencies: {
      deep: `file:${source('deep.tgz')}`,
      saxes: `file:${tarball('expat-sax-saxes')}`,
    },
    overrides: { sax: `file:${tarball('expat-sax-sax')}` },
  });
  run(at(), ['npm', 'install']);
  const script = `import sax from 'deep'; import { SaxesParser } from 'saxes'; import * as ours from 'expat-sax/sax';
    console.log(sax.parser === ours.parser, SaxesParser === (await import('expat-sax/saxes')).SaxesParser)`;
  expect(run(at(), [process.execPath, '--input-type=module', '-e', script])).toBe('true true\n');
});

test('publint and arethetypeswrong find nothing', () => {
  expect(run(root, [tool('publint'), 'run', '--strict', tarball('expat-sax')])).not.toMatch(
    /Warnings|Errors/,
  );
  expect(run(root, [tool('attw'), tarball('expat-sax')])).toContain('No problems found');
});
