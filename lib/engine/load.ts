// Chooses the engine. Bundlers and file tracers read these require() calls: keep their form.
import { SAXNotSupportedException } from '../sax/exceptions';
import { messageOf, quote } from '../messages/printable';
import type { Binding } from './binding';
import defer * as webAssembly from './wasm';

type EngineName = 'native' | 'wasm';
type AddonFinder = (directory: string) => Partial<Binding>;

function loadAddon(): Partial<Binding> {
  let find: AddonFinder;
  try {
    // The package's entry only passes on to this file, and takes most of a millisecond to do so.
    find = require('node-gyp-build/node-gyp-build.js') as AddonFinder;
  } catch {
    // This serves if the file moves. It is also the only form from which tracers find the addon.
    return (require('node-gyp-build') as AddonFinder)(__dirname + '/..');
  }
  return find(__dirname + '/..');
}

const LOADERS: Record<EngineName, () => Binding> = {
  native() {
    const addon = loadAddon();
    // In a bundle, that directory is someone else's.
    if (!addon.expatVersion || !addon.scan) throw new Error('the addon there is not ours');
    // Node-API has left it a hash table, which every call would have to search.
    return { ...addon } as Binding;
  },
  wasm() {
    let base64: string;
    try {
      // The path is relative to dist/.
      base64 = require('../prebuilds/wasm/expat-sax.js') as string;
    } catch {
      throw new Error('this copy of the package has no WebAssembly build');
    }
    return new webAssembly.WasmBinding(base64);
  },
};

function load(forced: string | undefined): [EngineName, Binding] {
  if (forced && forced !== 'native' && forced !== 'wasm') {
    throw new Error(`EXPAT_SAX_ENGINE must be native or wasm, not ${quote(forced)}`);
  }
  const failures: unknown[] = [];
  for (const name of forced ? [forced as EngineName] : (['native', 'wasm'] as const)) {
    try {
      return [name, LOADERS[name]()];
    } catch (failure) {
      failures.push(failure);
    }
  }
  const causes = failures.map((failure) => messageOf(failure).trim()).join('; and ');
  const problem =
    forced === 'wasm'
      ? 'WebAssembly, which EXPAT_SAX_ENGINE asks for.'
      : `its native addon on ${process.platform}-${process.arch}. Compile it with ` +
        '`npm rebuild expat-sax`, which needs Python, make and a C++ compiler, with install ' +
        'scripts allowed.';
  throw new Error(`expat-sax cannot load ${problem} The cause: ${causes}`, { cause: failures[0] });
}

function forcedEngine(): string | undefined {
  try {
    return process.env.EXPAT_SAX_ENGINE;
  } catch {
    return undefined; // Deno throws unless it runs with --allow-env.
  }
}

const loaded = load(forcedEngine());

/** What runs the parser: the native addon, or WebAssembly where that cannot be loaded. */
export const engine: 'native' | 'wasm' = loaded[0];

/** @internal */
export const binding: Binding = loaded[1];

/** The version of expat in use, such as `"2.9.0"`. */
export const expatVersion: string = binding.expatVersion;

/** @internal */
export function requirePatches(option: string): void {
  if (binding.isTuned) return;
  throw new SAXNotSupportedException(`the option "${option}" needs the build with patched expat`);
}
