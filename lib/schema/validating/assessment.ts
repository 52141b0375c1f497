// What the parts of the validator share for one document, and its table of IDs (Part 1, section 3.15.5).
import type { ParseContext } from '../../sax/front-end';
import { detach } from '../../sax/intern';
import { FixedLocator, type Locator } from '../../sax/locator';
import { quote } from '../../sax/printable';
import { XML_NAMESPACE } from '../../sax/syntax';
import { PrefixBindings } from '../../saxutils/prefix-bindings';
import { Violations } from '../../validation/context';
import type { Components, SimpleType, ValueConstraint } from '../components';
import { atomsOf, faultOf, isSameValue } from '../datatypes/values';
import defer * as crypto from 'node:crypto';

/** An element or an attribute, for a message. The words are made only if there is one. */
export interface Subject {
  readonly path: string;
  readonly description: string;
}

/** A reference that must be resolved by the end of its scope. */
export interface Reference {
  place: Locator;
  path: string;
  explanation: string;
}

/** This is roughly what an entry takes in V8, besides its text. */
const KEY_BYTES = 64;
const REFERENCE_BYTES = 512;
/** V8 hashes a much longer string by its length alone, which would make a table quadratic. */
const LONGEST_KEY = 4096;

function sizeOf(key: string, reference?: Reference): number {
  return KEY_BYTES + key.length + (reference ? REFERENCE_BYTES + reference.path.length : 0);
}

export class Assessment extends Violations {
  readonly prefixes = new PrefixBindings();
  readonly unparsedEntities = new Set<string>();
  faults = 0;
  /** Whether the namespace of `xsi:type` has been declared, without which no tag is searched for it. */
  hasXsi = false;
  /** Whether a fault may have hidden an ID or a key, so that a dangling reference is no new fault. */
  hasGaps = false;
  /** The memory of the IDs and keys that are held. */
  heldBytes = 0;
  private ids: Set<string> | null = null;
  private idrefs: Map<string, Reference> | null = null;

  constructor(
    readonly components: Components,
    parse: ParseContext,
  ) {
    super(parse);
    this.prefixes.bind('xml', XML_NAMESPACE);
  }

  violateAt(path: string, explanation: string, place?: Locator): void {
    this.faults++;
    this.violate(path.length <= 200 ? `${explanation} (at ${path})` : explanation, place, path);
  }

  /** Returns whether a text is a value of its type, and equals the fixed value if there is one. */
  checkValue(
    type: SimpleType,
    text: string,
    constraint: ValueConstraint | null,
    subject: Subject,
  ): boolean {
    const { prefixes } = this;
    let fault = faultOf(type, text, prefixes);
    if (
      fault === null &&
      constraint?.isFixed &&
      !isSameValue(type, { text, prefixes }, type, constraint)
    ) {
      fault = quote(constraint.text);
    }
    if (fault !== null) {
      this.hasGaps ||= type.hasReferences;
      this.violateAt(
        subject.path,
        `${subject.description} is ${text === '' ? 'empty' : quote(text)}; expected ${fault}`,
      );
    } else if (type.hasReferences) {
      this.noteReferences(type, text, subject);
    }
    return fault === null;
  }

  /** Returns the form in which a table holds a key. */
  storable(key: string): string {
    return key.length > LONGEST_KEY
      ? crypto.createHash('sha256').update(key).digest('base64')
      : detach(key);
  }

  /** Counts a new entry of a table, and returns its size. */
  hold(key: string, reference?: Reference): number {
    const bytes = sizeOf(key, reference);
    if ((this.heldBytes += bytes) > this.parse.limits.keyBytes) this.exceed('keyBytes');
    return bytes;
  }

  referenceFrom(path: string, explanation: string): Reference {
    return { place: FixedLocator.at(this.parse.locator), path, explanation: detach(explanation) };
  }

  reportDangling({ path, explanation, place }: Reference): void {
    if (!this.hasGaps) this.violateAt(path, explanation, place);
  }

  /** Reports the references that no ID has resolved by the end of a root element. */
  endRoot(): void {
    for (const reference of this.idrefs?.values() ?? []) this.reportDangling(reference);
    this.ids = this.idrefs = null;
    this.heldBytes = 0;
  }

  private noteReferences(type: SimpleType, text: string, subject: Subject): void {
    for (const [{ builtIn }, value] of atomsOf(type, text, this.prefixes)) {
      const words = (expected: string): string =>
        `${subject.description} has ${quote(value)}; expected ${expected}`;
      const key = this.storable(value);
      const ids = (this.ids ??= new Set());
      if (builtIn === 'ENTITY' && !this.unparsedEntities.has(value)) {
        return this.violateAt(subject.path, words('the name of an unparsed entity'));
      } else if (builtIn === 'ID') {
        if (ids.size === ids.add(key).size) {
          return this.violateAt(subject.path, words('an ID that has not been used before'));
        }
        const reference = this.idrefs?.get(key);
        if (this.idrefs?.delete(key)) this.heldBytes -= sizeOf(key, reference);
        this.hold(key);
      } else if (builtIn === 'IDREF' && !ids.has(key) && !this.idrefs?.has(key)) {
        const reference = this.referenceFrom(
          subject.path,
          words('the ID of an element in the document'),
        );
        (this.idrefs ??= new Map()).set(key, reference);
        this.hold(key, reference);
      }
      if (this.exceeded) return;
    }
  }
}
