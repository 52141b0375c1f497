// npm's install step: use a prebuild if one loads, and otherwise compile the packed source.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { gypEnvironment, requestedFlavour, root, run, vendorDirectory } from './toolchain.mjs';

/** In a child process, because a binary for the wrong platform may crash instead of throwing. */
function prebuildLoads() {
  const load = "require('node-gyp-build')('.')";
  return spawnSync(process.execPath, ['-e', load], { cwd: root }).status === 0;
}

const isCheckout = existsSync(path.join(root, 'lib')); // `prepare` builds a checkout
const wantsSource = requestedFlavour() !== 'tuned' || process.env.npm_config_build_from_source;

if (!isCheckout && (wantsSource || !prebuildLoads())) {
  const expat = existsSync(path.join(vendorDirectory, 'expat')) ? requestedFlavour() : 'system';
  const options = { cwd: root, env: gypEnvironment({ expat }) };
  const nodeGyp = process.env.npm_config_node_gyp;
  if (nodeGyp) run(process.execPath, [nodeGyp, 'rebuild'], options);
  else run('node-gyp', ['rebuild'], { ...options, shell: process.platform === 'win32' });
}
