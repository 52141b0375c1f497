// The package as users get it.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { digestFiles, listFiles } from '../../scripts/build/digest.mjs';
import { derivePatched } from '../../scripts/vendor/patch.mjs';
import { RELEASE_FILES, requireAllPrebuilds } from '../../scripts/release/targets.mjs';
import { cachedArchive, pin } from '../../scripts/vendor/archive.mjs';
import { root, withFiles } from '../support/system.mjs';
import { projectWith, run, tarball, tool, typecheck } from './projects.mjs';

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

/** Optimizing is most of a build's time, and no part of what these tests ask. */
const QUICKLY = { CFLAGS: '-O0', CXXFLAGS: '-O0' };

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
  typecheck(at, 'typed.mts', 'typed.cts');
}

test('the tarball works without install scripts: by import and by require, with types', () => {
  const at = projectWith(PROGRAMS);
  run(at(), ['npm', 'install', '--ignore-scripts']);
  expectWorking(at);
  expect(existsSync(at('node_modules/expat-sax/native/vendor/expat/COPYING'))).toBe(true);
});

test('with no matching prebuild, the error says what to do, and that compiles offline', () => {
  const at = projectWith(PROGRAMS, { folder: 'with a space' });
  run(at(), ['npm', 'install']);
  expect(existsSync(at('node_modules/expat-sax/build'))).toBe(false);

  rmSync(at('node_modules/expat-sax/prebuilds'), { recursive: true });
  expect(() => run(at(), [process.execPath, 'use.mjs'])).toThrow('`npm rebuild expat-sax`');
  run(at(), ['npm', 'rebuild', 'expat-sax'], QUICKLY);
  expectWorking(at);
});

test('with no prebuild and no compiler, the install says in one line that WebAssembly runs', () => {
  const at = projectWith({});
  run(at(), ['npm', 'install', '--ignore-scripts']);
  rmSync(at(`node_modules/expat-sax/prebuilds/${process.platform}-${process.arch}`), {
    recursive: true,
  });
  const rebuild = ['sh', '-c', 'npm rebuild expat-sax --foreground-scripts 2>&1'];
  const lines = run(at(), rebuild, { CC: 'false', CXX: 'false' }).split('\n');
  expect(lines.filter((line) => !/^(>|rebuilt|npm |$)/.test(line))).toEqual([
    expect.stringContaining('expat-sax will run on WebAssembly'),
  ]);
  expect(run(at(), [process.execPath, '-p', "require('expat-sax').engine"])).toBe('wasm\n');
});

test('publishing refuses prebuilds that lack a target, or need too new a system', () => {
  const files = Object.fromEntries(RELEASE_FILES.map((name) => [name, 'GLIBC_2.17']));
  const at = withFiles(files);
  expect(() => requireAllPrebuilds(at())).not.toThrow();
  rmSync(at('wasm'), { recursive: true });
  expect(() => requireAllPrebuilds(at())).toThrow('wasm/expat-sax.js is missing');
  const newer = withFiles({ ...files, [RELEASE_FILES[0]]: 'GLIBC_2.34' });
  expect(() => requireAllPrebuilds(newer())).toThrow('needs more than glibc');
});

test('npm publish runs those checks', () => {
  const publish = ['npm', 'publish', '--dry-run', '--registry=http://127.0.0.1:9'];
  expect(() => run(root, publish)).toThrow(/refusing to publish: .*darwin-x64/);
});

test('the tarball has one copy of expat, from which stock expat can be restored', () => {
  const at = withFiles();
  run(at(), ['tar', '-xzf', tarball('expat-sax'), '--strip-components=1']);
  const files = listFiles(at());
  expect(files.filter((file) => /xmlparse\.c$|SECURITY|document-parser/.test(file))).toEqual([
    'SECURITY.md',
    'native/vendor/tuned/lib/xmlparse.c',
  ]);
  derivePatched(at('native/vendor/tuned'), at('stock'), 'revert');
  expect(digestFiles(at('stock/lib'))).toBe(
    digestFiles(path.join(root, 'native/vendor/expat/lib')),
  );
});

test('the links of the manual lead somewhere in the tarball', () => {
  const at = withFiles();
  run(at(), ['tar', '-xzf', tarball('expat-sax'), '--strip-components=1']);
  const names = readdirSync(at('docs')).filter((name) => name.endsWith('.md'));
  const pages = ['README.md', ...names.map((name) => `docs/${name}`)];
  const targets = pages.flatMap((page) =>
    Array.from(readFileSync(at(page), 'utf8').matchAll(/\]\(([\w./-]+)[#)]/g), ([, target]) =>
      path.join(path.dirname(page), target),
    ),
  );
  expect(targets.length).toBeGreaterThan(20);
  expect(targets.filter((target) => !existsSync(at(target)))).toEqual([]);
});

test('an install from git builds it', () => {
  const repository = withFiles()();
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.org'];
  run(repository, ['git', 'init']);
  run(repository, ['git', `--work-tree=${root}`, 'add', '--all']);
  run(repository, ['git', ...identity, 'commit', '--no-gpg-sign', '--message=The checkout']);
  const at = projectWith(PROGRAMS, { source: `git+${pathToFileURL(repository)}` });
  run(at(), ['npm', 'install'], { ...QUICKLY, EXPAT_TARBALL: cachedArchive(pin.version) });
  expectWorking(at);
});

test('an alias package overrides a parser deep in the tree', () => {
  const source = withFiles({
    'package/package.json': JSON.stringify({
      name: 'deep',
      version: '1.0.0',
      dependencies: { sax: '^1.2.0' },
    }),
    'package/index.js': "module.exports = require('sax');",
  });
  run(source(), ['tar', '-czf', 'deep.tgz', 'package']);
  const manifest = {
    dependencies: {
      deep: `file:${source('deep.tgz')}`,
      saxes: `file:${tarball('expat-sax-saxes')}`,
    },
    overrides: { sax: `file:${tarball('expat-sax-sax')}` },
  };
  const at = projectWith({}, { manifest });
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
