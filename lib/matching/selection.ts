// Packs paths for the engine, which then drops the events that they do not ask for. native/selection reads this.
import { Name, NameKind } from '../xml/name';
import { XML_NAMESPACE } from '../xml/syntax';
import type { Fields } from './fields';
import type { NameTest, PathStep } from './path-syntax';
import { fits, fitsAttribute } from './paths';
import type { Renamer } from './renamer';

/** The engine has a bit of one word for each step, attribute test, field and namespace. */
const MOST = 64;
/** No document can declare this URI, so it stands for all that no path names. */
const OTHER_URI = '\0';

export interface Wanted {
  /** Without any, the whole input is one record. */
  records: PathStep[][];
  omitted: PathStep[][];
  /** Without them, records keep their events. */
  fields: Fields | null;
  namespaces: boolean;
  renamer: Renamer | null;
  /** Whether one record of each batch is enough. */
  mayThin?: boolean;
}

type Token = string | number | bigint;

interface Node {
  step: PathStep;
  next: bigint;
  picks: Token[][];
}

/** Returns an empty string for paths that are too many for the engine. */
export function packSelection({
  records,
  omitted,
  fields,
  namespaces,
  renamer,
  mayThin,
}: Wanted): string {
  const nodes: Node[] = [
    { step: { uri: undefined, name: '*', isDeep: false, tests: [] }, next: 0n, picks: [] },
  ];
  const bit = (index: number): bigint => 1n << BigInt(index);
  const maskOf = (indexes: number[]): bigint =>
    indexes.reduce((mask, index) => mask | bit(index), 0n);
  /** Adds a path below a node, and returns its nodes. The paths of fields share their first steps. */
  const add = (path: PathStep[], parent: Pick<Node, 'next'>, mayShare: boolean): number[] =>
    path.map((step) => {
      const isSame = (node: Node, i: number): boolean =>
        (parent.next & bit(i)) !== 0n && JSON.stringify(node.step) === JSON.stringify(step);
      let index = mayShare ? nodes.findIndex(isSame) : -1;
      if (index < 0) index = nodes.push({ step, next: 0n, picks: [] }) - 1;
      parent.next |= bit(index);
      parent = nodes[index];
      return index;
    });
  const attributes: NameTest[] = [];
  const attributeIndex = (test: NameTest): number => {
    const index = attributes.findIndex(({ uri, name }) => uri === test.uri && name === test.name);
    return index < 0 ? attributes.push(test) - 1 : index;
  };

  const top = { next: 0n };
  const [recordNodes, omitNodes] = [records, omitted].map((paths) =>
    paths.map((path) => add(path, top, false)),
  );
  for (const { steps, index, attribute } of fields ? [...fields.own, ...fields.inner] : []) {
    const last = add(steps, nodes[0], true).at(-1) ?? 0;
    nodes[last].picks.push([index, attribute ? attributeIndex(attribute) + 1 : 0]);
  }
  const predicates = nodes.map(({ step }) =>
    step.tests.map((test) =>
      test.position
        ? [test.position]
        : [0, attributeIndex(test), Number(test.value !== undefined), test.value ?? ''],
    ),
  );
  const named = [...nodes.map(({ step }) => step), ...attributes].map(({ uri }) => uri);
  const uris = [...new Set([XML_NAMESPACE, ...named, ...(renamer?.uris?.values() ?? [])])].filter(
    (uri): uri is string => Boolean(uri),
  );
  if (Math.max(nodes.length, attributes.length, uris.length + 2, fields?.all.length ?? 0) > MOST) {
    return '';
  }

  // Trying a name in each namespace keeps the engine's rules the same as those of `fits`.
  const nameTest = (test: NameTest, isAttribute: boolean): Token[] => {
    const isWhole = !renamer && test.uri === undefined && (isAttribute || test.name.includes(':'));
    if (!namespaces || isWhole) return [test.name, 1, bit(MOST) - 1n];
    const local = test.name.slice(test.name.indexOf(':') + 1);
    const fitting = [null, OTHER_URI, ...uris].flatMap((uri, index) => {
      const name = new Name(local, uri, local, NameKind.Scoped);
      const isFit = isAttribute
        ? fitsAttribute(test, renamer?.attribute(name) ?? name)
        : fits(test, renamer?.element(name) ?? name);
      return isFit ? [index] : [];
    });
    return [local, 0, maskOf(fitting)];
  };
  const list = (items: Token[][]): Token[] => [items.length, ...items.flat()];
  const ends = (paths: number[][]): bigint => maskOf(paths.map((path) => path[path.length - 1]));
  const tokens = [
    Number(fields === null),
    Number(mayThin === true),
    top.next,
    maskOf([...nodes.keys()].filter((index) => nodes[index].step.isDeep)),
    maskOf(recordNodes.flat()),
    ends(recordNodes),
    ends(omitNodes),
    maskOf(fields?.all.filter(({ isArray }) => isArray).map(({ index }) => index) ?? []),
    ...list(uris.map((uri) => [uri])),
    ...list(attributes.map((test) => nameTest(test, true))),
    ...list(
      nodes.map(({ step, next, picks }, i) => [
        ...nameTest(step, false),
        next,
        ...list(predicates[i]),
        ...list(picks),
      ]),
    ),
  ].map(String);
  // A token ends at U+0000, and is read as UTF-8.
  return tokens.some((token) => /[\0\p{Cs}]/u.test(token)) ? '' : `${tokens.join('\0')}\0`;
}
