import { SAXException } from '../sax/exceptions';
import { printable, shorten } from '../sax/printable';
import type { Violation } from '../sax/violation';

/** Something that XML, or a schema, cannot express. A caller that knows where it stands adds the path. */
export class Refusal extends SAXException {
  constructor(
    readonly reason: string,
    readonly path = '',
    readonly violation?: Violation,
  ) {
    super(`cannot write XML${path && ` at ${path}`}: ${reason}`);
  }

  at(path: string): Refusal {
    return new Refusal(this.reason, this.path || path, this.violation);
  }
}

export function refuse(reason: string): never {
  throw new Refusal(reason);
}

/** A key of a value, with its place in an array or else -1, and the key whose value has it. */
export interface PathStep {
  outer: PathStep | null;
  key: string;
  index: number;
}

export function pathOf(last: PathStep): string {
  const steps: string[] = [];
  for (let at: PathStep | null = last; at; at = at.outer) {
    if (at.key) steps.push(`/${shorten(at.key, 40)}${at.index < 0 ? '' : `[${at.index}]`}`);
  }
  if (steps.length > 24) steps.splice(12, steps.length - 24, '/…');
  return printable(steps.reverse().join(''));
}
