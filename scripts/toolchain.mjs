// What every script that compiles needs. Installed packages use it too, so it has no dependencies.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const cacheDirectory = path.join(root, '.cache');
export const vendorDirectory = path.join(root, 'native', 'vendor');

/** @typedef {'tuned' | 'stock' | 'system'} Flavour */

/** @returns {Flavour} the expat that EXPAT_SAX_EXPAT asks for */
export function requestedFlavour() {
  const flavour = process.env.EXPAT_SAX_EXPAT || 'tuned';
  if (flavour === 'tuned' || flavour === 'stock' || flavour === 'system') return flavour;
  throw new Error(`EXPAT_SAX_EXPAT must be tuned, stock or system, not "${flavour}"`);
}

/**
 * Runs a command with its output on standard error, which keeps `npm pack --json` readable.
 * @param {string} command
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function run(command, args, options) {
  const { error, status, signal } = spawnSync(command, args, { stdio: [0, 2, 2], ...options });
  if (error) throw new Error(`cannot run ${command}: ${error.message}`, { cause: error });
  if (status !== 0) throw new Error(`${command} ${args[0]} failed (${signal ?? status})`);
}

/**
 * @param {string[]} args
 * @param {string} cwd
 */
export function npm(args, cwd) {
  const shell = process.platform === 'win32'; // where it is a batch file
  run('npm', shell ? args.map((arg) => `"${arg}"`) : args, { cwd, env: gypEnvironment({}), shell });
}

/**
 * npm runs scripts in the package's root, and remembers where the user was.
 * @param {string} file
 */
export function fromUser(file) {
  return path.resolve(process.env.INIT_CWD ?? '', file);
}

/**
 * The environment for node-gyp.
 * @param {Record<string, string | number>} variables values for the variables of binding.gyp
 * @returns {NodeJS.ProcessEnv}
 */
export function gypEnvironment(variables) {
  const defines = Object.entries(variables).map(([name, value]) => `${name}=${value}`);
  // Most Node distributions carry their headers, which spares node-gyp a download.
  const prefix = path.resolve(process.execPath, '..', '..');
  const hasHeaders = existsSync(path.join(prefix, 'include', 'node', 'common.gypi'));
  return {
    JOBS: 'max',
    MAKEFLAGS: '--silent',
    ...(hasHeaders && { npm_config_nodedir: prefix }),
    ...process.env,
    GYP_DEFINES: [process.env.GYP_DEFINES ?? '', ...defines].join(' '),
  };
}
