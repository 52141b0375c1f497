// Adds linux-arm64 to prebuilds/, with Debian's g++-aarch64-linux-gnu.
import { buildAddon } from './addon.mjs';
import { root } from './toolchain.mjs';

const TOOLS = { CC: 'gcc', CXX: 'g++', AR: 'ar', LINK: 'g++', PREBUILD_STRIP_BIN: 'strip' };
const env = Object.fromEntries(
  Object.entries(TOOLS).map(([name, tool]) => [name, `aarch64-linux-gnu-${tool}`]),
);
buildAddon('arm64', { arch: 'arm64', output: root, env });
