// Compiles lib/ into dist/. The modules are joined, because loading them one by one would take
// several times as long as loading the addon.
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { rollup } from 'rollup';
import { digestFiles, listFiles } from './digest.mjs';
import { cacheDirectory, root, run } from '../toolchain.mjs';

const dist = path.join(root, 'dist');
const modules = path.join(cacheDirectory, 'js');

const DEFERRED_IMPORT = /^import defer \* as (\w+) from '([^']+)';/gm;

/** The files of dist/ that are named from outside, and the modules that they are. */
const ENTRIES = {
  index: 'index',
  handler: 'handler',
  xmlreader: 'xmlreader',
  saxutils: 'saxutils',
  expatreader: 'expatreader',
  sax: 'compat/sax/index',
  saxes: 'compat/saxes/index',
  'node-expat': 'compat/node-expat/index',
  cli: 'cli/main',
  'http-worker': 'input/http-worker',
  bench: 'bench',
  'bench-worker': 'cli/bench/worker',
  'records-worker': 'cli/records/worker',
};

/**
 * The source says `import defer * as x from './x'` for a module that is loaded by its first use. No
 * Node that we support has that syntax, so the module becomes a file of its own, and each `x.y`
 * requires it.
 * @returns {import('rollup').Plugin}
 */
function deferredImports() {
  const emitted = new Set();
  return {
    name: 'deferred-imports',
    transform(code, importer) {
      for (const [statement, name, specifier] of code.matchAll(DEFERRED_IMPORT)) {
        let target = specifier;
        if (specifier.startsWith('.')) {
          const id = `${path.resolve(importer, '..', specifier)}.js`;
          const fileName = path.relative(modules, id).replaceAll(path.sep, '-');
          if (!emitted.has(id)) this.emitFile({ type: 'chunk', id, fileName });
          emitted.add(id);
          target = `./${fileName}`;
        }
        const use = new RegExp(`(?<![\\w.])${name}(?=\\.)`, 'g');
        code = code
          .replace(statement, `let ${name};`)
          .replace(use, `(${name} ??= require('${target}'))`);
      }
      return code;
    },
  };
}

/**
 * In an ES module that esbuild has bundled, require() throws for Node's own modules.
 * @returns {import('rollup').Plugin}
 */
function builtinsInBundles() {
  return {
    name: 'builtins-in-bundles',
    renderChunk: (code) =>
      code.replace(
        /require\(('node:[\w/]+')\)/g,
        '(() => { try { return $&; } catch { return process.getBuiltinModule($1); } })()',
      ),
  };
}

/** Deletes the declarations that no public one imports. */
function pruneDeclarations() {
  const needed = new Set(Object.values(ENTRIES).map((module) => path.join(dist, `${module}.d.ts`)));
  for (const file of needed) {
    for (const [, name] of readFileSync(file, 'utf8').matchAll(
      /(?:from |import\()['"](\.[^'"]+)/g,
    )) {
      needed.add(path.resolve(file, '..', `${name}.d.ts`));
    }
  }
  for (const entry of Object.values(ENTRIES).filter((module) => /^cli\/|worker$/.test(module)))
    needed.delete(path.join(dist, `${entry}.d.ts`));
  for (const name of listFiles(dist)) {
    if (name.endsWith('.d.ts') && !needed.has(path.join(dist, name))) rmSync(path.join(dist, name));
  }
}

/**
 * All that the root needs at once goes into core.js.
 * @returns {import('rollup').GetManualChunk}
 */
function coreChunk() {
  const core = new Set([path.join(modules, 'index.js')]);
  return (id, { getModuleInfo }) => {
    if (core.size === 1) {
      for (const member of core)
        getModuleInfo(member)?.importedIds.forEach((next) => core.add(next));
    }
    return core.has(id) && !getModuleInfo(id)?.isEntry ? 'core' : undefined;
  };
}

export async function buildDist() {
  const stampFile = path.join(cacheDirectory, 'dist-stamp');
  const stamp =
    digestFiles(path.join(root, 'lib')) +
    digestFiles(root, ['tsconfig.json', 'scripts/build/dist.mjs']);
  if (existsSync(dist) && existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp)
    return;

  for (const stale of [stampFile, dist, modules]) rmSync(stale, { recursive: true, force: true });
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  // Only the declarations keep the comments, which would take a while to skip on each load.
  run(process.execPath, [tsc, '--project', root, '--emitDeclarationOnly']);
  const scriptsOnly = ['--noCheck', '--removeComments', '--declarationDir', modules];
  run(process.execPath, [tsc, '--project', root, ...scriptsOnly]);
  const bundle = await rollup({
    input: Object.fromEntries(
      Object.entries(ENTRIES).map(([name, module]) => [name, path.join(modules, `${module}.js`)]),
    ),
    external: /^node:/,
    plugins: [deferredImports(), builtinsInBundles()],
    onwarn(warning) {
      throw new Error(warning.message); // a cycle of imports, for one
    },
  });
  await bundle.write({
    dir: dist,
    format: 'cjs',
    exports: 'named',
    chunkFileNames: '[name].js',
    manualChunks: coreChunk(),
    hoistTransitiveImports: false,
    generatedCode: 'es2015',
  });
  pruneDeclarations();
  chmodSync(path.join(dist, 'cli.js'), 0o755);
  writeFileSync(stampFile, stamp);
}
