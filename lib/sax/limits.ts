// The limits on a document: their defaults, their checks and their messages.
import { unknownKey } from './printable';

/** Bounds on what a document may ask of the parser. `Infinity` lifts one. */
export interface Limits {
  /** Elements inside each other. */
  depth: number;
  /** Attributes on one element. */
  attributes: number;
  /** Attribute declarations for one element type. */
  declaredAttributes: number;
  /** Bytes in one tag, comment, processing instruction or declaration. */
  tokenBytes: number;
  /** Distinct names in a document. */
  names: number;
  /** Those of them that are over 16,000 bytes long, which V8 cannot look up quickly. */
  longNames: number;
  /** Bytes in the document and its external entities together, counted as UTF-8. */
  documentBytes: number;
  /** How many times entities and default attributes may multiply the input… */
  amplification: number;
  /** …once the result has reached this many bytes. */
  amplificationThreshold: number;
  /** How many times expat's memory may exceed the input… */
  allocationAmplification: number;
  /** …once it has reached this many bytes. */
  allocationThreshold: number;
  /** External entities inside each other. */
  externalEntityDepth: number;
  /** Roughly the memory of one record of `records`. */
  recordBytes: number;
  /** With a schema: roughly the memory of the IDs and keys that must be held. */
  keyBytes: number;
  /** With a schema: the characters in the text of one element, if that has to be checked. */
  valueBytes: number;
}

const MIB = 1024 * 1024;

/** The first eleven are the engine's, in the order of native/document/settings.h. */
export const DEFAULT_LIMITS: Readonly<Limits> = Object.freeze({
  depth: 10_000,
  attributes: 10_000,
  declaredAttributes: 1_000,
  tokenBytes: 64 * MIB,
  names: 1_000_000,
  longNames: 64,
  documentBytes: Infinity,
  amplification: 100,
  amplificationThreshold: 8 * MIB,
  allocationAmplification: 100,
  allocationThreshold: 64 * MIB,
  externalEntityDepth: 32,
  recordBytes: 256 * MIB,
  keyBytes: 256 * MIB,
  valueBytes: 64 * MIB,
});

export const NATIVE_LIMITS = Object.keys(DEFAULT_LIMITS).slice(0, 11) as (keyof Limits)[];

/** What a batch can express, and the longest string that V8 can hold. */
const CEILINGS: Partial<Limits> = {
  attributes: 4_000_000,
  tokenBytes: 480 * MIB,
  valueBytes: 480 * MIB,
};

const MESSAGES: Partial<Record<keyof Limits, string>> = {
  depth: 'elements are nested too deeply',
  attributes: 'an element has too many attributes',
  declaredAttributes: 'too many attributes are declared for one element type',
  tokenBytes: 'a tag, comment, instruction or declaration is too long',
  names: 'there are too many distinct names',
  longNames: 'there are too many distinct names of over 16,000 bytes',
  documentBytes: 'the document is too large',
  amplification: 'the DTD multiplies the input too much',
  allocationAmplification: 'the document needs too much memory for its size',
  externalEntityDepth: 'external entities are nested too deeply',
  recordBytes: 'a record is too large',
  keyBytes: 'there are too many IDs and keys',
  valueBytes: 'a value is too long to be checked',
};

export function describeExceededLimit(
  name: keyof Limits,
  limits: Limits,
  cause = MESSAGES[name],
): string {
  return `${cause} (limits.${name} is ${limits[name]})`;
}

export function resolveLimits(given: Partial<Limits>): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const [key, value] of Object.entries(given) as [keyof Limits, unknown][]) {
    if (!Object.hasOwn(limits, key)) throw unknownKey('limit', key, limits);
    if (value === undefined) continue;
    const least = key === 'amplification' || key === 'allocationAmplification' ? 1 : 0;
    if (typeof value !== 'number' || !(value >= least)) {
      throw new RangeError(`limits.${key} must be a number of at least ${least}`);
    }
    limits[key] = Math.min(value, CEILINGS[key] ?? Infinity);
  }
  return limits;
}
