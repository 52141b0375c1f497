// Wildcards as sets of namespaces (Part 1, section 3.10.6).
import { quote } from '../messages/printable';
import { listOf } from '../front-end/violations';
import type { Wildcard } from './components';

export function allows({ isNegated, namespaces }: Wildcard, namespace: string): boolean {
  return namespaces.includes(namespace) !== isNegated;
}

function complementOf(wildcard: Wildcard): Wildcard {
  return { ...wildcard, isNegated: !wildcard.isNegated };
}

/** The result has the `processContents` of the first, as that of a union has. */
export function intersectionOf(a: Wildcard, b: Wildcard): Wildcard {
  const isNegated = a.isNegated && b.isNegated;
  const named = [...new Set([...a.namespaces, ...b.namespaces])];
  const namespaces = named.filter(
    (namespace) => (allows(a, namespace) && allows(b, namespace)) !== isNegated,
  );
  return { ...a, isNegated, namespaces };
}

export function unionOf(a: Wildcard, b: Wildcard): Wildcard {
  return complementOf(intersectionOf(complementOf(a), complementOf(b)));
}

export function overlap(a: Wildcard, b: Wildcard): boolean {
  const { isNegated, namespaces } = intersectionOf(a, b);
  return isNegated || namespaces.length > 0;
}

/** Version 1.0 can exclude only "no namespace", and one namespace besides. */
export function isExpressible({ isNegated, namespaces }: Wildcard): boolean {
  return (
    !isNegated || namespaces.length === 0 || (namespaces.length <= 2 && namespaces.includes(''))
  );
}

export function isSubset(wildcard: Wildcard, base: Wildcard): boolean {
  return !overlap(wildcard, complementOf(base));
}

export function isAsStrict(wildcard: Wildcard, base: Wildcard): boolean {
  const order = ['skip', 'lax', 'strict'];
  return order.indexOf(wildcard.processContents) >= order.indexOf(base.processContents);
}

export function describeNamespace(namespace: string): string {
  return namespace === '' ? 'no namespace' : `the namespace ${quote(namespace)}`;
}

export function describeWildcard({ isNegated, namespaces }: Wildcard, noun: string): string {
  if (!isNegated) {
    return `an ${noun} in ${listOf(namespaces, describeNamespace) || 'an empty set of namespaces'}`;
  }
  const excluded = namespaces.find((namespace) => namespace !== '');
  if (excluded) return `an ${noun} in a namespace other than ${quote(excluded)}`;
  return namespaces.length === 0 ? `any ${noun}` : `an ${noun} in a namespace`;
}
