import { existsSync } from 'node:fs';
import { compilePaths } from '../matching/paths';
import type { Chain, FrontEnd, ParseContext } from '../front-end/front-end';
import type { Source } from '../sax/input-source';
import { ANY_VALUE, checkOptions } from '../messages/option-checks';
import type { Prefixes } from '../xml/prefixes';
import { Schema } from '../front-end/schema';
import { XML_NAMESPACE, XSI_NAMESPACE } from '../xml/syntax';
import type { WritingSchema } from '../writing/serialize';
import type { Piece, SerializerOptions } from '../writing/serializer';
import type { TagWriter } from '../writing/tag-writer';
import { XSD_NAMESPACE, type Components } from './components';
import { readSchema } from './reading/read-schema';
import type { SchemaOptions } from './types';
import { validate } from './validation/filter';
import { Rulebook } from './validation/type-rules';
import defer * as writing from './writing/serialize';

/** All that belongs to one document is made when the schema joins its parse. */
export class CompiledSchema extends Schema implements WritingSchema {
  readonly book: Rulebook;
  override readonly prefixes: Prefixes;

  constructor(components: Components) {
    super();
    this.book = new Rulebook(components);
    this.prefixes = Object.freeze(prefixesOf(components));
  }

  serialize(writer: TagWriter, value: unknown, options: SerializerOptions): Piece[] {
    return writing.serializeBy(this, this.book, writer, value, options);
  }

  override frontEnd(validateAt?: string | readonly string[] | null): FrontEnd {
    const given = [validateAt ?? []].flat();
    if (validateAt && given.length === 0) {
      throw new TypeError('the option "validateAt" needs a path');
    }
    const paths = given.length > 0 ? { given, compiled: compilePaths(given) } : null;
    return { join: (next: Chain, parse: ParseContext) => validate(this.book, paths, next, parse) };
  }
}

/** Gives each namespace the prefix that the schema uses for it, if that is free. */
function prefixesOf({ prefixes, targetNamespaces, elements, types }: Components): Prefixes {
  const used = new Set([
    ...targetNamespaces,
    ...[...elements.values(), ...types.values()].map(({ namespace }) => namespace),
  ]);
  const chosen = new Map([['xsi', XSI_NAMESPACE]]);
  for (const uri of used) {
    if (['', XML_NAMESPACE, XSD_NAMESPACE, XSI_NAMESPACE].includes(uri)) continue;
    let prefix = prefixes.get(uri) ?? '';
    for (let number = chosen.size; chosen.has(prefix); number++) prefix = `ns${number}`;
    chosen.set(prefix, uri);
  }
  return Object.fromEntries(chosen);
}

export function compile(
  source: Source | readonly Source[],
  options: SchemaOptions,
): CompiledSchema {
  checkOptions(options, { entityResolver: ANY_VALUE, errorHandler: ANY_VALUE });
  const sources = (Array.isArray(source) ? source : [source]) as Source[];
  if (sources.length === 0) throw new TypeError('a schema is needed');
  if (
    sources.some((given) => typeof given === 'string' && /^\s*</.test(given) && !existsSync(given))
  ) {
    throw new TypeError(
      'loadSchema() takes a string for a path, and this looks like XML: pass Buffer.from(xsd)',
    );
  }
  return new CompiledSchema(readSchema(sources, options));
}
