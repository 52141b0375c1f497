// Runs the tests on an addon with AddressSanitizer and UBSan. Needs Linux and GCC.
// Usage: npm run test:sanitized -- [VITEST ARGUMENT...]
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { buildAddon } from '../build/addon.mjs';
import { root, run } from '../toolchain.mjs';

const flags = '-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -O1 -g';
const addon = buildAddon('sanitized', {
  keepSymbols: true,
  env: { CFLAGS: flags, CXXFLAGS: `${flags} -D_GLIBCXX_ASSERTIONS`, LDFLAGS: flags },
});

/** @param {string} library */
const locate = (library) =>
  execFileSync('g++', [`-print-file-name=${library}`], { encoding: 'utf8' }).trim();

const vitest = path.join(root, 'node_modules', 'vitest', 'vitest.mjs');
run(
  process.execPath,
  [vitest, 'run', '--config=test/vitest.config.mjs', '--project=main', ...process.argv.slice(2)],
  {
    cwd: root,
    env: {
      ...process.env,
      EXPAT_SAX_PREBUILD: addon,
      // Node is not built with the sanitizer, whose runtime must come first, and must see exceptions.
      LD_PRELOAD: `${locate('libasan.so')} ${locate('libstdc++.so')}`,
      // Node frees little at exit. The fuzzer is what looks for leaks.
      ASAN_OPTIONS: 'detect_leaks=0',
    },
  },
);
