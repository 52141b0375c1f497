// Projects outside the checkout. npm works offline: dependencies are packed from node_modules, or
// come from the cache that `npm ci` has filled.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { inject } from 'vitest';
import { gypEnvironment } from '../../scripts/toolchain.mjs';
import { root, withFiles } from '../support/system.mjs';

export const packed = inject('packed');
export const modules = path.join(root, 'test', 'package', 'node_modules');
export const tool = (name) => path.join(root, 'node_modules', '.bin', name);

export function tarball(name) {
  const pattern = new RegExp(`^${name}-\\d`);
  return path.join(
    packed,
    readdirSync(packed).find((file) => pattern.test(file)),
  );
}

/** Without what `npm run` has added, which would point back at the checkout. */
export const environment = Object.fromEntries(
  Object.entries(gypEnvironment({})).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local|command)|INIT_CWD)/.test(name),
  ),
);

export function run(cwd, [command, ...args], env) {
  const result = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    env: { ...environment, npm_config_offline: 'true', ...env },
  });
  if (result.status !== 0) {
    throw new Error(`${command} ${args[0]} failed:\n${result.stdout}${result.stderr}`);
  }
  return result.stdout;
}

/** Returns the function of `withFiles`, for a project that may lie in a `folder`. */
export function projectWith(
  files,
  { source = `file:${tarball('expat-sax')}`, manifest, folder = '' } = {},
) {
  const runtime = inject('runtime').map((name) => [name, `file:${tarball(name)}`]);
  const dependencies = {
    ...Object.fromEntries(runtime),
    'expat-sax': source,
    ...manifest?.dependencies,
  };
  const all = Object.entries({
    'package.json': JSON.stringify({ ...manifest, dependencies }),
    ...files,
  });
  const at = withFiles(
    Object.fromEntries(all.map(([name, text]) => [path.join(folder, name), text])),
  );
  return (name = '') => at(path.join(folder, name));
}

export function typecheck(at, ...files) {
  const types = ['--types', 'node', '--typeRoots', path.join(root, 'node_modules', '@types')];
  run(at(), [tool('tsc'), '--noEmit', '--strict', '--module', 'nodenext', ...types, ...files]);
}
