/** Where Python takes a dict of strings, we take an object, a Map or any iterable of pairs. */
export type Table = Readonly<Record<string, string>> | Iterable<readonly [string, string]>;

export function pairsOf(table: Table): Iterable<readonly [string, string]> {
  return Symbol.iterator in table ? table : Object.entries(table);
}
