// Publishes the tarballs of a directory, expat-sax first. A version that the registry has already is
// passed over, so a release that failed halfway can be run again.
// Usage: node scripts/release/publish.mjs DIRECTORY [NPM FLAG...]
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { npm } from '../toolchain.mjs';

const [directory, ...flags] = process.argv.slice(2);
// A digit sorts before a letter, so expat-sax-1.2.3.tgz comes before the aliases that depend on it.
for (const file of readdirSync(directory).sort()) {
  const [, name, version] = /^(.+?)-(\d+\.\d+\.\d+.*)\.tgz$/.exec(file) ?? [];
  if (!name) continue;
  const { stdout } = spawnSync('npm', ['view', `${name}@${version}`, 'version'], {
    encoding: 'utf8',
  });
  if (stdout.trim() === version) console.log(`${name}@${version} is published already`);
  else {
    // npm refuses a version such as 1.0.0-rc.1 without a tag, as it must not become the latest.
    const tag = /^[\d.]+-/.test(version) ? ['--tag=next'] : [];
    npm(['publish', path.resolve(directory, file), '--access=public', ...tag, ...flags], directory);
  }
}
