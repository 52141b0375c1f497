// Compares our verdicts with those of libxml2, on generated schemas and on documents that follow
// them or are damaged.
import { loadSchema } from 'expat-sax';
import fc from 'fast-check';
import { XmlDocument, XmlValidateError, XsdValidator } from 'libxml2-wasm';
import { expect, test } from 'vitest';
import { check } from '../support/documents.mjs';
import { follow, particle, VALUES, xsdOf } from '../support/generated-schemas.mjs';
import { violationsOf } from '../support/schemas.mjs';

const DAMAGE = [
  (children, at) => children.toSpliced(at, 1),
  (children, at, pick) => children.toSpliced(pick(children.length), 0, children[at]),
  (children, at, pick) =>
    children.with(
      at,
      children[at].replace(/(?<=k=")[^"]*|(?<=>)[^<]*(?=<)/, VALUES[pick(VALUES.length)]),
    ),
  (children, at) =>
    children.with(
      at,
      children[at].replace(/ k="[^"]*"|(?=>)/, (found) => (found ? '' : ' k="1"')),
    ),
];

function withDocument(xml, action) {
  const document = XmlDocument.fromString(xml);
  try {
    return action(document);
  } finally {
    document.dispose();
  }
}

function isValidFor(validator, xml) {
  try {
    withDocument(xml, (document) => validator.validate(document));
    return true;
  } catch (error) {
    if (error instanceof XmlValidateError) return false;
    throw error;
  }
}

test('libxml2 gives the same verdicts', () => {
  const verdicts = { true: 0, false: 0 };
  check(500, particle, fc.infiniteStream(fc.noBias(fc.nat())), (model, numbers) => {
    const pick = (count) => numbers.next().value % count;
    const source = xsdOf(model);
    const schema = loadSchema(Buffer.from(source));
    withDocument(source, (document) => {
      const validator = XsdValidator.fromDoc(document);
      const good = follow(model, 'e', pick);
      const damaged =
        good.length === 0 ? [] : DAMAGE.map((damage) => damage(good, pick(good.length), pick));
      for (const children of [good, ...damaged]) {
        const xml = `<r>${children.join('')}</r>`;
        const isValid = violationsOf(schema, xml).length === 0;
        expect(isValid || children !== good, `${source}\n${xml}`).toBe(true);
        expect(isValid, `${source}\n${xml}`).toBe(isValidFor(validator, xml));
        verdicts[isValid]++;
      }
      validator.dispose();
    });
  });
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(500);
});
