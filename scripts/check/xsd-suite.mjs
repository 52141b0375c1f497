// Runs a copy of the W3C's test suite for XML Schema: xsd-suite.mjs DIRECTORY [NAME_PATTERN]
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fromUser, root } from '../toolchain.mjs';

/** @type {typeof import('../../dist/index.js')} */
const { loadSchema, parse, recordsSync, SAXParseException } = createRequire(import.meta.url)(root);

/** @typedef {import('../../dist/index.js').XMLRecord} Element */
/** @typedef {{ name: string, file: string, isValid: boolean }} Test */
/** @typedef {{ schema: Test, documents: Test[] }} Group */

const errorHandler = { warning() {} };

/** @type {(element: Element, name: string) => Element[]} */
const childrenOf = (element, name) => element.children.filter((child) => child.localName === name);
const isVersion10 = (/** @type {Element} */ { attributes }) =>
  (attributes.version ?? '1.0').includes('1.0');

/**
 * Returns nothing for a test that is disputed, or not for version 1.0, or has several files.
 * @type {(element: Element, kind: string, directory: string) => Test[]}
 */
function testOf(element, kind, directory) {
  const files = childrenOf(element, kind);
  const status = childrenOf(element, 'current')[0]?.attributes.status;
  const validity = childrenOf(element, 'expected').find(isVersion10)?.attributes.validity ?? '';
  const counts = ['accepted', 'stable'].includes(status) && ['valid', 'invalid'].includes(validity);
  if (!counts || !isVersion10(element) || files.length !== 1) return [];
  const file = path.join(directory, files[0].attributes['xlink:href']);
  return [{ name: element.attributes.name, file, isValid: validity === 'valid' }];
}

/** @type {(suite: string) => Generator<Group>} */
function* groupsOf(suite) {
  for (const directory of ['sunMeta', 'msMeta', 'boeingMeta'].map((name) =>
    path.join(suite, name),
  )) {
    for (const index of readdirSync(directory).filter((name) => /\.(testSet|xml)$/.test(name))) {
      for (const group of recordsSync(path.join(directory, index), 'testGroup', {
        namespaces: true,
      })) {
        const [schema] = childrenOf(group, 'schemaTest').flatMap((test) =>
          testOf(test, 'schemaDocument', directory),
        );
        const documents = childrenOf(group, 'instanceTest').flatMap((test) =>
          testOf(test, 'instanceDocument', directory),
        );
        if (schema && isVersion10(group))
          yield { schema, documents: schema.isValid ? documents : [] };
      }
    }
  }
  // NIST's documents state their verdicts themselves, so its very large index is not needed.
  const files = readdirSync(path.join(suite, 'nistData'), { recursive: true, encoding: 'utf8' });
  /** @type {Map<string, Group>} */
  const groups = new Map();
  for (const name of files.filter((file) => file.includes('NISTXML-SV-IV'))) {
    const file = path.join(suite, 'nistData', name);
    const xsd = file.replace(/NISTXML(.*)-\d+\.xml$/, 'NISTSchema$1.xsd');
    if (!groups.has(xsd))
      groups.set(xsd, {
        schema: { name: path.basename(xsd), file: xsd, isValid: true },
        documents: [],
      });
    const isValid = readFileSync(file, 'latin1').includes('intended to be valid');
    groups.get(xsd)?.documents.push({ name: path.basename(name), file, isValid });
  }
  yield* groups.values();
}

const [directory, only = ''] = process.argv.slice(2);
if (!directory || !existsSync(path.join(fromUser(directory), 'msMeta'))) {
  console.error(
    'Usage: npm run test:xsd -- DIRECTORY, which is a copy of the repository w3c/xsdtests',
  );
  process.exit(2);
}

/** The reason for each verdict that differs from the suite's. */
const reasons = new Map(
  Object.entries(
    JSON.parse(readFileSync(new URL('xsd-differences.json', import.meta.url), 'utf8')),
  ).flatMap(([reason, names]) => /** @type {string[]} */ (names).map((name) => [name, reason])),
);
const counts = {
  documents: { all: 0, wrong: 0 },
  'good schemas': { all: 0, wrong: 0 },
  'bad schemas': { all: 0, wrong: 0 },
};

/**
 * @template Result
 * @param {keyof typeof counts} column
 * @param {Test} test
 * @param {() => Result} action
 */
function judge(column, { name, file, isValid }, action) {
  let result, message;
  try {
    result = action();
  } catch (error) {
    if (!(error instanceof SAXParseException))
      throw new Error(`${file} broke the run`, { cause: error });
    message = error.message;
  }
  counts[column].all++;
  if (isValid === (message === undefined)) return result;
  counts[column].wrong++;
  if (!reasons.has(name)) process.exitCode = 1;
  console.log(`${name}: ${reasons.get(name) ?? `UNEXPECTED: ${message ?? `${file} is accepted`}`}`);
  return result;
}

for (const { schema: test, documents } of groupsOf(fromUser(directory))) {
  if (!new RegExp(only).test(test.name)) continue;
  /** @type {import('../../dist/index.js').Schema | undefined} */
  const schema = judge(test.isValid ? 'good schemas' : 'bad schemas', test, () =>
    loadSchema(test.file, { errorHandler }),
  );
  for (const document of documents) {
    // Without its schema a document cannot be accepted, so loading that again gives the verdict.
    const options = () => ({
      schema: schema ?? loadSchema(test.file, { errorHandler }),
      errorHandler,
    });
    judge('documents', document, () => parse(document.file, {}, options()));
  }
}
console.table(counts);
