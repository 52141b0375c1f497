import { Violations } from '../front-end/violations';

/** What the parts of the DTD validator share. */
export class Context extends Violations {
  readonly locator = this.parse.locator;
  isStandalone = false;
}
