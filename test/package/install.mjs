import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { installManifest } from '../../scripts/build/manifest.mjs';
import { root } from '../../scripts/toolchain.mjs';

/** Packs the package, its aliases and what it depends on, once for all the tests. */
export function setup({ provide }) {
  installManifest(new URL('.', import.meta.url));
  const packed = mkdtempSync(path.join(tmpdir(), 'expat-sax-packed-'));
  const run = (command, ...args) => execFileSync(command, args, { cwd: root, stdio: 'pipe' });
  run('npm', 'pack', `--pack-destination=${packed}`);
  run(process.execPath, 'scripts/release/aliases.mjs', packed);

  const { dependencies } = JSON.parse(readFileSync(path.join(root, 'package.json')));
  const runtime = ['safer-buffer', ...Object.keys(dependencies)];
  for (const name of runtime) {
    // Not `npm pack`, which would run the package's `prepare`.
    const at = mkdtempSync(path.join(packed, '.'));
    cpSync(path.join(root, 'node_modules', name), path.join(at, 'package'), { recursive: true });
    run('tar', '-czf', path.join(packed, `${name}-0.tgz`), '-C', at, 'package');
  }
  provide('packed', packed);
  provide('runtime', runtime);
  return () => rmSync(packed, { recursive: true });
}
