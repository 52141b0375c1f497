// The function that compiles a schema. What it needs is loaded by the first call.
import type { Source } from '../sax/input-source';
import type { Schema } from '../front-end/schema';
import type { SchemaOptions } from './types';
import defer * as compiling from './compiled-schema';

/**
 * Compiles an XML Schema 1.0, or the schemas in a WSDL, for the option `schema`. It never uses the network.
 *
 * @param source A path, or any other synchronous source. The documents in an array are loaded as one
 * schema, and may include and import each other.
 * @throws SAXParseException with the code `INVALID_SCHEMA`, and the file and line of the fault.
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
