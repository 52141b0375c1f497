// Compiles the core to WebAssembly, and wraps it in a script: every bundler carries one along.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { digestFiles } from '../build/digest.mjs';
import { expatLibrary, shimSources } from '../build/sources.mjs';
import { cacheDirectory, root, run } from '../toolchain.mjs';
import { toolchainFile, zig } from './zig.mjs';

/** Never between Stack::enter() and Stack::leave(). Asyncify would only slow them down. */
const NEVER_UNWOUND = ['FastLane', 'Mender', 'Scanner', 'Parser', 'Boundary', 'Batch', 'Names'];

export function buildWasm() {
  const output = path.join(root, 'prebuilds', 'wasm', 'expat-sax.js');
  const digests =
    digestFiles(path.join(root, 'native')) + digestFiles(root, ['scripts/release/wasm.mjs']);
  const header = `// The core of expat-sax as WebAssembly, in base64. Source: ${digests}\n`;
  if (existsSync(output) && readFileSync(output, 'latin1').startsWith(header)) return;

  console.error('Compiling the core to WebAssembly');
  const directory = path.join(cacheDirectory, 'builds', 'wasm');
  const [linked, finished] = ['linked.wasm', 'finished.wasm'].map((f) => path.join(directory, f));
  mkdirSync(directory, { recursive: true });
  const { flags, sources } = expatLibrary('tuned', 'getentropy');
  zig([
    'c++',
    ...['-target', 'wasm32-wasi', '-mexec-model=reactor', '-msimd128', '-mbulk-memory'],
    ...['-O3', '-DNDEBUG', '-gline-tables-only', '-fno-exceptions', '-fno-rtti'],
    // So that addresses are positive numbers to JavaScript.
    `-Wl,--max-memory=${2 ** 31 - 2 ** 16}`,
    ...(process.env.EXPAT_SAX_WERROR ? ['-Werror'] : []),
    ...flags,
    ...sources,
    ...shimSources('wasm'),
    ...['-o', linked],
  ]);
  run(process.execPath, [
    toolchainFile('binaryen/bin/wasm-opt'),
    ...[linked, '--strip-dwarf', '--asyncify', '--pass-arg=asyncify-ignore-imports'],
    `--pass-arg=asyncify-removelist@${NEVER_UNWOUND.map((name) => `expat_sax::${name}::*`)}`,
    ...['-O1', '-o', finished],
  ]);
  mkdirSync(path.dirname(output), { recursive: true });
  writeFileSync(output, `${header}module.exports = '${readFileSync(finished, 'base64')}';\n`);
}
