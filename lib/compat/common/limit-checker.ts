// The reader's limits, for one document of a layer. Sizes are in UTF-16 units.
import { detach } from '../../v8/strings';
import { describeExceededLimit, type Limits } from '../../sax/limits';

const LONG_NAME = 16_000;

export const LIMIT_EXCEEDED = 'limit exceeded';

/** Ends the document, whatever its listeners make of other errors. */
export class LimitExceeded extends Error {}

let documents = 0;

export class LimitChecker {
  readonly document = (documents = (documents + 1) % 2 ** 30) + 1;
  /** The first names, with repeats. Few documents have enough names to be worth a Set. */
  private recentNames: string[] = [];
  private names: Set<string> | null = null;
  private longNames: Set<string> | null = null;
  /** How much has been written to the parser. */
  input = 0;
  private replaced = 0;

  constructor(readonly limits: Limits) {}

  check(limit: keyof Limits, amount: number): void {
    if (amount > this.limits[limit]) this.refuse(limit);
  }

  /** This is called for every tag. `check` looks its limit up by name, which is slow once it has seen several. */
  checkDepth(depth: number): void {
    if (depth > this.limits.depth) this.refuse('depth');
  }

  refuse(limit: keyof Limits): never {
    throw new LimitExceeded(`${LIMIT_EXCEEDED}: ${describeExceededLimit(limit, this.limits)}`);
  }

  countName(name: string): void {
    if (name.length > LONG_NAME) {
      this.check('longNames', (this.longNames ??= new Set()).add(name).size);
    }
    if (this.names !== null) {
      if (!this.names.has(name)) this.check('names', this.names.add(detach(name)).size);
    } else if (this.recentNames.push(name) === 256) {
      this.names = new Set(this.recentNames.splice(0));
    }
  }

  countReplacement(length: number): void {
    const output = this.input + (this.replaced += length);
    if (output < this.limits.amplificationThreshold) return;
    this.check('amplification', output / this.input);
  }
}
