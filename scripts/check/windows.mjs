// An addon for Wine. It lacks node-gyp's delay-load hook, so it is for testing only.
import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expatLibrary, shimSources } from '../build/sources.mjs';
import { toolchainFile, zig } from '../release/zig.mjs';
import { cacheDirectory } from '../toolchain.mjs';

/** As in binding.gyp. */
const DEFINES = [
  'XML_STATIC',
  'NAPI_VERSION=8',
  'NAPI_CPP_EXCEPTIONS',
  'NODE_ADDON_API_CPP_EXCEPTIONS_ALL',
  'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
];

/** @returns {string} a directory that EXPAT_SAX_PREBUILD can name */
export function buildForWindows() {
  const directory = path.join(cacheDirectory, 'builds', 'windows');
  const addon = path.join(directory, 'prebuilds', 'win32-x64', 'expat-sax.node');
  const imports = path.join(directory, 'node.lib');
  mkdirSync(path.dirname(addon), { recursive: true });
  const definitions = toolchainFile('node-api-headers/def/node_api.def');
  zig(['dlltool', '-m', 'i386:x86-64', '-d', definitions, '-l', imports]);
  const { flags, sources } = expatLibrary('tuned', 'rand_s');
  zig([
    ...['c++', '-target', 'x86_64-windows-gnu', '-shared', '-O2', '-s', ...flags],
    ...DEFINES.map((define) => `-D${define}`),
    `-I${toolchainFile('node-api-headers/include')}`,
    `-I${path.dirname(createRequire(import.meta.url).resolve('node-addon-api'))}`,
    ...sources,
    ...shimSources('node'),
    ...[imports, '-o', addon],
  ]);
  return directory;
}
