// The prebuilds that a release has.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { root } from '../toolchain.mjs';

const OLDEST_GLIBC = 17;

/** @type {Record<string, { arch: string, libc: 'glibc' | 'musl', triple: string }>} */
export const LINUX_TARGETS = {
  'linux-x64': { arch: 'x64', libc: 'glibc', triple: `x86_64-linux-gnu.2.${OLDEST_GLIBC}` },
  'linux-arm64': { arch: 'arm64', libc: 'glibc', triple: `aarch64-linux-gnu.2.${OLDEST_GLIBC}` },
  'linux-x64-musl': { arch: 'x64', libc: 'musl', triple: 'x86_64-linux-musl' },
  'linux-arm64-musl': { arch: 'arm64', libc: 'musl', triple: 'aarch64-linux-musl' },
};

/** Within prebuilds/. */
export const RELEASE_FILES = [
  ...Object.values(LINUX_TARGETS).map(({ arch, libc }) => `linux-${arch}/expat-sax.${libc}.node`),
  ...['darwin-x64', 'darwin-arm64', 'win32-x64'].map((target) => `${target}/expat-sax.node`),
  'wasm/expat-sax.js',
];

/**
 * A plain `npm run build` leaves such a file where the portable one belongs.
 * @param {string} file
 */
export function needsNewerSystem(file) {
  const versions = readFileSync(file, 'latin1').matchAll(/GLIBCXX_|GLIBC_2\.(\d+)/g);
  return Array.from(versions).some(([, minor]) => !minor || Number(minor) > OLDEST_GLIBC);
}

export function requireAllPrebuilds(directory = path.join(root, 'prebuilds')) {
  const faults = RELEASE_FILES.flatMap((name) => {
    const file = path.join(directory, name);
    if (!existsSync(file)) return [`${name} is missing`];
    return needsNewerSystem(file) ? [`${name} needs more than glibc 2.${OLDEST_GLIBC}`] : [];
  });
  if (faults.length > 0) throw new Error(`refusing to publish: ${faults.join('; ')}`);
}
