// Finds the identity constraints of an element that can select a descendant, by that one's name.
import type { AttributeList } from '../../front-end/front-end';
import { NameCache, type Name } from '../../xml/name';
import type { IdentityConstraint, NameTest, XPath } from '../components';

type Path = XPath['paths'][number];

/** An open element, as far as paths need it. */
interface SelectorStep {
  readonly name: Name;
  readonly depth: number;
  readonly parent: SelectorStep | null;
}

/** A constraint, with those of its selector's paths that end in some name. */
export interface Candidate {
  constraint: IdentityConstraint;
  paths: Path[];
  /** How many levels below the selected element its fields can lie. */
  fieldReach: number;
  /** An attribute of the selected element without which the constraint ignores it, if there is one. */
  needed: NameTest | null;
}

export function passes({ name, namespace }: NameTest, given: Name): boolean {
  return (
    (name === null || name === given.localName) &&
    (namespace === null || namespace === (given.uri ?? ''))
  );
}

/** Whether a path leads to an element from its ancestor at the depth `from`. */
export function leadsTo({ isDeep, steps }: Path, from: number, element: SelectorStep): boolean {
  const distance = element.depth - from;
  if (isDeep ? distance < steps.length : distance !== steps.length) return false;
  for (let i = steps.length, at = element; i-- > 0; at = at.parent as SelectorStep) {
    if (!passes(steps[i], at.name)) return false;
  }
  return true;
}

function reachOf(xpaths: XPath[]): number {
  const paths = xpaths.flatMap((xpath) => xpath.paths);
  return paths.reduce(
    (most, { isDeep, steps }) => Math.max(most, isDeep ? Infinity : steps.length),
    0,
  );
}

/** Only a key reports a missing field. Any other constraint passes over an element that lacks one. */
function neededBy({ category, fields }: IdentityConstraint): NameTest | null {
  const isOwnAttribute = ({ paths }: XPath): boolean =>
    paths.length === 1 &&
    !paths[0].isDeep &&
    paths[0].steps.length === 0 &&
    Boolean(paths[0].attribute?.name);
  return category !== 'key' && fields.every(isOwnAttribute)
    ? fields[fields.length - 1].paths[0].attribute
    : null;
}

export function hasAttribute(attributes: AttributeList, test: NameTest): boolean {
  for (let i = 0; i < attributes.count; i++) if (passes(test, attributes.nameAt(i))) return true;
  return false;
}

export class Selectors {
  /** How many levels down any of them can select something. */
  readonly reach: number;
  /** The keys that the keyrefs among the constraints refer to. */
  readonly referencedKeys: Set<IdentityConstraint | null>;
  /** The indexes of the constraints, by the local name in which a path ends, or by null for any. */
  private readonly byLocalName = new Map<string | null, Set<number>>();
  private readonly known = new NameCache<Candidate[]>();

  constructor(private readonly constraints: IdentityConstraint[]) {
    this.reach = reachOf(constraints.map(({ selector }) => selector));
    this.referencedKeys = new Set(constraints.map(({ referencedKey }) => referencedKey));
    constraints.forEach(({ selector }, index) => {
      for (const { steps } of selector.paths) {
        const last = steps.at(-1)?.name ?? null;
        this.byLocalName.set(last, (this.byLocalName.get(last) ?? new Set<number>()).add(index));
      }
    });
  }

  candidatesFor(name: Name): Candidate[] {
    return this.known.get(name) ?? this.known.set(name, this.search(name));
  }

  private search(name: Name): Candidate[] {
    const indexes = new Set(
      [name.localName, null].flatMap((last) => [...(this.byLocalName.get(last) ?? [])]),
    );
    return [...indexes]
      .sort((a, b) => b - a)
      .map((index) => {
        const constraint = this.constraints[index];
        const paths = constraint.selector.paths.filter(
          ({ steps }) => steps.length === 0 || passes(steps[steps.length - 1], name),
        );
        return {
          constraint,
          paths,
          fieldReach: reachOf(constraint.fields),
          needed: neededBy(constraint),
        };
      });
  }
}
