import { join } from 'node:path';
import { ExpatParser } from './reader/reader';
import { SAXReaderNotAvailable } from './sax/exceptions';
import type { XMLReader } from './sax/xml-reader';
import defer * as nodeModule from 'node:module';

/** A module that makes readers. */
export type Driver = { createParser(): XMLReader } | { create_parser(): XMLReader };

/**
 * Makes a reader with the first driver that is available, and otherwise with expat. A name is
 * loaded as `require` would from the working directory.
 *
 * @throws TypeError if the list is a string, or a driver has no function that makes a reader.
 */
export function makeParser(): ExpatParser;
export function makeParser(parserList: Iterable<string | Driver>): XMLReader;
export function makeParser(parserList: Iterable<string | Driver> = []): XMLReader {
  if (typeof parserList === 'string') throw new TypeError('makeParser() takes a list of drivers');
  for (const entry of parserList) {
    try {
      const driver = typeof entry === 'string' ? loadDriver(entry) : entry;
      if (driver !== null) return createWith(driver);
    } catch (error) {
      if (!(error instanceof SAXReaderNotAvailable)) throw error;
    }
  }
  return new ExpatParser();
}

/** Returns null if it is not installed. One that is installed and broken throws. */
function loadDriver(name: string): Driver | null {
  const load = nodeModule.createRequire(join(process.cwd(), 'index.js'));
  try {
    load.resolve(name);
  } catch {
    return null;
  }
  return load(name) as Driver;
}

function createWith(driver: Driver): XMLReader {
  if ('createParser' in driver) return driver.createParser();
  if ('create_parser' in driver) return driver.create_parser();
  throw new TypeError('a driver needs a createParser() or create_parser() function');
}
