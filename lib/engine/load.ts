import { join } from 'node:path';
import { SAXNotSupportedException } from '../sax/exceptions';
import { messageOf } from '../sax/printable';
import type { Binding } from './binding';

function load(): Binding {
  try {
    // Its index only chooses between this file and a loader that Node lacks.
    const loadFrom = require('node-gyp-build/node-gyp-build.js') as (directory: string) => Binding;
    return loadFrom(join(__dirname, '..'));
  } catch (cause) {
    throw new Error(
      `expat-sax cannot load its native addon on ${process.platform}-${process.arch}. ` +
        'Compile it with `npm rebuild expat-sax`, which needs Python, make and a C++ compiler, ' +
        'with install scripts allowed. If you bundle your code, keep expat-sax external. ' +
        `The cause: ${messageOf(cause).trim()}`,
      { cause },
    );
  }
}

export const binding = load();

/** The version of expat in use, such as `"2.8.3"`. */
export const expatVersion: string = binding.expatVersion;

export function requirePatches(option: string): void {
  if (binding.isTuned) return;
  throw new SAXNotSupportedException(`the option "${option}" needs the build with patched expat`);
}
