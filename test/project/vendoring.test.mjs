import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expatVersion } from 'expat-sax';
import { expect, onTestFinished, test, vi } from 'vitest';
import { obtainSource } from '../../scripts/vendor/archive.mjs';
import { applyPatch } from '../../scripts/vendor/patch.mjs';
import { root, withFiles } from '../support/system.mjs';

test('the addon runs the expat that was vendored', () => {
  expect(expatVersion).toBe(
    JSON.parse(readFileSync(`${root}/native/vendor/manifest.json`)).version,
  );
});

test('an archive with other content than the pin is refused', async () => {
  const at = withFiles({ 'expat-x/lib/xmlparse.c': 'int changed;' });
  execFileSync('tar', ['-czf', 'expat.tar.gz', 'expat-x'], { cwd: at() });
  vi.stubEnv('EXPAT_TARBALL', at('expat.tar.gz'));
  onTestFinished(vi.unstubAllEnvs);
  await expect(obtainSource(at())).rejects.toThrow('have the digest');
});

test('a patch applies only where its anchor stands exactly once', () => {
  const patch = 'Why.\n\n@@ file\n one\n-two\n+$&\n';
  const patched = (source) => {
    const at = withFiles({ patch, file: source });
    applyPatch(at('patch'), at());
    return readFileSync(at('file'), 'utf8');
  };
  expect(patched('\none\ntwo\nthree\n')).toBe('\none\n$&\nthree\n');
  expect(() => patched('\none\ntwofold\n')).toThrow('0 times');
  expect(() => patched('\none\ntwo\n\none\ntwo\n')).toThrow('2 times');
});
