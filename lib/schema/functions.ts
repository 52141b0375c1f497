// The function that compiles a schema. What it needs is loaded by the first call.
import type { Source } from '../sax/input-source';
import type { Schema } from '../sax/schema';
import type { SchemaOptions } from './types';
import defer * as compiling from './compiled-schema';

/**
 * Compiles an XML Schema 1.0, for the option `schema`. A string is a path. An array is several schemas,
 * which also serve each other's imports.
 *
 * @example
 * const schema = loadSchema('order.xsd');
 * const { order } = await parseObjectAsync(request, { schema, typed: true });
 */
export function loadSchema(
  source: Source | readonly Source[],
  options?: SchemaOptions | null,
): Schema {
  return compiling.compile(source, options ?? {});
}
