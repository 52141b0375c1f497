// Loads iconv-lite, also in an ES module that esbuild has bundled. That has no require() for Node's
// own modules, which iconv-lite asks for, but it does look for a global one.
import type * as Iconv from 'iconv-lite';

function load(): typeof Iconv {
  const scope = globalThis as { require?: unknown };
  const needsRequire = typeof __filename === 'undefined' && !('require' in scope);
  if (needsRequire) scope.require = process.getBuiltinModule.bind(process);
  try {
    const library = require('iconv-lite') as typeof Iconv;
    library.encodingExists('utf8'); // This loads the rest of it.
    return library;
  } finally {
    if (needsRequire) delete scope.require;
  }
}

export const iconv = load();
