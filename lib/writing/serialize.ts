// Writes a value, with or without a schema, and gives a refusal the path of its key.
import type { Schema } from '../front-end/schema';
import { checkPrefixes } from '../xml/prefixes';
import { refuseUnbound } from './key-namer';
import type { WriteObjectOptions } from './options';
import { Guesses, Refusal } from './refusal';
import { Serializer, type Piece, type SerializerOptions } from './serializer';
import type { TagWriter } from './tag-writer';

/** What a compiled schema adds to the public type. */
export interface WritingSchema extends Schema {
  serialize(writer: TagWriter, value: unknown, options: SerializerOptions): Piece[];
}

/** Resolves the options for a value at the top, without indentation. The caller sets the rest. */
export function serializerOptionsOf(options: WriteObjectOptions): SerializerOptions {
  const { prefixes: given, shape, keepOrder = false, errorHandler } = options;
  const prefixes = given && given !== 'none' ? checkPrefixes(given) : null;
  return {
    prefixes,
    onUnbound: prefixes && refuseUnbound,
    declaresPrefixes: true,
    hasLocalNames: given === 'none',
    shape,
    keepOrder,
    guesses: new Guesses(errorHandler),
    margin: null,
    unit: '',
    isRoot: true,
    reshaper: null,
    around: undefined,
  };
}

/** Writes nothing that stays: the writer's buffer and scope are as before, also after a refusal. */
export function serialize(
  writer: TagWriter,
  value: unknown,
  options: SerializerOptions,
  schema?: Schema | null,
): Piece[] {
  const { length } = writer.out;
  try {
    return withPaths(writer, options, (serializer) =>
      schema
        ? (schema as WritingSchema).serialize(writer, value, options)
        : serializer.piecesOf(value),
    );
  } finally {
    writer.out.length = length;
  }
}

/** Leaves the markup in the writer's buffer. After a refusal, the caller must take it back. */
export function serializeInPlace(
  writer: TagWriter,
  value: unknown,
  options: SerializerOptions,
): void {
  withPaths(writer, options, (serializer) => serializer.writeInPlace(value));
}

function withPaths<Result>(
  writer: TagWriter,
  options: SerializerOptions,
  write: (serializer: Serializer) => Result,
): Result {
  const { frame } = writer.scope;
  const serializer = new Serializer(writer, options);
  try {
    return write(serializer);
  } catch (error) {
    throw error instanceof Refusal ? error.at(serializer.path) : error;
  } finally {
    writer.scope.frame = frame;
  }
}
