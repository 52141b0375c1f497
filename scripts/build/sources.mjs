// The C and C++ sources, for the programs that are compiled without node-gyp.
import { mkdirSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { root, run, vendorDirectory } from '../toolchain.mjs';

const native = path.join(root, 'native');
/** What our patches call, for a program that has expat without the core. */
export const HOOKS = ['expat/hooks.cc', 'util/name_characters.cc'].map((file) =>
  path.join(native, file),
);

/**
 * @param {string} directory
 * @param {RegExp} wanted
 */
export function filesIn(directory, wanted) {
  const names = readdirSync(directory).filter((name) => wanted.test(name));
  return names.map((name) => path.join(directory, name));
}

/**
 * Expat's library as binding.gyp has it, and the flags for whatever includes its headers.
 * @param {'tuned' | 'stock'} flavour
 * @param {'dev_urandom' | 'getentropy' | 'rand_s'} [entropy]
 */
export function expatLibrary(flavour, entropy = 'dev_urandom') {
  const isTuned = flavour === 'tuned';
  const lib = path.join(vendorDirectory, isTuned ? 'tuned' : 'expat', 'lib');
  return {
    flags: [
      `-I${lib}`,
      `-I${native}`,
      `-I${path.join(native, 'expat')}`,
      ...(isTuned ? ['-DEXPAT_SAX_TUNED'] : []),
    ],
    sources: filesIn(lib, new RegExp(`^(xcs|xmlparse|xmlrole|xmltok|random_${entropy})\\.c$`)),
  };
}

/**
 * The core with one of its faces, or with none: then it only borrows the addon's Stack.
 * @param {'node' | 'wasm'} [face]
 */
export function shimSources(face) {
  return [
    path.join(native, 'core.cc'),
    ...filesIn(path.join(native, face ?? 'node'), face ? /\.cc$/ : /stack\.cc$/),
  ];
}

/**
 * Compiles and links, with the object files beside the output.
 * @param {string} output
 * @param {string[]} sources
 * @param {string[]} flags
 * @param {{ compiler?: string, link?: string[] }} [options]
 */
export function compile(output, sources, flags, { compiler = 'cc', link = [] } = {}) {
  const cwd = path.dirname(output);
  mkdirSync(cwd, { recursive: true });
  const objects = sources.map((source) => {
    const object = `${path.basename(source)}.o`;
    const standard = source.endsWith('.cc') ? ['-std=c++17'] : [];
    run(compiler, [...standard, ...flags, '-c', source, '-o', object], { cwd });
    return object;
  });
  const linker = compiler === 'clang' ? 'clang++' : 'c++';
  run(linker, [...flags, ...objects, ...link, '-o', output], { cwd });
  return output;
}
