// Packs the three packages that `overrides` can put in a peer's place: npm cannot alias a subpath.
// Usage: npm run aliases -- [DIRECTORY]
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { cacheDirectory, fromUser, npm, root } from '../toolchain.mjs';

const { version, license, engines, repository } = JSON.parse(
  readFileSync(path.join(root, 'package.json'), 'utf8'),
);
const destination = fromUser(process.argv[2] ?? '');
mkdirSync(destination, { recursive: true });

/** The peers' own main files, which some programs name. */
const MAINS = { sax: 'lib/sax', saxes: 'saxes', 'node-expat': 'lib/node-expat' };

for (const [peer, main] of Object.entries(MAINS)) {
  const name = `expat-sax-${peer}`;
  const description = `expat-sax/${peer} as a package, to override ${peer} with`;
  const dependencies = { 'expat-sax': `^${version}` };
  const manifest = {
    name,
    version,
    description,
    license,
    engines,
    repository,
    main: 'index.js',
    dependencies,
  };
  // This path is both a file and an export, so it also serves Jest 27, which reads no `exports`. It has no
  // extension, because many projects have Jest take that off.
  const code = `module.exports = require('expat-sax/dist/${peer}');`;
  const types = `export * from 'expat-sax/${peer}';`;
  const files = {
    'package.json': JSON.stringify(manifest, null, 2),
    'index.js': code,
    [`${main}.js`]: code,
    // Like sax itself, its alias has no types: any would hide @types/sax.
    ...(peer !== 'sax' && { 'index.d.ts': types, [`${main}.d.ts`]: types }),
    'README.md': `${description}. See docs/migrating.md in expat-sax.`,
  };
  const directory = path.join(cacheDirectory, 'aliases', name);
  rmSync(directory, { recursive: true, force: true });
  cpSync(path.join(root, 'LICENSE'), path.join(directory, 'LICENSE'));
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(directory, file)), { recursive: true });
    writeFileSync(path.join(directory, file), `${text}\n`);
  }
  npm(['pack', '--loglevel=warn', `--pack-destination=${destination}`], directory);
}
