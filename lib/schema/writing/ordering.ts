// Puts the children of a value into an order that their content model allows. Children of one name keep
// their order, and the others keep theirs as far as the model lets them.
import type { Name } from '../../xml/name';
import {
  leavesOf,
  matchOf,
  namedOf,
  type ContentModel,
  type ContentState,
  type Leaf,
} from '../content-model';

/** A child without a name is text or a comment, which stays before the element that it was before. */
interface Item {
  readonly name: Name | null;
}

/** The children of one name, by their places in the given order. */
interface Queue {
  name: Name;
  leaves: Leaf[];
  places: number[];
  taken: number;
}

type Preference = (a: Queue, b: Queue) => number;

const AS_GIVEN: Preference = (a, b) => a.places[a.taken] - b.places[b.taken];
/** This one spreads the names evenly, as `(a+, b)+` needs. */
const MOST_LEFT: Preference = (a, b) =>
  b.places.length - b.taken - (a.places.length - a.taken) || AS_GIVEN(a, b);

/** To find an order is hard in general, so a search takes back only so many choices. */
const MAX_RETREATS = 10_000;

/** If no order will do, it returns the nearest one, in which the validator then finds the fault. */
export function inModelOrder<Child extends Item>(
  children: Child[],
  model: ContentModel<unknown>,
): Child[] {
  if (isAccepted(children, model)) return children;
  const leaves = leavesOf(model.particle);
  const queues = new Map<string, Queue>();
  children.forEach(({ name }, place) => {
    if (name === null) return;
    const named = namedOf(name);
    const own = leaves.filter((leaf) => leaf.kind === 'element' && matchOf(leaf, named));
    // What only wildcards allow shares a queue, so that many names cost no more than one.
    const key =
      own.length > 0
        ? `{${named.namespace}}${named.name}`
        : leaves.map((leaf) => Number(matchOf(leaf, named) !== null)).join('');
    const queue = queues.get(key) ?? {
      name,
      leaves: leaves.filter((leaf) => matchOf(leaf, named)),
      places: [],
      taken: 0,
    };
    queues.set(key, queue).get(key)?.places.push(place);
  });
  const all = [...queues.values()];
  const rankOf = (queue: Queue): number =>
    queue.leaves.length > 0 ? leaves.indexOf(queue.leaves[0]) : -1;
  const places =
    search(all, model, AS_GIVEN) ??
    search(all, model, MOST_LEFT) ??
    all.sort((a, b) => rankOf(a) - rankOf(b)).flatMap((queue) => queue.places);

  const ordered: Child[] = [];
  for (const place of [...places, children.length]) {
    let from = place;
    while (from > 0 && children[from - 1].name === null) from--;
    for (; from <= place && from < children.length; from++) ordered.push(children[from]);
  }
  return ordered;
}

function isAccepted(children: Item[], model: ContentModel<unknown>): boolean {
  let state: ContentState<unknown> | undefined = model.automaton.start;
  for (const { name } of children) {
    if (name !== null && !(state = model.advance(state, name)?.state)) return false;
  }
  return state.isFinal;
}

/** Searches depth first, and tries no step after which some child could never come. */
function search(
  queues: Queue[],
  model: ContentModel<unknown>,
  preference: Preference,
): number[] | null {
  const total = queues.reduce((sum, { places }) => sum + places.length, 0);
  const path: { queue: Queue; state: ContentState<unknown>; choice: number }[] = [];
  let state = model.automaton.start;
  let first = 0;
  for (const queue of queues) queue.taken = 0;
  for (let retreats = 0; path.length < total || !state.isFinal;) {
    const waiting = queues.filter(({ places, taken }) => taken < places.length).sort(preference);
    let next: ContentState<unknown> | undefined;
    const choice = waiting.findIndex((queue, index) => {
      next = index < first ? undefined : model.advance(state, queue.name)?.state;
      const mayFollow = (other: Queue): boolean =>
        (other === queue && other.taken + 1 === other.places.length) ||
        next?.configurations.some(({ node }) =>
          other.leaves.some((leaf) => node.later.has(leaf)),
        ) === true;
      return next !== undefined && waiting.every(mayFollow);
    });
    if (next && choice >= 0) {
      path.push({ queue: waiting[choice], state, choice });
      waiting[choice].taken++;
      [state, first] = [next, 0];
      continue;
    }
    const last = path.pop();
    if (!last || ++retreats > MAX_RETREATS) return null;
    last.queue.taken--;
    [state, first] = [last.state, last.choice + 1];
  }
  for (const queue of queues) queue.taken = 0;
  return path.map(({ queue }) => queue.places[queue.taken++]);
}
