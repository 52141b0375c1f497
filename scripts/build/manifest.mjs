import { existsSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { npm } from '../toolchain.mjs';

/**
 * Installs a directory that has a package.json of its own, unless that has been done.
 * @param {URL} directory
 */
export function installManifest(directory) {
  const installed = new URL('node_modules/.package-lock.json', directory);
  const wanted = new URL('package-lock.json', directory);
  if (existsSync(installed) && statSync(installed).mtimeMs >= statSync(wanted).mtimeMs) return;
  npm(['ci', '--loglevel=error'], fileURLToPath(directory));
}
