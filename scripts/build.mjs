// Builds a checkout: vendors expat, compiles the addon into prebuilds/ and lib/ into dist/.
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { buildAddon } from './addon.mjs';
import { digestFiles } from './digest.mjs';
import { cacheDirectory, requestedFlavour, root, run } from './toolchain.mjs';
import { vendorExpat } from './vendor/vendor.mjs';

function compileTypeScript() {
  const dist = path.join(root, 'dist');
  const stampFile = path.join(cacheDirectory, 'dist-stamp');
  const stamp = digestFiles(path.join(root, 'lib')) + digestFiles(root, ['tsconfig.json']);
  if (existsSync(dist) && existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp)
    return;

  rmSync(stampFile, { force: true });
  rmSync(dist, { recursive: true, force: true });
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  run(process.execPath, [tsc, '--project', root]);
  chmodSync(path.join(dist, 'cli', 'main.js'), 0o755);
  writeFileSync(stampFile, stamp);
}

let expat = requestedFlavour();
if (expat !== 'system' && !(await vendorExpat())) expat = 'system';

if (expat !== 'tuned' && process.env.npm_command === 'publish') {
  throw new Error(`refusing to publish a build on ${expat} expat`);
}
if (expat === 'system') {
  console.error(
    '\n*** WARNING: linking the system libexpat, unpatched. It is slower, may lack security\n' +
      '*** fixes, and does without some features: see docs/install.md. Set EXPAT_TARBALL to\n' +
      "*** an archive of expat's source to get the full build.\n",
  );
}
buildAddon(process.arch, { expat, output: root });
compileTypeScript();
