import { isName } from '../../sax/syntax';
import type { Reading } from '../common/cursor';
import { codePointOf } from '../common/references';
import { Stops } from './reader';
import type { Tree } from './tree';

const SEMICOLON = new Stops(';');

/** After the "&". It takes all up to the next ";", and a wrong one stands for itself. */
export function* readReference(tree: Tree): Reading<string> {
  const { reader } = tree;
  yield* reader.gather(SEMICOLON, 'name');
  const name = reader.take('name');
  if (name[0] === '#') {
    const code = codePointOf(name);
    if (reader.isCharacter(code)) return String.fromCodePoint(code);
    tree.fail('malformed character entity.');
  } else if (name === '') {
    tree.fail('empty entity name.');
  } else {
    const found = tree.parser.ENTITIES[name] as string | undefined;
    if (found !== undefined) {
      tree.budget.countReplacement(String(found).length);
      return String(found);
    }
    const isWellNamed = isName(name) && !(tree.namespaces && name.includes(':'));
    tree.fail(isWellNamed ? 'undefined entity.' : 'disallowed character in entity name.');
  }
  return `&${name};`;
}
