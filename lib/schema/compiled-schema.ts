import type { FrontEnd, ParseContext } from '../sax/front-end';
import type { Handlers } from '../sax/handlers';
import type { Source } from '../sax/input-source';
import { unknownKey } from '../sax/printable';
import { Schema } from '../sax/schema';
import type { Components } from './components';
import { readSchema } from './reading/read-schema';
import type { SchemaOptions } from './types';
import { validate } from './validating/filter';

const OPTIONS: Record<keyof SchemaOptions, null> = { entityResolver: null, errorHandler: null };

/** A schema is its own front end. All that belongs to one document is made when it joins that. */
export class CompiledSchema extends Schema implements FrontEnd {
  constructor(readonly components: Components) {
    super();
  }

  override join(next: Handlers, parse: ParseContext): Handlers {
    return validate(this.components, next, parse);
  }
}

export function compile(
  source: Source | readonly Source[],
  options: SchemaOptions,
): CompiledSchema {
  if (typeof options !== 'object') throw new TypeError('the options must be an object');
  for (const key of Object.keys(options)) {
    if (!Object.hasOwn(OPTIONS, key)) throw unknownKey('option', key, OPTIONS);
  }
  const sources = (Array.isArray(source) ? source : [source]) as Source[];
  if (sources.length === 0) throw new TypeError('a schema is needed');
  return new CompiledSchema(readSchema(sources, options));
}
