// The public types of `loadSchema`.
import type { EntityResolver, ErrorHandler } from '../sax/handlers';

export interface SchemaOptions {
  /**
   * Supplies the documents of `include`, `import` and `redefine`. It gets the namespace as the public
   * id, and the `schemaLocation`, or else the namespace, as the system id.
   */
  entityResolver?: Partial<EntityResolver> | null;
  /** Its `warning` hears of each document that was named, could not be read, and was not needed. */
  errorHandler?: Pick<Partial<ErrorHandler>, 'warning'> | null;
}
