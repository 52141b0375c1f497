import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const APART = ['test/{package,drop-in,growth}/**'];
/** Their huge inputs take a minute, which `npm test` cannot spare on a slow machine. */
const MEMORY = 'test/memory/*.test.mjs';
/** These run no engine, or compare two builds of the addon. */
const NOT_ON_WASM = ['test/project/{bench,vendoring}.test.mjs', 'test/engine/stock-expat.test.mjs'];

const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  root: fileURLToPath(new URL('..', import.meta.url)),
  test: {
    maxWorkers: availableParallelism(),
    // The recording handlers have every method, whatever they are set as.
    execArgv: ['--disable-warning=EXPAT_SAX_NEEDS_LEXICAL_HANDLER'],
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // The tests run the built package, as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      project('main', {
        include: ['test/*/*.test.mjs'],
        exclude: [...APART, MEMORY, 'test/wasm/**'],
      }),
      project('wasm', {
        include: ['test/*/*.test.mjs'],
        exclude: [...APART, ...NOT_ON_WASM],
        env: { EXPAT_SAX_ENGINE: 'wasm' },
      }),
      project('without-lane', {
        include: ['test/{reader,conformance,validation}/*.test.mjs'],
        setupFiles: 'test/support/without-lane.mjs',
      }),
      project('growth', { include: ['test/growth/*.test.mjs'] }),
      project('memory', { include: [MEMORY] }),
      project('package', {
        include: ['test/package/*.test.mjs'],
        testTimeout: 400_000,
        globalSetup: 'test/package/install.mjs',
      }),
      project('drop-in', {
        include: ['test/drop-in/*.test.mjs'],
        globalSetup: 'test/drop-in/install.mjs',
      }),
    ],
  },
});
