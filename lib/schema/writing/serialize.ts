// Implements the option `schema` of `stringify` and `writeObject`.
import { ExpatParser } from '../../reader/reader';
import { SAXParseException } from '../../sax/exceptions';
import type { Schema } from '../../front-end/schema';
import { parseContent } from '../../writing/content-parser';
import { Refusal } from '../../writing/refusal';
import { serialize } from '../../writing/serialize';
import type { Piece, SerializerOptions } from '../../writing/serializer';
import type { TagWriter } from '../../writing/tag-writer';
import { fieldsOf, looksLikeNode } from '../../writing/values';
import type { Rulebook } from '../validation/type-rules';
import type { KeyTables } from './keys';
import { ValueWriter } from './value-writer';

const MAX_KEPT_PREFIX_SETS = 8;
const knownKeys = new WeakMap<Rulebook, Map<string, KeyTables>>();

export function serializeBy(
  schema: Schema,
  book: Rulebook,
  writer: TagWriter,
  given: unknown,
  options: SerializerOptions,
): Piece[] {
  const value = fieldsOf(given);
  // A node has its order and its namespaces already, so it only has to be valid.
  const isNode = options.shape ? options.shape !== 'compact' : looksLikeNode(value, options.isRoot);
  const valueWriter = isNode
    ? null
    : new ValueWriter(book, writer, options, keysFor(book, options));
  const pieces = valueWriter?.piecesOf(value) ?? serialize(writer, value, options);
  if (valueWriter?.hasRaw === false) return pieces.filter(({ markup }) => markup !== '');
  try {
    parseContent(
      pieces.map(({ markup }) => markup).join(''),
      writer,
      new ExpatParser({ schema, validateAt: '/content/*' }),
    );
  } catch (error) {
    if (!(error instanceof SAXParseException)) throw error;
    const { reason, code, violation } = error;
    const path = error.path?.replace('/content', '') ?? '';
    throw new Refusal(reason, path, { code, path, violation });
  }
  return pieces;
}

/** A service writes the same keys in each message. */
function keysFor(book: Rulebook, { prefixes, hasLocalNames }: SerializerOptions): KeyTables {
  const sets = knownKeys.get(book) ?? new Map<string, KeyTables>();
  const id = prefixes ? JSON.stringify([...prefixes]) : String(hasLocalNames);
  const tables = sets.get(id) ?? (new Map() as KeyTables);
  if (sets.size > MAX_KEPT_PREFIX_SETS) sets.clear();
  knownKeys.set(book, sets.set(id, tables));
  return tables;
}
