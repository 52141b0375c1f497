// The public types of `loadSchema`.
import type { EntityResolver, ErrorHandler } from '../sax/handlers';

/** Supplies the documents that a schema names. */
export interface SchemaResolver {
  /**
   * Returns a source, or nothing to have the location read as usual.
   * @param namespace The namespace that the document is for, or null.
   * @param schemaLocation As it is written, or the namespace if an import has none.
   * @param resolved The same, resolved against the document that names it, and without `.` and `..`.
   */
  resolveEntity?(
    namespace: string | null,
    schemaLocation: string,
    resolved: string,
  ): ReturnType<EntityResolver['resolveEntity']>;
}

/** The options of `loadSchema`. An unknown key is a TypeError. */
export interface SchemaOptions {
  /** Supplies the documents of `include`, `import` and `redefine`. By default, they are local files. */
  entityResolver?: SchemaResolver | null;
  /** Its `warning` hears of each document that was named, could not be read, and was not needed. */
  errorHandler?: Pick<Partial<ErrorHandler>, 'warning'> | null;
}
