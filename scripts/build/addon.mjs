// Compiles the addon in a directory of its own under .cache, so that variants stand side by side.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { digestFiles } from './digest.mjs';
import { cacheDirectory, gypEnvironment, root, run } from '../toolchain.mjs';

/**
 * @typedef {object} AddonOptions
 * @property {import('../toolchain.mjs').Flavour} [expat]
 * @property {string} [arch]
 * @property {'glibc' | 'musl'} [libc] for a cross-build with zig
 * @property {string} [output] where prebuilds/ goes; the variant's own directory unless given
 * @property {boolean} [keepSymbols]
 * @property {NodeJS.ProcessEnv} [env] compilers and their flags
 */

/**
 * Does nothing if the source and the options are those of the last build.
 * @param {string} variant
 * @param {AddonOptions} [options]
 * @returns {string} a directory that EXPAT_SAX_PREBUILD can name
 */
export function buildAddon(variant, options = {}) {
  const directory = path.join(cacheDirectory, 'builds', variant);
  const { expat = 'tuned', arch = process.arch, output = directory } = options;
  const { libc, keepSymbols, env } = options;
  const werror = process.env.EXPAT_SAX_WERROR ? 1 : 0;
  const stampFile = path.join(directory, 'stamp');
  const stamp = [
    digestFiles(path.join(root, 'native')),
    digestFiles(root, ['binding.gyp']),
    JSON.stringify({ options, werror }),
  ].join('\n');
  const isBuilt = existsSync(path.join(output, 'prebuilds', `${process.platform}-${arch}`));
  if (isBuilt && existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return output;

  console.error(`Compiling the addon (${variant}, ${expat} expat)`);
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory, { recursive: true });
  for (const entry of ['binding.gyp', 'native']) {
    cpSync(path.join(root, entry), path.join(directory, entry), { recursive: true });
  }
  const args = [
    createRequire(import.meta.url).resolve('prebuildify/bin.js'),
    '--napi',
    '--name=expat-sax',
    `--target=${process.versions.node}`,
    `--arch=${arch}`,
    `--cwd=${directory}`,
    `--out=${output}`,
    ...(keepSymbols ? [] : ['--strip']),
    ...(process.platform === 'linux' ? ['--tag-libc'] : []),
    ...(libc ? [`--libc=${libc}`] : []),
  ];
  const quiet = { npm_config_loglevel: 'warn' };
  const spawn = { env: { ...gypEnvironment({ expat, werror }), ...quiet, ...env } };
  // zig builds its own C++ library with thousands of warnings, which only a failure shows.
  if (libc) execFileSync(process.execPath, args, { ...spawn, stdio: 'pipe', maxBuffer: Infinity });
  else run(process.execPath, args, spawn);
  writeFileSync(stampFile, stamp);
  return output;
}
