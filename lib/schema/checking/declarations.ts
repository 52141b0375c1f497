// The constraints on element and attribute declarations (Part 1, sections 3.2.6 and 3.3.6).
import type { Locator } from '../../sax/locator';
import { quote } from '../../messages/printable';
import { tag } from '../../front-end/violations';
import {
  keyOf,
  reject,
  simpleTypeOf,
  type Attributes,
  type ElementDeclaration,
  type TypeDefinition,
  type ValueConstraint,
} from '../components';
import { occurrences } from '../content-model';
import { BUILT_INS } from '../datatypes/built-ins';
import { faultOf } from '../datatypes/values';
import { isDerived } from '../derivation';

export function checkValueConstraint(
  type: TypeDefinition,
  value: ValueConstraint | null,
  place: Locator,
): void {
  const simpleType = simpleTypeOf(type);
  if (simpleType?.primitive === 'NOTATION' && !simpleType.enumeration) {
    reject(place, 'NOTATION can be used only through an enumeration');
  }
  if (value === null) return;
  const subject = value.isFixed ? 'fixed value' : 'default';
  if (simpleType === null) {
    if (
      type.kind === 'complex' &&
      type.isMixed &&
      type.particle &&
      occurrences(type.particle, 'min') === 0
    ) {
      return;
    }
    reject(place, `only an element that can hold text alone can have a ${subject}`);
  }
  if (simpleType.builtIn === 'ID') reject(place, `an ID cannot have a ${subject}`);
  const fault = faultOf(simpleType, value.text, value.prefixes);
  if (fault !== null) {
    reject(place, `the ${subject} is ${quote(value.text)}; expected ${fault.words}`);
  }
}

export function checkSingleId({ attributeUses }: Attributes, place: Locator): void {
  const [first, second] = [...attributeUses.values()].filter(({ type }) =>
    isDerived(type, BUILT_INS.ID),
  );
  if (second) {
    reject(
      place,
      `${quote(first.name)} and ${quote(second.name)} are both IDs, and an element can have only one`,
    );
  }
}

export function checkElement({ name, type, value, head, place }: ElementDeclaration): void {
  checkValueConstraint(type, value, place);
  if (head && !isDerived(type, head.type, head.final)) {
    reject(
      place,
      `${tag(name)} cannot stand for ${tag(head.name)}, because its type is not derived in a way that this allows`,
    );
  }
}

/** Gives each head the elements that may really stand in its place. */
export function joinSubstitutionGroups(elements: Iterable<ElementDeclaration>): void {
  for (const element of elements) {
    for (let { head } = element; head; head = head.head) {
      const blocked = [...head.block];
      for (
        let type: TypeDefinition | null = element.type;
        type && type !== head.type;
        type = type.base
      ) {
        if (type.base?.kind === 'complex') blocked.push(...type.base.block);
      }
      if (blocked.includes('substitution') || !isDerived(element.type, head.type, blocked)) {
        continue;
      }
      (head.substitutes ??= new Map()).set(keyOf(element), element);
    }
  }
}
