import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { root } from './system.mjs';

export const cli = path.join(root, 'dist', 'cli.js');

export function run(args, input = '', cwd = root) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [cli, ...args], {
    input,
    cwd,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  return { status, stdout, stderr };
}
