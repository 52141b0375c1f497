// The contenders that make objects or XML. Each returns its result, whose elements are counted off the clock.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isDeepStrictEqual } from 'node:util';
import {
  countElements as inDocument,
  fastXmlParserDriver,
  inputOf,
  xml2jsDriver,
} from '../../dist/bench.js';

const load = createRequire(import.meta.url);
/** @type {typeof import('../../dist/index.js') | undefined} */
let api;
/** @returns {typeof import('../../dist/index.js')} */
const ours = () => (api ??= load('../..'));

/** @typedef {Record<string, unknown>} Value */

/**
 * @param {unknown} node
 * @returns {number}
 */
function inTree(node) {
  if (Array.isArray(node)) return node.reduce((sum, item) => sum + inTree(item), 0);
  const { name, tagName = name, children } = /** @type {Value} */ (node);
  return typeof tagName === 'string' && tagName[0] !== '?' ? 1 + inTree(children) : 0;
}

/** @param {unknown} xml */
function inXml(xml) {
  let elements = 0;
  ours().parseString(/** @type {Buffer} */ (xml), { startElement: () => void elements++ });
  return elements;
}

/** @typedef {Partial<import('./documents.mjs').Document>} Document */
/** @typedef {() => unknown} Run */
/** @typedef {(bytes: Buffer, document: Document) => Run | Promise<Run>} Make */
/** @typedef {[make: Make, count: (result: unknown) => number]} Maker */

/** @type {(shape: 'compact' | 'tree') => (bytes: Buffer) => Run} */
const parseObject = (shape) => (bytes) => () => ours().parseObject(bytes, { shape });

/**
 * The clock also covers the encoding, because a string is not joined until something reads it.
 * @type {(loadWriter: () => (value: object) => string) => Maker}
 */
const writing = (loadWriter) => [
  (bytes) => {
    const [write, value] = [loadWriter(), ours().parseObject(bytes)];
    return () => Buffer.from(write(value));
  },
  inXml,
];

/** @type {(rulesFor: (record: string) => import('../../dist/index.js').Rules) => Maker} */
const editing = (rulesFor) => [
  (bytes, { record = '/*/*' }) => {
    const [{ editString }, rules] = [ours(), rulesFor(record)];
    if (editString(bytes, rules).equals(bytes)) throw new Error('the edit changes nothing');
    return () => editString(bytes, rules);
  },
  inXml,
];

/**
 * A validator throws unless the document is valid, and returns it to be counted.
 * @param {Buffer} bytes
 * @param {Document} document
 */
async function libxml2(bytes, { schema = '' }) {
  const { XmlDocument, XsdValidator } = await import('libxml2-wasm');
  (await import('libxml2-wasm/lib/nodejs.mjs')).xmlRegisterFsInputProviders();
  const validator = XsdValidator.fromDoc(
    XmlDocument.fromBuffer(readFileSync(schema), { url: schema }),
  );
  return () => {
    const document = XmlDocument.fromBuffer(bytes);
    validator.validate(document);
    document.dispose();
    return bytes;
  };
}

/** @type {(run: (bytes: Buffer, options: import('../../dist/index.js').Options) => unknown) => Make} */
const withSchema = (run) => (bytes, document) => {
  const options = { schema: ours().loadSchema(document.schema ?? '') };
  return () => run(bytes, options) ?? bytes;
};

/** @param {import('../../dist/index.js').EditableTag} element */
const mark = (element) => element.setAttribute('name', 'changed');

/** @type {(driver: import('../../dist/bench.js').Driver<never>, module: string) => Make} */
const peer = (driver, module) => (bytes) =>
  driver(/** @type {never} */ (load(module)), inputOf(bytes), { elements: 0, length: 0 });

/** The options with which a program that comes from fast-xml-parser keeps its keys. */
const MIGRATED = {
  attributePrefix: '@_',
  textKey: '#text',
  trim: true,
  objects: ['title'],
  convert: { '*/@id': String },
};

/** @type {(bytes: Buffer) => Run} */
function withPrefixes(bytes) {
  /** @type {Record<string, string>} */
  const prefixes = {};
  ours().parseString(
    bytes,
    { startPrefixMapping: (prefix, uri) => void (prefixes[prefix ?? ''] ??= uri ?? '') },
    { namespaces: true },
  );
  return () => ours().parseObject(bytes, { prefixes });
}

/** @type {Make} */
function writingBySchema(bytes, document) {
  const schema = ours().loadSchema(document.schema ?? '');
  const options = { schema, prefixes: schema.prefixes };
  const value = ours().parseObject(bytes, options);
  return () => Buffer.from(ours().stringify(value, options));
}

/** @type {(compact: boolean) => Maker[0]} */
const bun = (compact) => (bytes) => {
  const { XML } = load('bun');
  if (compact && !isDeepStrictEqual(XML.parse(bytes), parseObject('compact')(bytes)())) {
    throw new Error('its objects differ from ours');
  }
  return () => XML.parse(bytes, { compact });
};

/** @type {Record<string, Maker>} those that begin with "Bun" run on it */
export const MAKERS = {
  'expat-sax, compact': [parseObject('compact'), inDocument],
  'expat-sax, compact, kept': [parseObject('compact'), inDocument],
  'expat-sax, compact, prefixes': [withPrefixes, inDocument],
  'expat-sax, compact, migrated': [
    (bytes) => () => ours().parseObject(bytes, MIGRATED),
    inDocument,
  ],
  'expat-sax, tree': [parseObject('tree'), inTree],
  'Bun, compact': [bun(true), inDocument],
  'Bun, compact, kept': [bun(true), inDocument],
  'Bun, tree': [bun(false), inTree],
  'fast-xml-parser': [peer(fastXmlParserDriver, 'fast-xml-parser'), inDocument],
  xml2js: [peer(xml2jsDriver, 'xml2js'), inDocument],
  txml: [(bytes) => () => load('txml').parse(bytes.toString()), inTree],

  'expat-sax, schema': [
    withSchema((bytes, options) => ours().parseString(bytes, {}, options)),
    inXml,
  ],
  'expat-sax, schema, compact': [
    withSchema((bytes, options) => ours().parseObject(bytes, options)),
    inDocument,
  ],
  'expat-sax, schema, stringify': [writingBySchema, inXml],
  'libxml2-wasm, schema': [libxml2, inXml],

  'expat-sax, stringify': writing(() => ours().stringify),
  'Bun, stringify': writing(() => load('bun').XML.stringify),
  'fast-xml-parser, builder': writing(() => {
    const options = { ignoreAttributes: false, attributeNamePrefix: '@' };
    const builder = new (load('fast-xml-parser').XMLBuilder)(options);
    return (value) => builder.build(value);
  }),

  'expat-sax, edit of each start tag': editing((record) => ({ [record]: { startTag: mark } })),
  'expat-sax, edit of each whole record': editing((record) => ({ [record]: mark })),
  // The second rule matches nothing, but every element has to be tried against it.
  'expat-sax, edit of one element': editing(() => ({ '/*': { startTag: mark }, absent: mark })),
};
