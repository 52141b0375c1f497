// Generated content models, and documents that follow them.
import fc from 'fast-check';
import { xsd } from './schemas.mjs';

const restricted = (base, facets = '') =>
  `<simpleType><restriction base="xs:${base}">${facets}</restriction></simpleType>`;

/** Simple types, each with values that it accepts. */
const TYPES = [
  [restricted('string', '<minLength value="2"/><maxLength value="4"/>'), 'ab', 'éé😀😀'],
  [restricted('token', '<pattern value="[A-Z]{2}\\d{1,3}"/>'), 'AB1', 'CD123'],
  [restricted('decimal', '<totalDigits value="4"/><fractionDigits value="2"/>'), '12.50', '-7'],
  [restricted('int', '<minExclusive value="0"/><maxInclusive value="200"/>'), '1', '0200'],
  [restricted('double', '<enumeration value="1"/><enumeration value="INF"/>'), '1.0e0', 'INF'],
  [restricted('date', '<minInclusive value="2000-01-01"/>'), '2024-02-29', '2001-12-31Z'],
  [restricted('duration'), 'P1Y', '-PT0.5S'],
  [restricted('hexBinary', '<length value="1"/>'), '0a', 'FF'],
  ['<simpleType><list itemType="xs:boolean"/></simpleType>', '', 'true 0'],
  ['<simpleType><union memberTypes="xs:time xs:byte"/></simpleType>', '12:00:00', '-128'],
];
export const VALUES = [
  ...TYPES.flatMap(([, ...values]) => values),
  '0',
  '201',
  '1.234',
  '2023-02-29',
  '1999-01-01',
];

// Only elements get a count, because libxml2 lets some groups exceed theirs.
const BOUNDS = [[1, 1], [1, 1], [0, 1], [0, 'unbounded'], [1, 'unbounded']]; // prettier-ignore
export const { particle } = fc.letrec((tie) => ({
  particle: fc.oneof(
    { maxDepth: 3 },
    fc.record({
      occurs: fc.constantFrom(...BOUNDS, [2, 3]),
      type: fc.constantFrom(...TYPES),
      attribute: fc.option(fc.constantFrom(...TYPES), { freq: 2 }),
    }),
    fc.record({
      occurs: fc.constantFrom(...BOUNDS),
      kind: fc.constantFrom('sequence', 'choice'),
      items: fc.array(tie('particle'), { minLength: 1, maxLength: 3 }),
    }),
  ),
}));

/** Each element is named after its place in the model, which keeps the model unambiguous. */
function declare({ occurs: [min, max], kind, items, type, attribute }, name) {
  const bounds = `minOccurs="${min}" maxOccurs="${max}"`;
  if (kind)
    return `<${kind} ${bounds}>${items.map((item, i) => declare(item, name + i)).join('')}</${kind}>`;
  const inside = attribute
    ? `<complexType><attribute name="k" use="required">${attribute[0]}</attribute></complexType>`
    : type[0];
  return `<element name="${name}" ${bounds}>${inside}</element>`;
}

/** Returns the children of a valid document. `pick(n)` makes each choice among n. */
export function follow({ occurs: [min, max], kind, items, type, attribute }, name, pick) {
  const count = min + pick((max === 'unbounded' ? 2 : max) - min + 1);
  return Array.from({ length: count }).flatMap(() => {
    if (!kind)
      return attribute
        ? `<${name} k="${attribute[1 + pick(2)]}"/>`
        : `<${name}>${type[1 + pick(2)]}</${name}>`;
    const chosen = pick(items.length);
    return items.flatMap((item, i) =>
      kind === 'choice' && i !== chosen ? [] : follow(item, name + i, pick),
    );
  });
}

export const xsdOf = (model) =>
  xsd(
    `<element name="r"><complexType><sequence>${declare(model, 'e')}</sequence></complexType></element>`,
  );
