// The output of `expat-sax types` is held to TypeScript's compiler, with the objects that a parse gives.
import { loadSchema, parseObject } from 'expat-sax';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { run } from '../support/command.mjs';
import { SEED } from '../support/documents.mjs';
import { follow, particle, xsdOf } from '../support/generated-schemas.mjs';
import { rootWith, XS, XSI, xsd } from '../support/schemas.mjs';
import { withFiles } from '../support/system.mjs';
import { complaintsOfTypeScript } from '../support/typescript.mjs';

const literal = (value) => JSON.stringify(value, (_, item) => (item === Infinity ? 0 : item));

/** Returns a module with the types, and with each document's object as a value that is read and written. */
function moduleFor(files, documents, typed) {
  const at = withFiles(files);
  const schema = loadSchema(at('main.xsd'));
  const values = documents.map((xml, i) => {
    const declared = xml.replace(/<[\w:]+/, `$& xmlns:xsi="${XSI}" xmlns:xs="${XS}"`);
    const value = parseObject(declared, { schema, typed, prefixes: schema.prefixes });
    return `const read${i}: Document = ${literal(value)}; const written${i}: DocumentInput = read${i};`;
  });
  return run(['types', at('main.xsd'), ...(typed ? ['--typed'] : [])]).stdout + values.join('\n');
}

const PAYMENTS = `<element name="r" type="Payment"/><complexType name="Payment" abstract="true"/>
  <complexType name="Card"><complexContent><extension base="Payment"><attribute name="number" use="required"/></extension></complexContent></complexType>
  <complexType name="Cash"><complexContent><extension base="Payment"/></complexContent></complexType>`;

const AWKWARD = [
  ['<element name="r" type="xs:decimal"/>', '<r xsi:type="xs:int">1</r>'],
  [
    '<element name="r" type="xs:int"/><complexType name="t"><simpleContent><extension base="xs:int"><attribute name="k"/></extension></simpleContent></complexType>',
    '<r xsi:type="t" k="">1</r>',
    '<r>1</r>',
  ],
  [
    '<element name="r" nillable="true"><simpleType><restriction base="xs:string"><enumeration value="a"/></restriction></simpleType></element>',
    '<r xsi:nil="true"/>',
  ],
  [
    '<element name="r"><simpleType><union memberTypes="u xs:boolean"/></simpleType></element><simpleType name="u"><union memberTypes="l xs:NMTOKENS"/></simpleType><simpleType name="l"><list itemType="xs:int"/></simpleType>',
    '<r>1 2</r>',
    '<r>a b</r>',
  ],
  [
    '<import namespace="urn:o" schemaLocation="other.xsd"/><element name="r"/>',
    '<o xmlns="urn:o">1</o>',
  ],
  [
    rootWith(
      '<sequence><element name="qty" type="xs:int"/><any processContents="lax" minOccurs="0"/></sequence>',
    ),
    '<r><qty>1</qty><qty>junk</qty></r>',
    '<r><qty>1</qty><qty xmlns="urn:o">junk</qty></r>',
  ],
  [PAYMENTS, '<r xsi:type="Card" number="1"/>', '<r xsi:type="Cash"/>'],
];

test.each([false, true])('objects fit their types; typed: %s', (typed) => {
  const other = xsd('<element name="o" type="xs:int"/>', 'targetNamespace="urn:o"');
  const modules = AWKWARD.map(([body, ...documents]) =>
    moduleFor({ 'main.xsd': xsd(body), 'other.xsd': other }, documents, typed),
  );

  const items = fc.sample(particle, { seed: SEED, numRuns: 40 });
  const model = {
    occurs: [1, 1],
    kind: 'sequence',
    items: [0, 1, 2, 3].map((i) => ({
      occurs: [1, 1],
      kind: 'sequence',
      items: items.slice(10 * i, 10 * i + 10),
    })),
  };
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed: SEED, numRuns: 997 });
  let turn = 0;
  const generated = [1, 2, 3, 4, 5].map(
    () =>
      `<r>${follow(model, 'e', (count) => numbers[turn++ % numbers.length] % count).join('')}</r>`,
  );
  modules.push(moduleFor({ 'main.xsd': xsdOf(model) }, generated, typed));

  expect(
    complaintsOfTypeScript(Object.fromEntries(modules.map((text, i) => [`${i}.ts`, text]))),
  ).toEqual([]);
});

test('xsi:type tells the members of a union apart', () => {
  const types = moduleFor({ 'main.xsd': xsd(PAYMENTS) }, [], true);
  const reading = (type) =>
    `${types}export const f = ({ r }: Document): string => r['@xsi:type'] === '${type}' ? r['@number'] : '';`;
  expect(
    complaintsOfTypeScript({ 'card.ts': reading('Card'), 'cash.ts': reading('Cash') }),
  ).toEqual([expect.stringMatching(/^cash.ts: .*@number/)]);
});
