// Tags that are not plain, read as saxes reads them.
import { isQuote, isSpace } from '../../xml/syntax';
import type { TokenSteps } from '../common/cursor';
import type { DocumentState } from './document-state';
import { isNameStart, Stops } from './reader';
import { readReference } from './references';

export const CDATA_END_IN_TEXT = 'the string "]]>" is disallowed in char data.';
const BAD_NAME = 'disallowed character in attribute name.';
const NO_VALUE = 'attribute without value.';
const QUOTED_VALUE = { '"': new Stops('"&<\n\t'), "'": new Stops("'&<\n\t") };
const UNQUOTED_VALUE = new Stops('>&< \n\t');

/** Reads from after the first character of the name. */
export function* readStartTag(state: DocumentState, first: string): TokenSteps {
  const { reader, checker } = state;
  reader.name = first;
  let character = yield* reader.gatherName();
  checker.countName(reader.name);
  state.beginTag(reader.take('name'));

  let problem = 'disallowed character in tag name.';
  for (let attributes = 0; character !== '>'; problem = BAD_NAME) {
    if (isNameStart(character)) {
      checker.check('attributes', ++attributes);
      character = yield* readAttribute(state, character);
      continue;
    }
    if (character === '/') {
      if ((reader.next() ?? (yield* reader.awaitNext())) === '>') return state.openTag(true);
      state.fail('forward-slash in opening tag not followed by >.');
    } else if (!isSpace(character)) {
      state.fail(problem);
    }
    character = yield* reader.skipSpaces();
  }
  state.openTag(false);
}

/** Returns the character with which the tag goes on. */
function* readAttribute(state: DocumentState, first: string): TokenSteps<string> {
  const { reader } = state;
  reader.name = first;
  let character: string;
  while (!'=> \n\t'.includes((character = yield* reader.gatherName()))) state.fail(BAD_NAME);
  const name = reader.take('name');
  state.checker.countName(name);

  const isCut = character === '>';
  if (isSpace(character)) character = yield* reader.skipSpaces();
  if (character === '=') return yield* readValue(state, name);
  state.fail(NO_VALUE);
  if (isCut) state.addAttribute(name, name, true);
  if (character === '>' || isNameStart(character)) return character;
  state.fail(BAD_NAME);
  return ' ';
}

function* readValue(state: DocumentState, name: string): TokenSteps<string> {
  const { reader } = state;
  const first = yield* reader.skipSpaces();
  if (!isQuote(first)) {
    state.fail('unquoted attribute value.');
    reader.unread(first);
  }
  let character: string;
  for (const stops = isQuote(first) ? QUOTED_VALUE[first] : UNQUOTED_VALUE; ;) {
    character = yield* reader.gather(stops);
    if (character === '<') {
      state.fail('disallowed character.');
    } else if (character === '&') {
      const replacement = yield* readReference(state);
      reader.text += replacement;
    } else if (isQuote(first) && character !== first) {
      reader.text += ' ';
    } else {
      break;
    }
  }
  if (!isQuote(first) && reader.text.includes(']]>')) state.fail(CDATA_END_IN_TEXT);
  state.addAttribute(name, reader.take('text'), true);
  if (!isQuote(first)) return character;

  while (!'>/ \n\t'.includes((character = reader.next() ?? (yield* reader.awaitNext())))) {
    state.fail(isNameStart(character) ? 'no whitespace between attributes.' : BAD_NAME);
    if (isNameStart(character)) break;
  }
  return character;
}

/** Reads from after the "</". */
export function* readEndTag(state: DocumentState): TokenSteps {
  const { reader } = state;
  for (let isPastName = false; ;) {
    const character = yield* isPastName ? reader.skipSpaces() : reader.gatherName();
    if (character === '>') return state.closeTag(reader.take('name'));
    if (isSpace(character)) isPastName = true;
    else state.fail('disallowed character in closing tag.');
  }
}
