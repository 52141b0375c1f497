// Packs the three packages that `overrides` can put in a peer's place: npm cannot alias a subpath.
// Usage: npm run aliases -- [DIRECTORY]
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { cacheDirectory, fromUser, npm, root } from './toolchain.mjs';

const { version, license, engines, repository } = JSON.parse(
  readFileSync(path.join(root, 'package.json'), 'utf8'),
);
const destination = fromUser(process.argv[2] ?? '');
mkdirSync(destination, { recursive: true });

for (const peer of ['sax', 'saxes', 'node-expat']) {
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
  const files = {
    'package.json': JSON.stringify(manifest, null, 2),
    'index.js': `module.exports = require('expat-sax/${peer}');`,
    'index.d.ts': `export * from 'expat-sax/${peer}';`,
    'README.md': `${description}:\n\n    "overrides": { "${peer}": "npm:${name}@^${version}" }`,
  };
  const directory = path.join(cacheDirectory, 'aliases', name);
  cpSync(path.join(root, 'LICENSE'), path.join(directory, 'LICENSE'));
  for (const [file, text] of Object.entries(files))
    writeFileSync(path.join(directory, file), `${text}\n`);
  npm(['pack', '--loglevel=warn', `--pack-destination=${destination}`], directory);
}
