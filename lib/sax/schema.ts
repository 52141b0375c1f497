import type { ParseContext } from './front-end';
import type { Handlers } from './handlers';

/** A compiled XML Schema, as `loadSchema` returns it. Any number of parses can use it at once. */
export abstract class Schema {
  /** This keeps other objects from passing for a schema in TypeScript. */
  declare private readonly isSchema: never;

  /** @internal */
  abstract join(next: Handlers, parse: ParseContext): Handlers;
}
