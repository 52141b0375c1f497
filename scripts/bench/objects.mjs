// The parsers that make objects. Each returns its result, whose elements are counted off the clock.
import { createRequire } from 'node:module';
import { isDeepStrictEqual } from 'node:util';

const load = createRequire(import.meta.url);
/** @returns {typeof import('../../dist/index.js')} */
const ours = () => load('../..');

/** @typedef {Record<string, unknown>} Value */

/**
 * @param {unknown} value
 * @returns {number} the elements in it, and itself
 */
function inCompact(value) {
  if (Array.isArray(value)) return value.reduce((sum, item) => sum + inCompact(item), 0);
  if (typeof value !== 'object' || value === null) return 1;
  const children = Object.entries(value).filter(([key]) => !/^([@#?$]|_$)/.test(key));
  return 1 + inCompact(children.map(([, child]) => child));
}

/**
 * @param {unknown} node
 * @returns {number}
 */
function inTree(node) {
  if (Array.isArray(node)) return node.reduce((sum, item) => sum + inTree(item), 0);
  const { name, tagName = name, children } = /** @type {Value} */ (node);
  return typeof tagName === 'string' && tagName[0] !== '?' ? 1 + inTree(children) : 0;
}

const inDocument = (/** @type {unknown} */ document) => inCompact(document) - 1;

/** @typedef {[make: (bytes: Buffer) => () => unknown, count: (result: unknown) => number]} Maker */

/** @type {(shape: 'compact' | 'tree') => Maker[0]} */
const parseObject = (shape) => (bytes) => () => ours().parseObject(bytes, { shape });

/** @type {(shape: 'compact' | 'tree') => Maker[0]} */
const fromJson = (shape) => (bytes) => {
  const json = Buffer.from(JSON.stringify(parseObject(shape)(bytes)()));
  return () => JSON.parse(json.toString());
};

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
  'expat-sax, tree': [parseObject('tree'), inTree],
  'Bun, compact': [bun(true), inDocument],
  'Bun, tree': [bun(false), inTree],
  'JSON.parse, compact': [fromJson('compact'), inDocument],
  'JSON.parse, tree': [fromJson('tree'), inTree],
  'fast-xml-parser': [
    (bytes) => {
      const options = { ignoreAttributes: false, parseTagValue: false, trimValues: false };
      const parser = new (load('fast-xml-parser').XMLParser)(options);
      return () => parser.parse(bytes.toString());
    },
    inDocument,
  ],
  xml2js: [(bytes) => () => load('xml2js').parseStringPromise(bytes.toString()), inDocument],
  txml: [(bytes) => () => load('txml').parse(bytes.toString()), inTree],
};
