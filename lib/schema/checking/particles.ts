// Whether one content model restricts another: Particle Valid (Restriction) in Part 1, section 3.9.6.
// The functions have the names of its cases. Each returns null, or the reason why it does not hold.
import type { Locator } from '../../sax/locator';
import { tag } from '../../front-end/violations';
import {
  keyOf,
  reject,
  type ElementDeclaration,
  type ModelGroup,
  type Particle,
  type Wildcard,
} from '../components';
import { occurrences, withSubstitutes } from '../content-model';
import { ANY_TYPE } from '../datatypes/built-ins';
import { isSameValue } from '../datatypes/values';
import { isDerived } from '../derivation';
import { allows, isAsStrict, isSubset } from '../wildcards';

type Fault = string | null;
type Range = Pick<Particle, 'min' | 'max'>;

export function checkParticleRestriction(particle: Particle, base: Particle, place: Locator): void {
  const [own, inherited] = [simplify(particle), simplify(base)];
  const fault = isVoid(own) ? missing([inherited]) : restricts(own, inherited);
  if (fault !== null) reject(place, `the content is no restriction of the base's: ${fault}`);
}

/** The choices that stand for substitution groups, whose members have no order. */
const unordered = new WeakSet<ModelGroup>();

const isOnce = ({ min, max }: Range): boolean => min === 1 && max === 1;
const isVoid = ({ min, term }: Particle): boolean =>
  'particles' in term && term.particles.length === 0 && (term.kind !== 'choice' || min === 0);
const describe = ({ term }: Particle): string =>
  tag(term.kind === 'element' ? term.name : term.kind === 'wildcard' ? 'any' : term.kind);

/** Makes a choice of each substitution group, and takes away the groups that are pointless. */
function simplify(particle: Particle): Particle {
  const { term } = particle;
  if (term.kind === 'element' && term.substitutes) {
    const members = withSubstitutes(term).sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
    const choice: ModelGroup = {
      kind: 'choice',
      particles: members.map((member) => ({ min: 1, max: 1, term: member })),
    };
    unordered.add(choice);
    return { ...particle, term: choice };
  }
  if (!('particles' in term)) return particle;
  const particles = term.particles.map(simplify).flatMap((child) => {
    if (isVoid(child)) return [];
    return isOnce(child) && child.term.kind === term.kind ? child.term.particles : [child];
  });
  return isOnce(particle) && particles.length === 1
    ? particles[0]
    : { ...particle, term: { kind: term.kind, particles } };
}

function restricts(particle: Particle, base: Particle): Fault {
  const [{ term }, { term: baseTerm }] = [particle, base];
  const forbidden = `${describe(particle)} cannot stand for ${describe(base)}`;
  if (baseTerm.kind === 'element') {
    if (term.kind !== 'element' || keyOf(term) !== keyOf(baseTerm)) return forbidden;
    return rangeOk(particle, base) ?? nameAndTypeOk(term, baseTerm);
  }
  if (baseTerm.kind === 'wildcard') {
    return rangeOk(particle, base, totalRange(particle)) ?? nsCompat(particle, baseTerm);
  }
  if (term.kind === 'wildcard') return forbidden;
  if (term.kind === 'element') {
    return restricts(
      { min: 1, max: 1, term: { kind: baseTerm.kind, particles: [particle] } },
      base,
    );
  }
  if (term.kind === baseTerm.kind) return rangeOk(particle, base) ?? recurse(term, baseTerm);
  if (term.kind !== 'sequence') return forbidden;
  if (baseTerm.kind === 'all') return rangeOk(particle, base) ?? recurseUnordered(term, baseTerm);
  return mapAndSum(particle, term, base, baseTerm);
}

function totalRange(particle: Particle): Range {
  return { min: occurrences(particle, 'min'), max: occurrences(particle, 'max') };
}

function rangeOk(particle: Particle, base: Particle, { min, max }: Range = particle): Fault {
  if (min >= base.min && max <= base.max) return null;
  return `${describe(particle)} may occur ${min < base.min ? 'less' : 'more'} often than the base allows`;
}

function nameAndTypeOk(element: ElementDeclaration, base: ElementDeclaration): Fault {
  const subject = tag(element.name);
  if (element.isNillable && !base.isNillable) return `${subject} is not nillable in the base`;
  if (
    base.value?.isFixed &&
    !(element.value?.isFixed && isSameValue(element.type, element.value, base.type, base.value))
  ) {
    return `${subject} has a fixed value in the base`;
  }
  if (
    element.identityConstraints.some((constraint) => !base.identityConstraints.includes(constraint))
  ) {
    return `${subject} has an identity constraint that the base lacks`;
  }
  if (base.block.some((derivation) => !element.block.includes(derivation))) {
    return `${subject} blocks less than in the base`;
  }
  return isDerived(element.type, base.type, ['extension'])
    ? null
    : `the type of ${subject} does not restrict its type in the base`;
}

/** This covers NSCompat, NSSubset and NSRecurseCheckCardinality, but for their ranges. */
function nsCompat(particle: Particle, base: Wildcard): Fault {
  const { term } = particle;
  if ('particles' in term) {
    return term.particles.map((child) => nsCompat(child, base)).find(Boolean) ?? null;
  }
  const fits =
    term.kind === 'element'
      ? allows(base, term.namespace)
      : isSubset(term, base) && (isAsStrict(term, base) || base === ANY_TYPE.attributeWildcard);
  return fits ? null : `the base's <any> does not allow ${describe(particle)}`;
}

function missing(skipped: Particle[]): Fault {
  const required = skipped.find((particle) => occurrences(particle, 'min') > 0);
  return required ? `the base requires ${describe(required)}` : null;
}

/** Gives the most telling reason why a particle restricts none of the candidates. */
function unmatched(particle: Particle, candidates: Particle[]): string {
  const namesake = candidates.find((candidate) => describe(candidate) === describe(particle));
  return (
    (namesake && restricts(particle, namesake)) ?? `the base has no place for ${describe(particle)}`
  );
}

/** For a choice this is RecurseLax, which may leave out any of the base's particles. */
function recurse(group: ModelGroup, base: ModelGroup): Fault {
  let rest = base.particles;
  const leaveOut = (skipped: Particle[]): Fault =>
    base.kind === 'choice' ? null : missing(skipped);
  for (const particle of group.particles) {
    const at = rest.findIndex((candidate) => restricts(particle, candidate) === null);
    const fault = at < 0 ? unmatched(particle, rest) : leaveOut(rest.slice(0, at));
    if (fault !== null) return fault;
    if (!unordered.has(base)) rest = rest.slice(at + 1);
  }
  return leaveOut(rest);
}

function recurseUnordered(group: ModelGroup, base: ModelGroup): Fault {
  const rest = [...base.particles];
  for (const particle of group.particles) {
    const at = rest.findIndex((candidate) => restricts(particle, candidate) === null);
    if (at < 0) return unmatched(particle, rest);
    rest.splice(at, 1);
  }
  return missing(rest);
}

function mapAndSum(
  particle: Particle,
  { particles }: ModelGroup,
  base: Particle,
  choice: ModelGroup,
): Fault {
  const stray = particles.find((child) =>
    choice.particles.every((candidate) => restricts(child, candidate) !== null),
  );
  if (stray) return unmatched(stray, choice.particles);
  return rangeOk(particle, base, {
    min: particle.min * particles.length,
    max: particle.max * particles.length,
  });
}
