// Changes the case of names, as sax does when it is not strict.
import { intern } from '../../v8/strings';

const MAX_KEPT = 2048;
const LONGEST_KEPT = 64;

// A folded name is a new string each time, which is slow both as a key and in a comparison.
const upper = new Map<string, string>();
const lower = new Map<string, string>();

export function foldCase(name: string, toLower: boolean): string {
  const kept = toLower ? lower : upper;
  let folded = kept.get(name);
  if (folded !== undefined) return folded;
  folded = toLower ? name.toLowerCase() : name.toUpperCase();
  if (name.length > LONGEST_KEPT) return folded;
  if (kept.size === MAX_KEPT) kept.clear();
  kept.set(intern(name), (folded = intern(folded)));
  return folded;
}
