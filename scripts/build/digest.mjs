import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';

/**
 * Every file below a directory, as sorted relative paths with forward slashes.
 * @param {string} directory
 */
export function listFiles(directory) {
  return readdirSync(directory, { recursive: true, encoding: 'utf8' })
    .filter((file) => statSync(path.join(directory, file), { throwIfNoEntry: false })?.isFile())
    .map((file) => file.replaceAll(path.sep, '/'))
    .sort();
}

/**
 * A SHA-256 over the names and contents of files.
 * @param {string} directory
 * @param {string[]} files relative to the directory
 */
export function digestFiles(directory, files = listFiles(directory)) {
  const hash = createHash('sha256');
  for (const file of files) {
    const content = readFileSync(path.join(directory, file));
    hash.update(`${file}\0${content.length}\0`).update(content);
  }
  return hash.digest('hex');
}
