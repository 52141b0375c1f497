import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: fileURLToPath(new URL('..', import.meta.url)),
    include: ['test/*.test.mjs'],
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // The tests run the built package, as Node loads it.
    server: { deps: { external: [/\/dist\//] } },
  },
});
