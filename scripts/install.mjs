// npm's install step: use a prebuild if one loads, else compile the packed source, else WebAssembly.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import { gypEnvironment, requestedFlavour, root, run, vendorDirectory } from './toolchain.mjs';
import { derivePatched } from './vendor/patch.mjs';

/** In a child process, because a binary for the wrong platform may crash instead of throwing. */
function prebuildLoads() {
  const load = "require('node-gyp-build')('.')";
  return spawnSync(process.execPath, ['-e', load], { cwd: root }).status === 0;
}

/** @param {import('node:child_process').SpawnSyncOptions} [more] */
function compile(more) {
  const [tuned, stock] = ['tuned', 'expat'].map((name) => path.join(vendorDirectory, name));
  const expat = existsSync(tuned) ? requestedFlavour() : 'system';
  // The package has only the patched source.
  if (expat === 'stock') derivePatched(tuned, stock, 'revert');
  const options = { cwd: root, env: gypEnvironment({ expat }), ...more };
  const nodeGyp = process.env.npm_config_node_gyp;
  if (nodeGyp) run(process.execPath, [nodeGyp, 'rebuild'], options);
  else run('node-gyp', ['rebuild'], { ...options, shell: process.platform === 'win32' });
}

function compileOrFallBack() {
  try {
    compile({ stdio: 'ignore' });
  } catch {
    rmSync(path.join(root, 'build'), { recursive: true, force: true });
    console.error(
      `expat-sax will run on WebAssembly: no prebuild fits ${process.platform}-${process.arch}, ` +
        'and none could be compiled (`npm rebuild expat-sax --build-from-source` shows why).',
    );
  }
}

const isCheckout = existsSync(path.join(root, 'lib')); // `prepare` builds a checkout
const wantsSource = requestedFlavour() !== 'tuned' || process.env.npm_config_build_from_source;
const hasWasm = existsSync(path.join(root, 'prebuilds', 'wasm'));

if (!isCheckout && (wantsSource || !prebuildLoads())) {
  if (hasWasm && !wantsSource) compileOrFallBack();
  else compile();
}
