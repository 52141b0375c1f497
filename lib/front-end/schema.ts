import type { FrontEnd } from './front-end';
import type { Prefixes } from '../xml/prefixes';

/** A compiled XML Schema, as `loadSchema` returns it. Any number of parses can use it at once. */
export abstract class Schema {
  /** This keeps other objects from passing for a schema in TypeScript. */
  declare private readonly isSchema: never;

  /** The prefixes that `expat-sax types` uses. Give them as the option `prefixes`, to read and to write. */
  abstract readonly prefixes: Prefixes;

  /** @internal Returns what validates a document, or only the elements at some paths. */
  abstract frontEnd(validateAt?: string | readonly string[] | null): FrontEnd;
}
