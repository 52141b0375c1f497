// Validation grows with its input, also for recursive schemas with keys, defaults and wildcards.
import { parseObject } from 'expat-sax';
import { expect, test } from 'vitest';
import { growthOf, MAX_RATIO, NO_LIMITS } from '../support/growth.mjs';
import { repeat } from '../support/option-pairs.mjs';
import {
  constraint,
  recursiveSchema,
  rootWith,
  schemaOf,
  violationsOf,
} from '../support/schemas.mjs';

const nested = (n, inside, tag = '<s>') => tag.repeat(n) + inside + '</s>'.repeat(n);
const validate = (schema, xml) => () =>
  expect(violationsOf(schema, xml, { limits: NO_LIMITS })).toEqual([]);

/** Where the work cannot be linear, a limit must end it. */
const validateOrRefuse = (schema, xml) => () => {
  try {
    violationsOf(schema, xml, { limits: NO_LIMITS });
  } catch (error) {
    expect(error.code).toBe('LIMIT_EXCEEDED');
  }
};

const REFERENCES =
  constraint('key', 'k', 'i', '@id') + constraint('keyref', 'r', 'i', '@ref', 'refer="k"');
const wildcard = schemaOf(
  `<element name="s"><complexType><sequence><any processContents="lax" minOccurs="0" maxOccurs="unbounded"/></sequence>
   <anyAttribute processContents="lax"/></complexType></element>`,
);

/** Each is a label, the action for a size, and the size from which a fault would show. */
test.each([
  [
    'constraints that match nothing',
    (n) => {
      const constraints = repeat(n / 10, (i) => constraint('unique', `u${i}`, `.//k${i}`, '@id'));
      return validate(recursiveSchema(constraints), `<s>${'<i/>'.repeat(10 * n)}</s>`);
    },
    1000,
  ],
  [
    'keys and references at a great depth',
    (n) =>
      validateOrRefuse(
        recursiveSchema(REFERENCES),
        nested(
          n,
          repeat(5 * n, (i) => `<s><i id="a${i}"/></s>`),
        ),
      ),
    900,
  ],
  [
    'one key in many scopes at a great depth',
    (n) =>
      validateOrRefuse(recursiveSchema(REFERENCES), nested(n, '<s><i id="a"/></s>'.repeat(5 * n))),
    900,
  ],
  [
    'a long key in nested scopes',
    (n) =>
      validateOrRefuse(
        recursiveSchema(constraint('unique', 'u', './/i', '@id')),
        nested(n / 10, `<i id=" ${'x'.repeat(100 * n)}"/>`),
      ),
  ],
  [
    'keys that V8 would hash by their length',
    (n) =>
      validate(
        recursiveSchema(constraint('unique', 'u', 'i', '@id')),
        `<s>${repeat(n, (i) => `<i id="${`${i}`.padStart(16_400, 'n')}"/>`)}</s>`,
      ),
    150,
  ],
  [
    'a qualified default among shadowed prefixes',
    (n) => {
      const schema = schemaOf(
        `<element name="s"><complexType><sequence><element ref="s" minOccurs="0" maxOccurs="unbounded"/></sequence>
         <attribute name="d" form="qualified" default="1"/></complexType></element>`,
        'targetNamespace="urn:t" xmlns="urn:t"',
      );
      const bind = (uri) => repeat(n, (i) => ` xmlns:p${i}="${uri}"`);
      return validate(
        schema,
        `<s xmlns="urn:t"${bind('urn:t')}><s${bind('urn:o')}>${'<s/>'.repeat(10 * n)}</s></s>`,
      );
    },
    900,
  ],
  [
    'keys that are names in a long namespace',
    (n) =>
      validateOrRefuse(
        recursiveSchema(constraint('unique', 'u', 'i', '@id'), 'xs:QName'),
        `<s xmlns:p="${'u'.repeat(20 * n)}">${repeat(n, (i) => `<i id="p:a${i}"/>`)}</s>`,
      ),
    1500,
  ],
  [
    'distinct names under a wildcard',
    (n) =>
      validate(
        wildcard,
        nested(
          n,
          repeat(n, (i) => `<n${i} k${i}=""/>`),
        ),
      ),
  ],
  [
    'violations at a great depth',
    (n) => () => violationsOf(recursiveSchema(''), nested(n, '<x/>'), { limits: NO_LIMITS }),
  ],
  [
    'a value in many pieces',
    (n) =>
      validate(
        schemaOf('<element name="r" type="xs:integer"/>'),
        `<r>${'1<!---->'.repeat(10 * n)}</r>`,
      ),
  ],
  [
    'a typed list',
    (n) => {
      const schema = schemaOf(
        rootWith(
          '<attribute name="k"><simpleType><list itemType="xs:int"/></simpleType></attribute>',
        ),
      );
      return () => parseObject(`<r k="${'1 '.repeat(20 * n)}"/>`, { schema, typed: true });
    },
  ],
])('%s', (_, prepare, smallest) => expect(growthOf(prepare, smallest)).toBeLessThan(MAX_RATIO));
