import type { Locator } from './locator';

/** What the expat reader's locator can tell the validator. */
export interface EventDetails extends Locator {
  /** For an event from an internal entity, that is the reference to the entity. */
  getSourceText(): string;
  /** In bytes. Unlike the methods, it makes no call to the addon. */
  readonly sourceLength: number;
  getEndByteIndex(): number;
  readonly isInExternalEntity: boolean;
  /** For a start tag: how many of its attributes, the last ones, are defaults from the DTD. */
  readonly defaultedAttributes: number;
  /** For text: true only if it is known to be whitespace that was written literally. */
  readonly isIndentation: boolean;
  /** For a start tag: whether it ends in `/>`. */
  readonly isEmptyElementTag: boolean;
}
