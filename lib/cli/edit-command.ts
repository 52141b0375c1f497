// Turns the flags of `expat-sax edit` into rules.
import type { EditableElement, EditableTag, Rules } from '../editing/types';
import { PATH_PIECE, splitAttribute } from '../matching/path-syntax';
import { compilePaths } from '../matching/paths';
import { removeTemporaryFiles } from '../output/temporary-file';
import { quote } from '../messages/printable';

/** A URI in braces, or a test in brackets, may have a "=" of its own. */
const ASSIGNMENT = new RegExp(`^((?:${PATH_PIECE}|[^={[])+)=(.*)$`, 's');

/** A --set, a --rename or a --remove. The value is null for a removal. */
export class Change {
  hasMatched = false;
  readonly path: string;
  readonly attribute: string | undefined;

  constructor(
    readonly target: string,
    private readonly value: string | null,
    readonly isRename = false,
  ) {
    [this.path, this.attribute] = splitAttribute(target);
    compilePaths(this.path); // This throws for a wrong path.
  }

  static ofSet(text: string): Change {
    const [, target, value] = ASSIGNMENT.exec(text) ?? [];
    if (target) return new Change(target, value);
    throw new Error(`--set takes PATH=VALUE or PATH/@NAME=VALUE, not ${quote(text)}`);
  }

  static ofRename(text: string): Change {
    const [, path, name] = ASSIGNMENT.exec(text) ?? [];
    if (path && name && splitAttribute(path)[1] === undefined) return new Change(path, name, true);
    throw new Error(`--rename takes PATH=NAME for elements, not ${quote(text)}`);
  }

  get needsOnlyTag(): boolean {
    return this.isRename || this.attribute !== undefined;
  }

  applyToTag(tag: EditableTag): void {
    const { attribute = '', value } = this;
    this.hasMatched ||= value !== null || tag.getAttribute(attribute) !== null;
    if (value === null) tag.removeAttribute(attribute);
    else if (this.isRename) tag.name = value;
    else tag.setAttribute(attribute, value);
  }

  applyToElement(element: EditableElement): void {
    if (this.needsOnlyTag) return this.applyToTag(element);
    this.hasMatched = true;
    if (this.value === null) element.remove();
    else element.text = this.value;
  }
}

export function rulesFor(changes: Change[]): Rules {
  return Object.fromEntries(
    changes.map(({ path }) => {
      const own = changes.filter((change) => change.path === path);
      // A change of tags alone need not hold the element, which may be the whole file.
      const rule = own.every(({ needsOnlyTag }) => needsOnlyTag)
        ? { startTag: (tag: EditableTag) => own.forEach((change) => change.applyToTag(tag)) }
        : (element: EditableElement) => own.forEach((change) => change.applyToElement(element));
      return [path, rule];
    }),
  );
}

export function checkAllMatched(changes: Change[]): void {
  const missed = changes.filter(({ hasMatched }) => !hasMatched);
  if (missed.length > 0) {
    throw new Error(`nothing matches ${missed.map(({ target }) => quote(target)).join(' or ')}`);
  }
}

/** A signal ends a process without its 'exit' event, which would leave the temporary file behind. */
export function cleanUpAtSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.once(signal, () => {
      removeTemporaryFiles();
      process.kill(process.pid, signal);
    });
  }
}
