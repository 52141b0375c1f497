// The recipe of docs/migrating.md, under each package manager, with a registry on loopback.
import { execFile, execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { root, withFiles, withServer } from '../support/system.mjs';
import { environment, modules, packed } from './projects.mjs';

const guide = readFileSync(path.join(root, 'docs', 'migrating.md'), 'utf8');
const recipe = JSON.parse(/^```json\n(.*?)^```/ms.exec(guide)[1]);
const reinstall = /^(rm -rf .*) && npm install$/m.exec(guide)[1];
const check = /^node -p "(.*)"$/m.exec(guide)[1];

function packStandIn(manifest) {
  const at = withFiles({
    'package/package.json': JSON.stringify(manifest),
    'package/index.js': '',
  });
  execFileSync('tar', ['-czf', 'it.tgz', 'package'], { cwd: at() });
  return at('it.tgz');
}

async function withRegistry(files) {
  const answers = new Map();
  const origin = await withServer(({ url }, response) =>
    response.writeHead(answers.has(url) ? 200 : 404).end(answers.get(url) ?? '{}'),
  );
  for (const file of files) {
    const manifest = JSON.parse(execFileSync('tar', ['-xzOf', file, 'package/package.json']));
    const { name, version } = manifest;
    const bytes = readFileSync(file);
    const route = `/${name}/-/${name}-${version}.tgz`;
    const dist = {
      tarball: origin + route,
      shasum: createHash('sha1').update(bytes).digest('hex'),
      integrity: `sha512-${createHash('sha512').update(bytes).digest('base64')}`,
    };
    const versions = {
      ...JSON.parse(answers.get(`/${name}`) ?? '{}').versions,
      [version]: { ...manifest, dist },
    };
    answers.set(route, bytes);
    answers.set(`/${name}`, JSON.stringify({ name, versions, 'dist-tags': { latest: version } }));
  }
  return origin;
}

test.each([
  ['npm', 'npm', '--cache=.cache', '--no-audit', '--no-update-notifier'],
  ['pnpm', path.join(modules, '.bin', 'pnpm'), '--store-dir=.store', '--cache-dir=.cache'],
  ['yarn', path.join(modules, '.bin', 'yarn'), '--cache-folder=.cache', '--non-interactive'],
])('%s swaps sax, as a direct dependency and below one', async (name, command, ...flags) => {
  const registry = await withRegistry([
    ...readdirSync(packed).flatMap((file) =>
      file.endsWith('.tgz') ? path.join(packed, file) : [],
    ),
    packStandIn({ name: 'sax', version: '1.2.4' }),
    packStandIn({ name: 'sax', version: '1.8.1' }),
    packStandIn({ name: 'xmlrpc', version: '1.3.2', dependencies: { sax: '1.2.x' } }),
    packStandIn({ name: 'xml2js', version: '0.6.2', dependencies: { sax: '>=0.6.0' } }),
  ]);
  const dependencies = { sax: '1.8.1', xml2js: '0.6.2', xmlrpc: '1.3.2' };
  const at = withFiles({ 'package.json': JSON.stringify({ dependencies }) });
  // No setting of this machine may lead anywhere else.
  const own = Object.entries(environment).filter(
    ([name]) => !/^(npm_config|yarn)|proxy/i.test(name),
  );
  const env = {
    ...Object.fromEntries(own),
    HOME: at(),
    npm_config_registry: registry,
    npm_config_update_notifier: 'false',
    YARN_REGISTRY: registry,
    YARN_DISABLE_SELF_UPDATE_CHECK: 'true',
  };
  const run = async (...line) =>
    (await promisify(execFile)(line[0], line.slice(1), { cwd: at(), env })).stdout;

  await run(command, 'install', '--ignore-scripts', ...flags);
  expect(await run(process.execPath, '-p', check)).toBe('sax\n');

  const manifest = { ...recipe, dependencies: { ...dependencies, ...recipe.dependencies } };
  writeFileSync(at('package.json'), JSON.stringify(manifest));
  if (name === 'pnpm') writeFileSync(at('pnpm-workspace.yaml'), /```yaml\n([^`]*)/.exec(guide)[1]);
  await run('sh', '-c', reinstall);
  await run(
    command,
    'install',
    '--ignore-scripts',
    ...flags,
    ...(name === 'pnpm' ? ['--no-frozen-lockfile'] : []),
  );
  expect(await run(process.execPath, '-p', check)).toBe('expat-sax-sax\n');
  const parse = "require('sax/lib/sax.js').parser(true).write('<a>').tags[0].name";
  expect(await run(process.execPath, '-p', parse)).toBe('a\n');
});
