// The stored form of a checkpoint. docs/dumps.md describes it, and every version must stay readable.
import { SAXException } from '../sax/exceptions';
import type { Checkpoint } from './types';

/** So many bytes at the start of the input, and before the place, tell whether a file is still the same. */
export const HEAD_BYTES = 1024;
export const TAIL_BYTES = 128;

export interface StoredCheckpoint extends Checkpoint {
  readonly version: 1;
  /** The place as the engine counts it, and what the DTD has added to the input up to there. */
  readonly byteIndex: number;
  readonly line: number;
  readonly column: number;
  readonly expansion: number;
  /** The offset at which the first start tag ends, and the byte index at which it begins. */
  readonly prolog: readonly [offset: number, byteIndex: number];
  /** In a later one of multiple documents, that one's prolog. */
  readonly laterProlog: string | null;
  /** The start tag of each open element, with its line. */
  readonly open: readonly (readonly [tag: string, line: number])[];
  /** The names that records have had. */
  readonly names: readonly string[];
  /** The size of the source, if it is known, and the hashes of its first bytes and of those before the place. */
  readonly size: number | null;
  readonly head: number;
  readonly tail: number;
  /** The hash of all the above. */
  readonly check: number;
}

/** FNV-1a, in 32 bits. It guards against accidents, and is no signature. */
export function hashOf(bytes: Uint8Array): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < bytes.length; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  return hash >>> 0;
}

export function headLengthOf({
  prolog,
  offset,
}: Pick<StoredCheckpoint, 'prolog' | 'offset'>): number {
  return Math.max(prolog[0], Math.min(HEAD_BYTES, offset));
}

/** The keys are listed, because a store such as PostgreSQL's jsonb changes their order. */
const CHECKED = [
  'offset', 'byteIndex', 'line', 'column', 'expansion', 'prolog', 'laterProlog', 'open', 'names', 'size', 'head', 'tail',
] as const; // prettier-ignore

function checkOf(given: Omit<StoredCheckpoint, 'check'>): number {
  return hashOf(Buffer.from(JSON.stringify(CHECKED.map((key) => given[key]))));
}

export function sealed(checkpoint: Omit<StoredCheckpoint, 'check'>): StoredCheckpoint {
  return { ...checkpoint, check: checkOf(checkpoint) };
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isString = (value: unknown): boolean => typeof value === 'string';
const isListOf = (value: unknown, test: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.every(test);

/** Returns a checked copy of the value of the option `from` or `to`. */
export function readCheckpoint(value: unknown, option: string): StoredCheckpoint | null {
  if (value === undefined || value === null) return null;
  const given = value as StoredCheckpoint;
  const version: unknown = given.version;
  if (!isCount(version)) throw new TypeError(`the option "${option}" must be a checkpoint`);
  if (version !== 1) {
    throw new TypeError(
      `the checkpoint in "${option}" has the version ${version as number}, and this release reads version 1`,
    );
  }
  const isWhole =
    [
      given.offset,
      given.byteIndex,
      given.line,
      given.column,
      given.expansion,
      given.size ?? 0,
    ].every(isCount) &&
    isListOf(given.prolog, isCount) &&
    given.prolog[0] <= given.offset &&
    isString(given.laterProlog ?? '') &&
    isListOf(given.open, (tag) => Array.isArray(tag) && isString(tag[0]) && isCount(tag[1])) &&
    isListOf(given.names, isString) &&
    given.check === checkOf(given);
  if (!isWhole) throw new TypeError(`the checkpoint in "${option}" is damaged`);
  return structuredClone(given);
}

export function refuseSource(difference: string): never {
  throw new SAXException(
    `the checkpoint is of another file, or the file has changed: ${difference}`,
  );
}
