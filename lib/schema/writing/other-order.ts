// Finds out whether two valid documents would have given the same object, because it groups children by name.
import type { Name } from '../../xml/name';
import type { ContentModel, ContentState } from '../content-model';

/** The children of one name. */
interface Group {
  name: Name;
  count: number;
  taken: number;
}

/** A search that takes longer than this, beyond its one pass, is taken to have found another order. */
const MAX_EXTRA_STEPS = 10_000;
const MAX_NAMES = 64;

/**
 * Whether the model allows a second order, in which the names still have their first occurrences in the same
 * order, since the keys of an object tell those. Without a model, any order is allowed.
 */
export function hasOtherOrder(
  children: readonly { name: Name | null }[],
  model: ContentModel<unknown> | null,
): boolean {
  const byKey = new Map<string, Group>();
  let total = 0;
  for (const { name } of children) {
    if (name === null) continue;
    const group = byKey.get(name.qname);
    if (group) group.count++;
    else byKey.set(name.qname, { name, count: 1, taken: 0 });
    total++;
  }
  const groups = [...byKey.values()];
  // Only a later child of some name can move, and only behind a child of a later name.
  if (groups.slice(0, -1).every(({ count }) => count === 1)) return false;
  return model === null || groups.length > MAX_NAMES || findsTwoOrders(groups, total, model);
}

function findsTwoOrders(groups: Group[], total: number, model: ContentModel<unknown>): boolean {
  const path: { state: ContentState<unknown>; choice: number }[] = [];
  /** The places from which the search has come back, and whether it had found an order by then. */
  const visited = new Map<ContentState<unknown>, Map<string, boolean>>();
  const counts = (): string => groups.map(({ taken }) => taken).join();
  let state = model.automaton.start;
  let first = 0;
  /** How many steps at the start of the path belong to the order that has been found, or -1. */
  let shared = -1;
  for (let steps = 0; steps < total + MAX_EXTRA_STEPS;) {
    const isComplete = first === 0 && path.length === total && state.isFinal;
    const known = first === 0 ? visited.get(state)?.get(counts()) : undefined;
    if (known === true || (isComplete && shared >= 0)) return true;
    if (isComplete) shared = total;

    let next: ContentState<unknown> | undefined;
    let choice = known === false ? groups.length : first;
    for (; choice < groups.length && (choice === 0 || groups[choice - 1].taken > 0); choice++) {
      const { name, count, taken } = groups[choice];
      if (taken < count && (next = model.advance(state, name)?.state)) break;
    }
    if (next) {
      path.push({ state, choice });
      groups[choice].taken++;
      [state, first] = [next, 0];
      steps++;
      continue;
    }
    const isOnOrder = path.length <= shared;
    visited.set(state, (visited.get(state) ?? new Map<string, boolean>()).set(counts(), isOnOrder));
    const last = path.pop();
    if (!last) return false;
    if (isOnOrder) shared = path.length;
    groups[last.choice].taken--;
    [state, first] = [last.state, last.choice + 1];
  }
  return true;
}
