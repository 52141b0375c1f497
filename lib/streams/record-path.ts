import type { NSName } from '../sax/attributes';
import { quote } from '../sax/printable';
import { isName } from '../sax/syntax';

interface Step {
  /** Undefined where any namespace will do. */
  uri: string | null | undefined;
  name: string;
}

export interface ElementName {
  qname: string;
  /** Null without namespaces. */
  expanded: NSName | null;
}

/** Such as `entry`, `feed/entry`, `/feed/*` or `{http://www.w3.org/2005/Atom}entry`. */
export class RecordPath {
  readonly needsNamespaces: boolean;
  private readonly isAbsolute: boolean;
  private readonly steps: Step[];

  constructor(path: string) {
    if (typeof path !== 'string') throw new TypeError('the path of the records must be a string');
    this.isAbsolute = /^\/(?!\/)/.test(path);
    // Splits at the slashes that are not inside braces.
    const steps = path.replace(/^\/\/?/, '').split(/\/(?![^{]*})/);
    this.steps = steps.map((step) => {
      const [, uri, name] = /^(?:{([^}]*)})?(.*)$/s.exec(step) as (string | undefined)[];
      if (name !== '*' && !isName(name as string)) {
        throw new TypeError(`${quote(path)} is not a name, or a path such as "/feed/entry"`);
      }
      return { uri: uri === '' ? null : uri, name: name as string };
    });
    this.needsNamespaces = this.steps.some(({ uri }) => uri !== undefined);
  }

  /** `ancestry` runs from the root down to the element in question. */
  matches(ancestry: readonly ElementName[]): boolean {
    const offset = ancestry.length - this.steps.length;
    if (offset < 0 || (offset > 0 && this.isAbsolute)) return false;
    return this.steps.every(({ uri, name }, index) => {
      const { qname, expanded } = ancestry[offset + index];
      if (uri !== undefined && uri !== expanded?.[0]) return false;
      return name === '*' || name === expanded?.[1] || (uri === undefined && name === qname);
    });
  }
}
