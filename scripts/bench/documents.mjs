// The benchmark's documents. They are real, so they are fetched into the cache and not committed.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { listFiles } from '../digest.mjs';
import { cacheDirectory, run } from '../toolchain.mjs';
import { cachedArchive, obtainSource } from '../vendor/archive.mjs';
import { PrivateApt } from '../vendor/debian.mjs';

/**
 * @typedef {object} Document
 * @property {string} name
 * @property {string} file
 * @property {'real' | 'variant' | 'message'} group only real documents count in a mean
 * @property {boolean} [hasDtd] whether it is valid against an internal DTD
 */

/** @typedef {(target: string, scratch: string) => void | Promise<void>} Maker */

const directory = path.join(cacheDirectory, 'documents');

/** @type {PrivateApt | undefined} */
let apt;

/**
 * @param {string} tree
 * @param {string} ending
 * @param {string} target
 */
function copyOut(tree, ending, target) {
  const file = listFiles(tree).find((candidate) => candidate.endsWith(`/${ending}`));
  if (!file) throw new Error(`there is no ${ending} in the download`);
  cpSync(path.join(tree, file), target, { dereference: true });
}

/** @type {(name: string, ending: string) => Maker} */
const fromDebian = (name, ending) => (target, scratch) => {
  apt ??= new PrivateApt(path.join(scratch, 'apt'), 'deb');
  const tree = path.join(scratch, name);
  run('dpkg-deb', ['--extract', apt.download(['download', name], /\.deb$/), tree]);
  copyOut(tree, ending, target);
};

/** @type {(ending: string) => Maker} */
const fromExpat = (ending) => async (target, scratch) => {
  const tree = path.join(scratch, 'expat');
  if (!existsSync(tree)) {
    const source = await obtainSource(scratch);
    if (!source) throw new Error("expat's archive is not to be had");
    mkdirSync(tree);
    run('tar', ['-xf', cachedArchive(source.version), '-C', tree]);
  }
  copyOut(tree, ending, target);
};

/** @type {(target: string, scratch: string) => Promise<void>} */
async function withCrLf(target, scratch) {
  const text = readFileSync(await obtain('gl.xml', scratch), 'utf8');
  writeFileSync(target, text.replace(/\r?\n/g, '\r\n'));
}

/** @type {Maker} */
function message(target) {
  const items = [1, 2, 3, 4, 5].map(
    (line) =>
      `    <item line="${line}" sku="SKU-${4700 + 13 * line}">\n` +
      `      <name>Nuts &amp; bolts, size ${line}</name>\n` +
      `      <price currency="EUR">${line}.50</price>\n    </item>\n`,
  );
  writeFileSync(
    target,
    '<?xml version="1.0" encoding="UTF-8"?>\n' +
      '<order xmlns="urn:example:orders" id="20481" created="2024-05-17T09:30:00Z">\n' +
      '  <customer id="C-3391" tier="standard">\n    <name>Example Trading</name>\n' +
      '    <address country="NL">Harbour Road 12</address>\n  </customer>\n' +
      `  <items>\n${items.join('')}  </items>\n` +
      '  <note>Leave at the side door if closed.</note>\n  <paid/>\n</order>\n',
  );
}

/** @type {Record<string, Omit<Document, 'name' | 'file'> & { make: Maker }>} */
const CATALOGUE = {
  'gl.xml': { group: 'real', make: fromDebian('khronos-api', 'gl.xml') },
  'Gio-2.0.gir': { group: 'real', make: fromDebian('libgirepository1.0-dev', 'Gio-2.0.gir') },
  'freedesktop.org.xml': {
    group: 'real',
    hasDtd: true,
    make: fromDebian('shared-mime-info', 'freedesktop.org.xml'),
  },
  'iso_639-3.xml': { group: 'real', hasDtd: true, make: fromDebian('iso-codes', 'iso_639-3.xml') },
  'nes96.xml': { group: 'real', make: fromExpat('nes96.xml') },
  'recset.xml': { group: 'real', make: fromExpat('recset.xml') },
  'wordnet.rdf': { group: 'real', make: fromExpat('wordnet_glossary-20010201.rdf') },
  'cldr-hindi.xml': {
    group: 'variant',
    make: fromDebian('unicode-cldr-core', 'annotationsDerived/hi.xml'),
  },
  'gl-crlf.xml': { group: 'variant', make: withCrLf },
  'message.xml': { group: 'message', make: message },
};

export const DOCUMENT_NAMES = Object.keys(CATALOGUE);

/**
 * @param {string} name
 * @param {string} scratch
 */
async function obtain(name, scratch) {
  const file = path.join(directory, name);
  if (!existsSync(file)) await CATALOGUE[name].make(file, scratch);
  return file;
}

/**
 * One that cannot be had here, as without a Debian mirror, is left out with a warning.
 * @param {string[]} names
 * @returns {Promise<Document[]>}
 */
export async function obtainDocuments(names = DOCUMENT_NAMES) {
  mkdirSync(directory, { recursive: true });
  const scratch = mkdtempSync(path.join(tmpdir(), 'expat-sax-bench-'));
  const documents = [];
  for (const name of names) {
    try {
      const { group, hasDtd } = CATALOGUE[name];
      documents.push({ name, file: await obtain(name, scratch), group, hasDtd });
    } catch (error) {
      console.error(`Leaving out ${name}: ${error instanceof Error ? error.message : error}`);
    }
  }
  apt = undefined;
  rmSync(scratch, { recursive: true, force: true });
  return documents;
}
