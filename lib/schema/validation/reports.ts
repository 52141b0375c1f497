// The parts of which the validator makes its errors.
import { SAXParseException } from '../../sax/exceptions';
import type { Locator } from '../../sax/locator';
import type { Violation, ViolationKind } from '../../sax/violation';

/** An element or an attribute, for a message. The words are made only if there is one. */
export interface Subject {
  readonly path: string;
  readonly description: string;
}

/** Where a reference stands that must be resolved by the end of its scope. */
export interface Referrer extends Subject {
  readonly place: Locator;
}

/** This is roughly what they take in V8, besides their text. */
export const KEY_BYTES = 64;
export const REFERRER_BYTES = 512;

export function violation(
  kind: ViolationKind,
  found: string | null,
  ...expected: string[]
): Violation {
  return { kind, found, expected };
}

export function errorAt(
  place: Locator,
  path: string,
  reason: string,
  violation: Violation,
): SAXParseException {
  const explanation = path.length <= 200 ? `${reason} (at ${path})` : reason;
  return new SAXParseException('not valid', null, place, {
    code: 'INVALID',
    explanation,
    reason,
    path,
    violation,
  });
}
