// The limits on a document: their defaults, their checks and their messages.
import { unknownKey } from '../messages/printable';

/**
 * Bounds on what a document may ask of the parser. One that goes over gets a `SAXParseException` with the
 * code `LIMIT_EXCEEDED`. `Infinity` lifts a limit.
 */
export interface Limits {
  /**
   * The most elements that may be open inside each other.
   * @default 10,000
   */
  depth: number;
  /**
   * The most attributes and namespace declarations on one element. It cannot be raised above
   * 4,000,000.
   * @default 10,000
   */
  attributes: number;
  /**
   * The most attributes that a DTD may declare for one element type. Expat's time for each tag
   * grows with this.
   * @default 1,000
   */
  declaredAttributes: number;
  /**
   * The most bytes in one tag, comment, processing instruction or declaration. It cannot be raised
   * above 480 MiB.
   * @default 64 MiB
   */
  tokenBytes: number;
  /**
   * The most distinct names in a document.
   * @default 1,000,000
   */
  names: number;
  /**
   * The most distinct names of over 16,000 bytes, which V8 cannot look up quickly.
   * @default 64
   */
  longNames: number;
  /**
   * The most bytes in the document and its external entities together, counted as UTF-8. A server
   * should set it.
   * @default Infinity
   */
  documentBytes: number;
  /**
   * How many times entities, default attributes and long namespace URIs may multiply the input. It
   * is checked once the result has reached `amplificationThreshold`.
   * @default 100
   */
  amplification: number;
  /**
   * The size in bytes, with entities and defaults expanded, below which a document is not held to
   * `amplification`.
   * @default 8 MiB
   */
  amplificationThreshold: number;
  /**
   * How many times expat's memory may exceed the input. It is checked once that memory has reached
   * `allocationThreshold`.
   * @default 100
   */
  allocationAmplification: number;
  /**
   * The bytes of memory that expat may use without being held to `allocationAmplification`.
   * @default 64 MiB
   */
  allocationThreshold: number;
  /**
   * The most external entities that may be open inside each other.
   * @default 32
   */
  externalEntityDepth: number;
  /**
   * The most memory, as an estimate in bytes, for one record, for an element that an edit holds, or
   * for the result of `parseObject`.
   * @default 256 MiB
   */
  recordBytes: number;
  /**
   * With a schema: the most memory, as an estimate in bytes, for the IDs and keys that must be
   * held.
   * @default 256 MiB
   */
  keyBytes: number;
  /**
   * With a schema: the most characters in the text of one element, if that has to be checked. It
   * cannot be raised above 480 MiB.
   * @default 64 MiB
   */
  valueBytes: number;
}

const MIB = 1024 * 1024;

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

/** The limits that the engine checks, in the order of Limit in native/document/settings.h. */
export const NATIVE_LIMITS: readonly (keyof Limits)[] = [
  'depth',
  'attributes',
  'declaredAttributes',
  'tokenBytes',
  'names',
  'longNames',
  'documentBytes',
  'amplification',
  'amplificationThreshold',
  'allocationAmplification',
  'allocationThreshold',
];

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
