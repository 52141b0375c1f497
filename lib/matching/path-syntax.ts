// Reads paths such as `entry`, `/feed/*`, `book//title`, `item[@id="7"]` or `{urn:atom}entry`.
import { quote } from '../messages/printable';
import { isName } from '../xml/syntax';

export interface NameTest {
  /** The namespace, or undefined if the path names none. */
  uri: string | null | undefined;
  name: string;
}

export interface AttributeTest extends NameTest {
  /** The value that it must have, or undefined if any will do. */
  value: string | undefined;
  /** In the path of a field, this may stand for the test: the element's place among the siblings that got so far. */
  position?: number;
}

export interface PathStep extends NameTest {
  /** Whether the element may lie any number of levels down. */
  isDeep: boolean;
  tests: AttributeTest[];
}

const STEP = /(\/\/?)(?:{([^}]*)})?([^/[]*)/y;
const TEST = /\[\s*@(?:{([^}]*)})?([^\s=\]]+)\s*(?:=\s*(?:"([^"]*)"|'([^']*)')\s*)?]/y;

const POSITION = /\[\s*([1-9]\d{0,8})\s*]/y;

/** A URI in braces and a value in quotes may hold any character, so a search must step over them. */
export const PATH_PIECE = `{[^}]*}|\\[(?:{[^}]*}|"[^"]*"|'[^']*'|[^\\]"'{])*]`;
const ATTRIBUTE_PATH = new RegExp(`^((?:${PATH_PIECE}|[^[{])*)/@((?:{[^}]*})?[^/[]+)$`);

/** Splits off the end of a path such as `item/@id`. */
export function splitAttribute(target: string): [path: string, attribute: string | undefined] {
  const [, path = target, attribute] = ATTRIBUTE_PATH.exec(target) ?? [];
  return [path, attribute];
}

export function parsePath(path: string, allowsPositions = false): PathStep[] {
  const whole = path[0] === '/' ? path : `//${path}`;
  let at = 0;
  const take = (pattern: RegExp): (string | undefined)[] | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(whole);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const nameTest = (uri: string | undefined, name = ''): NameTest => {
    if (name === '*' || isName(name)) return { uri: uri === '' ? null : uri, name };
    throw new TypeError(
      `${quote(path)} is not a name, or a path such as "/feed/entry"; a path has names, *, / and //, ` +
        'and tests such as [@id] or [@id="7"], but nothing else of XPath',
    );
  };

  const steps: PathStep[] = [];
  while (at < whole.length) {
    const [, slashes, uri, name] = take(STEP) ?? [];
    const step: PathStep = { ...nameTest(uri, name), isDeep: slashes === '//', tests: [] };
    for (let test; (test = take(TEST) ?? (allowsPositions && take(POSITION)));) {
      if (test[2] === undefined) {
        step.tests.push({
          ...nameTest(undefined, '*'),
          value: undefined,
          position: Number(test[1]),
        });
      } else step.tests.push({ ...nameTest(test[1], test[2]), value: test[3] ?? test[4] });
    }
    steps.push(step);
  }
  return steps;
}
