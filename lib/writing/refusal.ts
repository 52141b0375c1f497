import { SAXException } from '../sax/exceptions';

/** Something that XML cannot express. A caller that knows where it stands adds that to the reason. */
export class Refusal extends SAXException {
  readonly #reason: string;

  constructor(reason: string, place = '') {
    super(`cannot write XML${place && ` at ${place}`}: ${reason}`);
    this.#reason = reason;
  }

  at(place: string): Refusal {
    return new Refusal(this.#reason, place);
  }
}

export function refuse(reason: string): never {
  throw new Refusal(reason);
}
