import { unknownKey } from '../sax/printable';

/** The options of `new XMLGenerator(out, options)`. An unknown key is an error. */
export interface GeneratorOptions {
  /** UTF-8 unless given. A character that it lacks becomes a reference. */
  encoding?: string;
  /** Writes `<a/>` for an element without content. */
  shortEmptyElements?: boolean;
  /** So many spaces, or this whitespace, for each level. Text and mixed content stay as they are. */
  indent?: number | string;
  /** For a character that XML does not allow: `'throw'`, the default, or `'replace'` with U+FFFD. */
  invalidCharacters?: 'throw' | 'replace';
}

const CHECKS: Record<
  keyof GeneratorOptions,
  [expected: string, test: (value: unknown) => boolean]
> = {
  encoding: ['a string', (value) => typeof value === 'string'],
  shortEmptyElements: ['true or false', (value) => typeof value === 'boolean'],
  indent: [
    'a number of spaces, or a string of spaces and tabs',
    (value) =>
      typeof value === 'string'
        ? /^[ \t]*$/.test(value)
        : Number.isInteger(value) && (value as number) >= 0,
  ],
  invalidCharacters: ["'throw' or 'replace'", (value) => value === 'throw' || value === 'replace'],
};

/** @internal */
export function checkOptions(options: GeneratorOptions): GeneratorOptions {
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(CHECKS, key)) throw unknownKey('option', key, CHECKS);
    const [expected, test] = CHECKS[key as keyof GeneratorOptions];
    if (value !== undefined && !test(value)) {
      throw new TypeError(`the option "${key}" must be ${expected}`);
    }
  }
  return options;
}
