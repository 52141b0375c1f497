// Writes a value, with or without a schema, and gives a refusal the path of its key.
import type { Schema } from '../sax/schema';
import { Refusal } from './refusal';
import { Serializer, type Piece, type SerializerOptions } from './serializer';
import type { TagWriter } from './tag-writer';

/** What a compiled schema adds to the public type. */
export interface WritingSchema extends Schema {
  serialize(writer: TagWriter, value: unknown, options: SerializerOptions): Piece[];
}

/** Writes nothing that stays: the writer's buffer and scope are as before, also after a refusal. */
export function serialize(
  writer: TagWriter,
  value: unknown,
  options: SerializerOptions,
  schema?: Schema | null,
): Piece[] {
  const { frame } = writer.scope;
  const { length } = writer.out;
  const serializer = new Serializer(writer, options);
  try {
    return schema
      ? (schema as WritingSchema).serialize(writer, value, options)
      : serializer.piecesOf(value);
  } catch (error) {
    throw error instanceof Refusal ? error.at(serializer.path) : error;
  } finally {
    writer.scope.frame = frame;
    writer.out.length = length;
  }
}
