// Installs ahead of time what the checks would install when they start. Usage: DIRECTORY...
import { pathToFileURL } from 'node:url';
import { installManifest } from './manifest.mjs';

for (const directory of process.argv.slice(2)) installManifest(pathToFileURL(`${directory}/`));
