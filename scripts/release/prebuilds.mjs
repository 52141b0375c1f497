// Cross-builds into prebuilds/. Usage: npm run prebuilds -- [TARGET...]
import path from 'node:path';
import { buildAddon } from '../build/addon.mjs';
import { root } from '../toolchain.mjs';
import { LINUX_TARGETS } from './targets.mjs';
import { buildWasm } from './wasm.mjs';
import { zigEnvironment } from './zig.mjs';

/** @param {string} name */
function buildLinux(name) {
  const { arch, libc, triple } = LINUX_TARGETS[name];
  const versionScript = path.join(root, 'scripts', 'release', 'exports.map');
  const env = {
    ...zigEnvironment(),
    CC: `zig cc -target ${triple} -g0`,
    CXX: `zig c++ -target ${triple} -g0`,
    LINK: `zig c++ -target ${triple} -s "-Wl,--version-script=${versionScript}"`,
    AR: 'zig ar',
  };
  buildAddon(name, { arch, libc, output: root, keepSymbols: true, env }); // the linker strips them
}

const known = [...Object.keys(LINUX_TARGETS), 'wasm'];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = wanted.find((name) => !known.includes(name));
if (unknown) throw new Error(`unknown target "${unknown}"; the targets are ${known.join(', ')}`);
for (const name of wanted) (name === 'wasm' ? buildWasm : buildLinux)(name);
