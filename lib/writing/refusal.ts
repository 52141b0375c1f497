// How a writer says that it cannot write a value, or that it has had to guess.
import { SAXException, type SAXParseException } from '../sax/exceptions';
import { printable, shorten } from '../messages/printable';

/** Something that XML, or a schema, cannot express. A caller that knows where it stands adds the path. */
export class Refusal extends SAXException {
  /** A violation of a schema has the facts that reading gives it. Any other path has the indexes of arrays. */
  constructor(
    readonly reason: string,
    private readonly keyPath = '',
    private readonly invalid?: Pick<SAXParseException, 'code' | 'path' | 'violation'>,
  ) {
    super(`cannot write XML${keyPath && ` at ${keyPath}`}: ${reason}`);
    Object.assign(this, { path: keyPath }, invalid);
  }

  at(keyPath: string): Refusal {
    return new Refusal(this.reason, this.keyPath || keyPath, this.invalid);
  }
}

export function refuse(reason: string): never {
  throw new Refusal(reason);
}

/** Hears of the guesses of a writer. */
export interface WarningHandler {
  /** By default, the message is printed. Throw the exception to refuse the value instead. */
  warning?(exception: SAXException): void;
}

type Guess = 'namespace' | 'order' | 'text' | 'key';

/** Reports the first guess of each kind, since a value may repeat one in every record. */
export class Guesses {
  private readonly reported: Guess[] = [];

  constructor(private readonly handler?: WarningHandler | null) {}

  isNew(kind: Guess): boolean {
    return !this.reported.includes(kind);
  }

  report(kind: Guess, reason: string, step: KeyStep): void {
    if (!this.isNew(kind)) return;
    this.reported.push(kind);
    const path = pathOf(step);
    const warning = new SAXException(`the XML at ${path} may not be what was meant: ${reason}`);
    if (this.handler?.warning) this.handler.warning(Object.assign(warning, { path }));
    else console.warn(warning.message);
  }
}

/** A key of a value, with its place in an array or else -1, and the key whose value has it. */
export interface KeyStep {
  outer: KeyStep | null;
  key: string;
  index: number;
}

export function pathOf(last: KeyStep): string {
  const steps: string[] = [];
  for (let at: KeyStep | null = last; at; at = at.outer) {
    if (at.key) steps.push(`/${shorten(at.key, 40)}${at.index < 0 ? '' : `[${at.index}]`}`);
  }
  if (steps.length > 24) steps.splice(12, steps.length - 24, '/…');
  return printable(steps.reverse().join(''));
}
