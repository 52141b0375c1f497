// Reads references to entities and characters, as saxes does.
import { isName } from '../../xml/syntax';
import type { TokenSteps } from '../common/cursor';
import { codePointOf } from '../common/references';
import type { DocumentState } from './document-state';
import { Stops } from './reader';

const SEMICOLON = new Stops(';');

/** Reads from after the "&" up to the next ";". A wrong reference stands for itself. */
export function* readReference(state: DocumentState): TokenSteps<string> {
  const { reader } = state;
  yield* reader.gather(SEMICOLON, 'name');
  const name = reader.take('name');
  if (name[0] === '#') {
    const code = codePointOf(name);
    if (reader.isCharacter(code)) return String.fromCodePoint(code);
    state.fail('malformed character entity.');
  } else if (name === '') {
    state.fail('empty entity name.');
  } else {
    const found = state.parser.ENTITIES[name] as string | undefined;
    if (found !== undefined) {
      state.checker.countReplacement(String(found).length);
      return String(found);
    }
    const isWellNamed = isName(name) && !(state.namespaces && name.includes(':'));
    state.fail(isWellNamed ? 'undefined entity.' : 'disallowed character in entity name.');
  }
  return `&${name};`;
}
