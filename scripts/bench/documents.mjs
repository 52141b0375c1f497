// The benchmark's documents. Most are real, so they are fetched into the cache and not committed.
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
import { listFiles } from '../build/digest.mjs';
import { cacheDirectory, run } from '../toolchain.mjs';
import { cachedArchive, obtainSource } from '../vendor/archive.mjs';
import { PrivateApt } from '../vendor/debian.mjs';
import * as generated from './generated.mjs';

/**
 * @typedef {object} Document
 * @property {string} name
 * @property {string} file
 * @property {'real' | 'variant' | 'message' | 'shape' | 'text' | 'schema'} group each has its own table and mean
 * @property {Form} [form] for one that is parsed whole, as `parseString` does
 * @property {string} [faulty] the same with a fault in every record
 * @property {string} [record] the path of the records that an edit changes, if not the root's children
 * @property {string} [schema] the XML Schema against which it is valid
 * @property {boolean} [hasDtd] whether it is valid against an internal DTD
 */

/** @typedef {{ isString?: boolean, encoding?: BufferEncoding, namespaces?: boolean }} Form */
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

/** @type {(name: string, change: (text: string) => string | Buffer) => Maker} */
const derived = (name, change) => async (target, scratch) =>
  writeFileSync(target, change(readFileSync(await obtain(name, scratch), 'utf8')));

/** @type {(make: () => string) => Maker} */
const written = (make) => (target) => writeFileSync(target, make());

/** @type {(text: string, encoding: string) => string} */
const declaring = (text, encoding) => text.replace(/encoding="UTF-8"/i, `encoding="${encoding}"`);

/** @param {string} text */
function asLatin1(text) {
  const escaped = text.replace(/[^\0-\xFF]/gu, (character) => `&#${character.codePointAt(0)};`);
  return Buffer.from(declaring(escaped, 'ISO-8859-1'), 'latin1');
}

/** @type {(form: Form, make: Maker) => { group: 'shape', form: Form, make: Maker }} */
const shape = (form, make) => ({ group: 'shape', form, make });
const STRING = { isString: true };

/** @type {Record<string, Omit<Document, 'name' | 'file'> & { make: Maker }>} */
const CATALOGUE = {
  'gl.xml': { group: 'real', record: 'command', make: fromDebian('khronos-api', 'gl.xml') },
  'Gio-2.0.gir': {
    group: 'real',
    record: 'method',
    make: fromDebian('libgirepository1.0-dev', 'Gio-2.0.gir'),
  },
  'freedesktop.org.xml': {
    group: 'real',
    hasDtd: true,
    make: fromDebian('shared-mime-info', 'freedesktop.org.xml'),
  },
  'iso_639-3.xml': {
    group: 'real',
    hasDtd: true,
    faulty: 'iso_639-3-faulty.xml',
    make: fromDebian('iso-codes', 'iso_639-3.xml'),
  },
  'nes96.xml': { group: 'real', record: 'var', make: fromExpat('nes96.xml') },
  'recset.xml': { group: 'real', record: '/*/*/*', make: fromExpat('recset.xml') },
  'wordnet.rdf': { group: 'real', make: fromExpat('wordnet_glossary-20010201.rdf') },
  'cldr-hindi.xml': {
    group: 'variant',
    make: fromDebian('unicode-cldr-core', 'annotationsDerived/hi.xml'),
  },
  'gl-crlf.xml': {
    group: 'variant',
    make: derived('gl.xml', (text) => text.replace(/\r?\n/g, '\r\n')),
  },
  'message.xml': { group: 'message', make: written(generated.order) },

  'orders-5KB.xml': {
    group: 'schema',
    schema: 'orders.xsd',
    make: written(() => generated.validOrders(6)),
  },
  'orders-5MB.xml': {
    group: 'schema',
    schema: 'orders.xsd',
    make: written(() => generated.validOrders(6000)),
  },

  'stanza.xml': shape(STRING, written(generated.stanza)),
  'soap.xml': shape({ ...STRING, namespaces: true }, written(generated.soapAnswer)),
  'doctype.xml': shape(
    STRING,
    written(() => generated.order('<!DOCTYPE order SYSTEM "http://example.org/dtd/order.dtd">\n')),
  ),
  'xmlns.xml': shape({ namespaces: true }, written(generated.declaringRows)),
  'defaults.xml': shape({}, written(generated.defaultedRows)),
  'base64.xml': shape(
    {},
    written(() => generated.attachments(500e3)),
  ),
  'ascii-string.xml': shape(
    STRING,
    derived('gl.xml', (text) => text.replace(/[^\0-\x7F]/g, '')),
  ),
  'cyrillic-string.xml': shape(STRING, fromDebian('unicode-cldr-core', 'main/ru.xml')),
  'latin1.xml': shape({ encoding: 'latin1' }, derived('iso_639-3.xml', asLatin1)),
  'utf16.xml': shape(
    { encoding: 'utf16le' },
    derived('gl.xml', (text) =>
      Buffer.from(`\uFEFF${declaring(text.replace('\uFEFF', ''), 'UTF-16')}`, 'utf16le'),
    ),
  ),

  ...Object.fromEntries(
    Object.entries({ '5KB': 5e3, '50KB': 50e3, '5MB': 5e6, '50MB': 50e6 }).map(([label, size]) => [
      `text-${label}.xml`,
      { group: 'text', form: {}, make: written(() => generated.attachments(size)) },
    ]),
  ),
};

/** @type {Record<string, Maker>} the files that go with a document */
const COMPANIONS = {
  'orders.xsd': written(generated.orderSchema),
  'iso_639-3-faulty.xml': derived('iso_639-3.xml', (text) =>
    text.replaceAll('\treference_name="', '\treference_name="& '),
  ),
};

export const DOCUMENT_NAMES = Object.keys(CATALOGUE);

/**
 * @param {string} name
 * @param {string} scratch
 */
async function obtain(name, scratch) {
  const file = path.join(directory, name);
  if (!existsSync(file)) await (COMPANIONS[name] ?? CATALOGUE[name].make)(file, scratch);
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
      const { group, hasDtd, form, faulty, record, schema } = CATALOGUE[name];
      const file = await obtain(name, scratch);
      documents.push({
        name,
        file,
        group,
        hasDtd,
        form,
        record,
        schema: schema && (await obtain(schema, scratch)),
        faulty: faulty && (await obtain(faulty, scratch)),
      });
    } catch (error) {
      console.error(`Leaving out ${name}: ${error instanceof Error ? error.message : error}`);
    }
  }
  apt = undefined;
  rmSync(scratch, { recursive: true, force: true });
  return documents;
}
