import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const APART = ['test/{package,drop-in}/**'];
const WITHOUT_OUR_ENGINE = ['test/project/{bench,vendoring}.test.mjs'];

const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  root: fileURLToPath(new URL('..', import.meta.url)),
  test: {
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // The tests run the built package, as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      project('main', { include: ['test/*/*.test.mjs'], exclude: [...APART, 'test/wasm/**'] }),
      project('wasm', {
        include: ['test/*/*.test.mjs'],
        exclude: [...APART, ...WITHOUT_OUR_ENGINE],
        env: { EXPAT_SAX_ENGINE: 'wasm' },
      }),
      project('package', { include: ['test/package/*.test.mjs'], testTimeout: 400_000 }),
      project('drop-in', {
        include: ['test/drop-in/*.test.mjs'],
        globalSetup: 'test/drop-in/install.mjs',
      }),
    ],
  },
});
