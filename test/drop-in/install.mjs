import { installManifest } from '../../scripts/manifest.mjs';

export const setup = () => installManifest(new URL('.', import.meta.url));
