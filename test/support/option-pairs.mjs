// The options that change how a document is read, in every pair that is allowed.
import * as sax from 'expat-sax';

const DTD = '<!ELEMENT a ANY><!ELEMENT b ANY><!ATTLIST b id ID #IMPLIED><!ENTITY own "text">';

const OPTIONS = {
  recover: true,
  namespaces: true,
  multipleDocuments: true,
  fragment: true,
  xml11: true,
  dtd: Buffer.from(DTD),
  validation: true,
  details: true,
};

const names = Object.keys(OPTIONS);

/** Each is [label, options]. */
export const OPTION_PAIRS = names
  .flatMap((first, i) => names.slice(i + 1).map((second) => [first, second]))
  .filter((pair) => !pair.includes('fragment') || !pair.some((name) => /dtd|multiple/.test(name)))
  .map((pair) => [
    pair.join(' and '),
    Object.fromEntries(pair.map((name) => [name, OPTIONS[name]])),
  ]);

export const repeat = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');

/** Reads the elements at a path, and passes over warnings and violations, but not over a limit. */
export function readRecords(xml, path, options, chunkSize = Infinity) {
  const bytes = Buffer.from(`${options.xml11 ? '<?xml version="1.1"?>' : ''}${xml}`);
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkSize)
    chunks.push(bytes.subarray(at, at + chunkSize));
  const errorHandler = {
    warning() {},
    error(error) {
      if (error.code === 'LIMIT_EXCEEDED') throw error;
    },
  };
  return [...sax.recordsSync(chunks, path, { externalEntities: false, errorHandler, ...options })];
}
