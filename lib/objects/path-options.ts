// The options that name elements by their paths. One automaton matches them all.
import { parsePath, splitAttribute, type NameTest } from '../matching/path-syntax';
import { compilePaths, fitsAttribute, type Paths, type PathState } from '../matching/paths';
import type { Name } from '../xml/name';
import type { Converter, ObjectOptions } from './types';

const LISTS = ['arrays', 'raw', 'objects', 'omit'] as const;
type List = (typeof LISTS)[number];

/** What one path is for. */
interface Purpose {
  option: List | 'convert';
  converter: Converter | null;
  /** The attribute that is converted, or null for the text. */
  attribute: NameTest | null;
}

export class PathOptions {
  readonly paths: Paths;
  readonly needsNamespaces: boolean;
  private readonly purposes: Purpose[] = [];

  constructor(options: Pick<ObjectOptions, List | 'convert'>, isCompact: boolean) {
    const paths: string[] = [];
    for (const option of LISTS) {
      const list: unknown = options[option];
      if (!list || (list === true && option === 'arrays' && isCompact)) continue;
      if (option === 'omit' && !Array.isArray(list)) {
        throw new TypeError('the option "omit" is a list of paths');
      }
      if ((!isCompact && option !== 'omit') || !Array.isArray(list)) {
        throw new TypeError(`the option "${option}" is a list of paths, for the shape "compact"`);
      }
      for (const path of list as string[]) {
        paths.push(path);
        this.purposes.push({ option, converter: null, attribute: null });
      }
    }
    const { convert } = options;
    const entries = Object.entries(convert ?? {});
    const isUsable =
      isCompact && typeof convert === 'object' && !(Symbol.iterator in (convert ?? {}));
    if (convert && (!isUsable || entries.some(([, value]) => typeof value !== 'function'))) {
      throw new TypeError(
        'the option "convert" has a function for each path, for the shape "compact"',
      );
    }
    for (const [target, converter] of entries) {
      const [path, attribute] = splitAttribute(target[0] === '@' ? `*/${target}` : target);
      paths.push(path);
      this.purposes.push({
        option: 'convert',
        converter,
        attribute: attribute ? parsePath(attribute)[0] : null,
      });
    }
    this.paths = compilePaths(paths);
    this.needsNamespaces =
      this.paths.needsNamespaces ||
      this.purposes.some(({ attribute }) => attribute?.uri !== undefined);
  }

  isListedIn(option: List, { matches }: PathState): boolean {
    for (const index of matches) if (this.purposes[index].option === option) return true;
    return false;
  }

  /** Returns the first converter that there is for an attribute, or with null for the text. */
  converterOf({ matches }: PathState, name: Name | null): Converter | null {
    for (const index of matches) {
      const { converter, attribute } = this.purposes[index];
      if (converter && (attribute && name ? fitsAttribute(attribute, name) : attribute === name)) {
        return converter;
      }
    }
    return null;
  }
}
