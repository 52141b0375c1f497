// Whether one type is derived from another (Part 1, sections 3.4.6 and 3.14.6).
import { quote } from '../messages/printable';
import type { Derivation, TypeDefinition } from './components';

/** A type counts as derived from itself, and from a union of which it is a member. */
export function isDerived(
  type: TypeDefinition,
  base: TypeDefinition,
  blocked: readonly Derivation[] = [],
): boolean {
  for (let step: TypeDefinition | null = type; step; step = step.base) {
    if (step === base) return true;
    if (blocked.includes(step.kind === 'simple' ? 'restriction' : step.method)) break;
  }
  if (base.kind === 'complex' || blocked.includes('restriction')) return false;
  return base.memberTypes?.some((member) => isDerived(type, member, blocked)) === true;
}

export function describeType({ name }: TypeDefinition): string {
  return name === '' ? 'an anonymous type' : `the type ${quote(name)}`;
}
