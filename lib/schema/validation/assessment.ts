// What the parts of the validator share for one document: how they report, and what they may spend.
import type { SAXParseException } from '../../sax/exceptions';
import { FixedLocator } from '../../sax/locator';
import { quote } from '../../messages/printable';
import type { Violation } from '../../sax/violation';
import { Violations, type Surroundings } from '../../front-end/violations';
import type { SimpleType, ValueConstraint } from '../components';
import type { PrefixResolver } from '../datatypes/primitives';
import { faultOf, isSameValue } from '../datatypes/values';
import { IdTable } from './id-table';
import { errorAt, type Referrer, type Subject } from './reports';
import type { Rulebook } from './type-rules';

/** The work with a longer namespace name counts against the limit, as each use may copy it. */
export const LONG_URI = 256;

export class Assessment<Parse extends Surroundings = Surroundings>
  extends Violations<Parse>
  implements PrefixResolver
{
  readonly ids: IdTable = new IdTable(this);
  faults = 0;
  /** Whether a fault may have hidden an ID or a key, so that a dangling reference is no new fault. */
  hasGaps = false;
  /** The memory of the IDs and keys that are held. */
  heldBytes = 0;
  /** The elements so far, and the steps that were more than a fixed cost for each. */
  elements = 0;
  private steps = 0;

  constructor(
    readonly book: Rulebook,
    parse: Parse,
  ) {
    super(parse);
  }

  uriOf(prefix: string): string {
    const uri = this.parse.scope.uriOf(prefix);
    if (uri.length <= LONG_URI) return uri;
    this.spendOnUri(uri);
    // Beyond the limit the verdict no longer matters, and the rest of a long list must end quickly.
    return this.exceeded ? uri.slice(0, LONG_URI) : uri;
  }

  spendOnUri(uri: string): void {
    this.spend(uri.length / 16, 'a long namespace name multiplies the work too much');
  }

  spend(steps: number, cause: string): void {
    const { amplification, amplificationThreshold } = this.parse.limits;
    if ((this.steps += steps) > amplificationThreshold + amplification * this.elements) {
      this.exceed('amplification', cause);
    }
  }

  /** Counts more memory for IDs and keys, and returns that. */
  hold(bytes: number): number {
    if ((this.heldBytes += bytes) > this.parse.limits.keyBytes) this.exceed('keyBytes');
    return bytes;
  }

  violateAt(path: string, reason: string, facts: Violation): void {
    this.faults++;
    this.violations.push([errorAt(this.parse.locator, path, reason, facts)].values());
  }

  /** Returns whether a text is a value of its type, and equals the fixed value if there is one. */
  checkValue(
    type: SimpleType,
    text: string,
    constraint: ValueConstraint | null,
    subject: Subject,
  ): boolean {
    let fault = faultOf(type, text, this);
    if (
      fault === null &&
      constraint?.isFixed &&
      !isSameValue(type, { text, prefixes: this }, type, constraint)
    ) {
      fault = { kind: 'fixed', expected: [constraint.text], words: quote(constraint.text) };
    }
    if (fault !== null) {
      const { kind, expected, words } = fault;
      this.hasGaps ||= type.hasReferences;
      const reason = `${subject.description} is ${text === '' ? 'empty' : quote(text)}; expected ${words}`;
      this.violateAt(subject.path, reason, { kind, found: text, expected: [...expected] });
    } else if (type.hasReferences) this.ids.note(type, text, subject);
    return fault === null;
  }

  referrerOf({ path, description }: Subject): Referrer {
    return { place: FixedLocator.at(this.parse.locator), path, description };
  }

  /** `errors` is read only as they are reported. */
  reportDangling(errors: Iterator<SAXParseException, void>): void {
    if (this.hasGaps) return;
    this.faults++;
    this.violations.push(errors);
  }
}
