// Builds a checkout: vendors expat, compiles the addon into prebuilds/ and lib/ into dist/.
import { requireAllPrebuilds } from '../release/targets.mjs';
import { buildAddon } from './addon.mjs';
import { buildDist } from './dist.mjs';
import { requestedFlavour, root } from '../toolchain.mjs';
import { vendorExpat } from '../vendor/vendor.mjs';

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
await buildDist();
if (process.env.npm_command === 'publish') requireAllPrebuilds();
