// Checks an object of options against a table, which has a check for each known key.
import { unknownKey } from './printable';

/** Returns what a value should have been, in words that follow "must be", or null if it is right. */
export type Check = (value: unknown) => string | null;

/** This is for a value that the code which uses it checks. */
export const ANY_VALUE: Check = () => null;

export function mustBe(expected: string, test: (value: unknown) => boolean): Check {
  return (value) => (test(value) ? null : expected);
}

/** Null passes, and stands for the default. */
export function ofType(type: 'boolean' | 'number' | 'string' | 'object' | 'function'): Check {
  return (value) =>
    value === null || typeof value === type ? null : `of type ${type}, not ${typeof value}`;
}

export function checkOptions<Given extends object>(
  options: Given,
  checks: Record<keyof Given, Check>,
): Given {
  if (typeof options !== 'object') throw new TypeError('the options must be an object');
  for (const key of Object.keys(options) as (keyof Given & string)[]) {
    if (!Object.hasOwn(checks, key)) throw unknownKey('option', key, checks);
    const expected = options[key] === undefined ? null : checks[key](options[key]);
    if (expected !== null) throw new TypeError(`the option "${key}" must be ${expected}`);
  }
  return options;
}
