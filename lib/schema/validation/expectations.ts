// Works out which elements were expected, for the message and the facts of a violation.
import type { Name } from '../../xml/name';
import { nearestOf } from '../../messages/printable';
import { listOf, tag } from '../../front-end/violations';
import type { ElementDeclaration, Named } from '../components';
import { withSubstitutes, type ContentModel, type ContentState, type Leaf } from '../content-model';
import { describeNamespace, describeWildcard } from '../wildcards';
import type { Assessment } from './assessment';
import type { OpenElement } from './open-element';
import type { ElementRules } from './type-rules';

export interface Expectation {
  /** They follow "expected" in a message. */
  words: string;
  names: string[];
}

/** Returns the required members of an <all> group that have not come. An optional group may lack all. */
export function missingMembers({ rules, seen }: OpenElement): Leaf[] {
  const { all, particle } = rules.model as ContentModel<ElementRules>;
  if (all === null || (seen === null && particle.min === 0)) return [];
  return all
    .filter(({ min, term }) => min > 0 && !seen?.has(term as Leaf))
    .map(({ term }) => term as Leaf);
}

/** `found` is the child that has come instead, or null for the end tag. */
export function expectedChildren(
  parent: OpenElement,
  state: ContentState<ElementRules>,
  found: Name | null,
  assessment: Assessment,
): Expectation {
  const { all, automaton } = parent.rules.model as ContentModel<ElementRules>;
  const missing = missingMembers(parent);
  const leaves =
    all && !found
      ? missing
      : [...automaton.expected(state)].filter((leaf) => !parent.seen?.has(leaf));
  const elements = leaves.flatMap((leaf) => (leaf.kind === 'element' ? withSubstitutes(leaf) : []));
  const others = leaves.flatMap((leaf) =>
    leaf.kind === 'wildcard' ? describeWildcard(leaf, 'element') : [],
  );
  if (state.isFinal && missing.length === 0) others.push(tag(`/${parent.name.qname}`));
  const { words, names } = choiceOf(elements, others, found, assessment);
  return { words: words || 'content that the schema makes impossible', names };
}

export function expectedGlobals(
  { name, parent }: OpenElement,
  assessment: Assessment,
): Expectation {
  const { elements, targetNamespaces } = assessment.book.components;
  const all = [...elements.values()];
  const fits = (element: Named): boolean =>
    element.name === name.localName ||
    (parent?.isOutside === true && targetNamespaces.includes(element.namespace));
  const { words, names } = choiceOf(all.filter(fits), [], name, assessment);
  const uri = name.uri ?? '';
  const isKnown = uri === '' || all.some(({ namespace }) => namespace === uri);
  const advice = isKnown ? '' : `, but no schema for ${describeNamespace(uri)} is loaded`;
  return { words: words || `an element that the schema declares${advice}`, names };
}

function choiceOf(
  elements: ElementDeclaration[],
  others: string[],
  found: Name | null,
  { parse }: Assessment,
): Expectation {
  const usable = elements.filter(({ isAbstract }) => !isAbstract);
  const nearest =
    found &&
    nearestOf(
      found.localName,
      usable.map(({ name }) => name),
    );
  usable.sort((a, b) => Number(b.name === nearest) - Number(a.name === nearest));
  // A name has the document's own prefix, so that it can be pasted there.
  const names = usable.map(({ namespace, name }) => {
    const prefix = parse.scope.prefixOf(namespace, false);
    return prefix ? `${prefix}:${name}` : name;
  });
  if (found && nearest === found.localName) {
    const [expected, actual] = [usable[0].namespace, found.uri ?? ''].map(describeNamespace);
    return { words: `it in ${expected}, not in ${actual}`, names };
  }
  // In a long sequence of optional elements, the one that is required comes last.
  const all = [...names.map(tag), ...others];
  return {
    words: listOf(all.length > 12 ? [...all.slice(0, 9), '…', ...all.slice(-2)] : all),
    names,
  };
}
