// Turns the flags that shape objects into options.
import type { Schema } from '../front-end/schema';
import { compilePaths } from '../matching/paths';
import { quote } from '../messages/printable';
import type { Fields, ObjectOptions } from '../objects/types';
import type { Options } from '../reader/options';
import { prefixesFrom, type Flags } from './flags';

export const KEY_FLAGS: (keyof Flags)[] = ['raw', 'attribute-prefix', 'attributes-key', 'text-key'];
const COMPACT_FLAGS: (keyof Flags)[] = [
  ...KEY_FLAGS,
  'keep-order',
  'trim',
  'arrays',
  'objects',
  'field',
];
export const OBJECT_FLAGS: (keyof Flags)[] = [
  ...COMPACT_FLAGS,
  'prefix',
  'typed',
  'lexical',
  'omit',
];

export function keyOptionsFrom(
  flags: Flags,
  schema?: Schema | null,
): Pick<ObjectOptions, 'raw' | 'attributePrefix' | 'attributesKey' | 'textKey' | 'prefixes'> {
  return {
    raw: flags.raw,
    attributePrefix: flags['attribute-prefix'],
    attributesKey: flags['attributes-key'],
    textKey: flags['text-key'],
    prefixes: prefixesFrom(flags, schema),
  };
}

/** A flag that is for one shape also chooses that, unless another is asked for. */
export function objectOptionsFrom(flags: Flags, options: Options = {}): ObjectOptions {
  const { typed, lexical, trim, arrays, objects, omit } = flags;
  const compactFlag = COMPACT_FLAGS.find((flag) => flags[flag] !== undefined);
  const shape = flags.shape ?? (typed || compactFlag ? 'compact' : lexical && 'tree');
  if (typed && (!flags.schema || shape !== 'compact')) {
    throw new Error('--typed needs --schema, and the shape compact');
  }
  if (compactFlag && shape !== 'compact') {
    throw new Error(`--${compactFlag} needs the shape compact`);
  }
  if (lexical && shape !== 'tree') throw new Error('--lexical needs the shape tree');
  compilePaths([arrays, objects, omit].flatMap((paths) => paths ?? [])); // This throws for a wrong path.
  const own = { typed, lexical, trim, arrays, objects, omit, keepOrder: flags['keep-order'] };
  const fields = flags.field && fieldsFrom(flags.field);
  return {
    ...options,
    ...keyOptionsFrom(flags, options.schema),
    ...own,
    fields,
    shape: shape as ObjectOptions['shape'],
  };
}

/** Returns the names in the order of the flags, which an object would not keep for numbers. */
export function fieldEntriesFrom(texts: string[]): [name: string, path: Fields[string]][] {
  return texts.map((text) => {
    const [, name, brackets, path] = /^([^=]+?)(\[])?=(.*)$/s.exec(text) ?? [];
    if (!name) throw new Error(`--field takes NAME=PATH or NAME[]=PATH, not ${quote(text)}`);
    return [name, brackets ? [path] : path];
  });
}

function fieldsFrom(texts: string[]): Fields {
  const fields = Object.fromEntries(fieldEntriesFrom(texts));
  if (Object.keys(fields).length < texts.length) {
    throw new Error('each --field needs a name of its own');
  }
  return fields;
}
