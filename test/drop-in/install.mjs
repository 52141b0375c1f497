import { installManifest } from '../../scripts/build/manifest.mjs';

export const setup = () => installManifest(new URL('.', import.meta.url));
