// Puts into words which elements were expected.
import type { NSName } from '../../sax/attributes';
import { listOf, tag } from '../../validation/context';
import type { ElementDeclaration, Named } from '../components';
import { withSubstitutes, type ContentModel, type ContentState, type Leaf } from '../content-model';
import { describeNamespace, describeWildcard } from '../wildcards';
import type { Assessment } from './assessment';
import type { OpenElement } from './open-element';
import type { TypeRules } from './type-rules';

/** Returns the required members of an <all> group that have not come. An optional group may lack all. */
export function missingMembers({ rules, seen }: OpenElement): Leaf[] {
  const { all, particle } = rules.model as ContentModel<TypeRules>;
  if (all === null || (seen === null && particle.min === 0)) return [];
  return all
    .filter(({ min, term }) => min > 0 && !seen?.has(term as Leaf))
    .map(({ term }) => term as Leaf);
}

/** `found` is the child that has come instead, or null for the end tag. */
export function expectedChildren(
  parent: OpenElement,
  state: ContentState<TypeRules>,
  found: NSName | null,
  assessment: Assessment,
): string {
  const { all, automaton } = parent.rules.model as ContentModel<TypeRules>;
  const missing = missingMembers(parent);
  const leaves =
    all && !found
      ? missing
      : [...automaton.expected(state)].filter((leaf) => !parent.seen?.has(leaf));
  const elements = leaves.flatMap((leaf) => (leaf.kind === 'element' ? withSubstitutes(leaf) : []));
  const others = leaves.flatMap((leaf) =>
    leaf.kind === 'wildcard' ? describeWildcard(leaf, 'element') : [],
  );
  if (state.isFinal && missing.length === 0) others.push(tag(`/${parent.qname}`));
  return (
    describeChoice(elements, others, found, assessment) ||
    'content that the schema makes impossible'
  );
}

export function expectedGlobals({ name, depth }: OpenElement, assessment: Assessment): string {
  const { elements, targetNamespaces } = assessment.components;
  const fits = (element: Named): boolean =>
    element.name === name[1] || (depth === 1 && targetNamespaces.includes(element.namespace));
  return (
    describeChoice([...elements.values()].filter(fits), [], name, assessment) ||
    'an element that the schema declares'
  );
}

function describeChoice(
  elements: ElementDeclaration[],
  others: string[],
  found: NSName | null,
  { prefixes }: Assessment,
): string {
  const usable = elements.filter(({ isAbstract }) => !isAbstract);
  const namesake = usable.find(({ name }) => name === found?.[1]);
  if (namesake) {
    return `it in ${describeNamespace(namesake.namespace)}, not in ${describeNamespace(found?.[0] ?? '')}`;
  }
  // A name has the document's own prefix, so that it can be pasted there.
  const tags = usable.map(({ namespace, name }) => {
    const prefix = prefixes.findPrefix(
      namespace,
      (candidate) => prefixes.uriOf(candidate) === namespace,
    );
    return tag(prefix ? `${prefix}:${name}` : name);
  });
  // In a long sequence of optional elements, the one that is required comes last.
  const all = [...tags, ...others];
  return listOf(all.length > 12 ? [...all.slice(0, 9), '…', ...all.slice(-2)] : all);
}
