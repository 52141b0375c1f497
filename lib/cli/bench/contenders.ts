// The rows of `expat-sax bench`, and the search for the peers among them.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import * as drivers from './drivers';

export const EVENTS = 'expat-sax, events';
export const OBJECTS = 'expat-sax, objects';
export const HANDLER = 'expat-sax, your handler';
export const REFERENCE = 'reference';

/** Each peer has its driver, and the row of ours that does the same job. */
export const PEERS: Record<string, { driver: drivers.Driver<never>; rival: string }> = {
  saxes: { driver: drivers.saxesDriver(false), rival: EVENTS },
  sax: { driver: drivers.saxDriver, rival: EVENTS },
  'node-expat': { driver: drivers.emitterDriver(true), rival: EVENTS },
  'fast-xml-parser': { driver: drivers.fastXmlParserDriver, rival: OBJECTS },
  xml2js: { driver: drivers.xml2jsDriver, rival: OBJECTS },
};

/** Loads a module as a file in the working directory would. */
export function projectRequire(): NodeJS.Require {
  return createRequire(join(process.cwd(), 'index.js'));
}

/** Returns null if the project lacks the peer, or has one of our aliases in its place. */
export function installedVersion(peer: string): string | null {
  const manifests = projectRequire()
    .resolve.paths(peer)
    ?.map((folder) => join(folder, peer, 'package.json'));
  const file = manifests?.find((candidate) => existsSync(candidate));
  if (!file) return null;
  const { name, version } = JSON.parse(readFileSync(file, 'utf8')) as Record<string, string>;
  return name === peer ? version : null;
}
