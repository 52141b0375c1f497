// The IDs of a document, and the references to them (Part 1, section 3.15.5).
import type { SAXParseException } from '../../sax/exceptions';
import { detach } from '../../v8/strings';
import { quote, shorten } from '../../messages/printable';
import { trimWhitespace } from '../../xml/syntax';
import type { Violation } from '../../sax/violation';
import type { SimpleType } from '../components';
import type { PrefixResolver } from '../datatypes/primitives';
import { atomsOf, shortKey } from '../datatypes/values';
import {
  errorAt,
  KEY_BYTES,
  REFERRER_BYTES,
  violation,
  type Referrer,
  type Subject,
} from './reports';

/** The references in one list share this. One whose key is a digest has its own, with the start of its text. */
interface Reference extends Referrer {
  readonly text?: string;
  /** How many keys of the table have it. Its memory is counted until none has. */
  readonly users: { count: number };
}

/** What the table needs of the document's assessment. */
interface Ledger extends PrefixResolver {
  heldBytes: number;
  readonly exceeded: unknown;
  hold(bytes: number): number;
  referrerOf(subject: Subject): Referrer;
  violateAt(path: string, reason: string, facts: Violation): void;
  reportDangling(errors: Iterator<SAXParseException, void>): void;
}

function* danglingErrors(references: Map<string, Reference>): Generator<SAXParseException, void> {
  for (const [key, { place, path, description, text = key }] of references) {
    const reason = `${description} has ${quote(text)}; expected the ID of an element in the document`;
    yield errorAt(place, path, reason, violation('reference', text));
  }
}

export class IdTable {
  unparsedEntities: Set<string> | null = null;
  /** The latest ID that has been reported as a duplicate. */
  duplicate: string | null = null;
  private ids: Set<string> | null = null;
  private references: Map<string, Reference> | null = null;
  private referrer: Reference | null = null;

  constructor(private readonly assessment: Ledger) {}

  /** Takes a valid value of a type that has references. */
  note(type: SimpleType, text: string, subject: Subject): void {
    this.referrer = null;
    if (type.primitive !== null) return void this.noteAtom(type, trimWhitespace(text), subject);
    for (const [atomic, value] of atomsOf(type, text, this.assessment)) {
      if (!this.noteAtom(atomic, value, subject) || this.assessment.exceeded) return;
    }
  }

  /** Reports the references that no ID has resolved by the end of a root element. */
  endRoot(): void {
    if (this.references?.size) this.assessment.reportDangling(danglingErrors(this.references));
    this.ids = this.references = null;
    this.assessment.heldBytes = 0;
  }

  /** Returns false for a violation. */
  private noteAtom({ builtIn }: SimpleType, value: string, subject: Subject): boolean {
    const { assessment } = this;
    const ids = (this.ids ??= new Set());
    const key = shortKey(value);
    if (builtIn === 'ID') {
      if (ids.size === ids.add(detach(key)).size) {
        this.duplicate = value;
        return this.fail(subject, value, 'duplicate', 'an ID that has not been used before');
      }
      const reference = this.references?.get(key);
      if (!reference) assessment.hold(KEY_BYTES + key.length);
      else if (--reference.users.count === 0) {
        assessment.heldBytes -= REFERRER_BYTES + reference.path.length;
      }
      if (reference) this.references?.delete(key);
    } else if (builtIn === 'IDREF' && !ids.has(key) && !this.references?.has(key)) {
      if (this.referrer === null) {
        const { place, path, description } = assessment.referrerOf(subject);
        this.referrer = { place, path, description, users: { count: 0 } };
        assessment.hold(REFERRER_BYTES + path.length);
      }
      this.referrer.users.count++;
      const reference =
        key === value ? this.referrer : { ...this.referrer, text: detach(shorten(value)) };
      (this.references ??= new Map()).set(detach(key), reference);
      assessment.hold(KEY_BYTES + key.length);
    } else if (builtIn === 'ENTITY' && !this.unparsedEntities?.has(value)) {
      return this.fail(subject, value, 'reference', 'the name of an unparsed entity');
    }
    return true;
  }

  private fail(
    { path, description }: Subject,
    value: string,
    kind: 'duplicate' | 'reference',
    words: string,
  ): false {
    this.assessment.violateAt(
      path,
      `${description} has ${quote(value)}; expected ${words}`,
      violation(kind, value),
    );
    return false;
  }
}
