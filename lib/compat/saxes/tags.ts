// Tags that are not plain, read as saxes reads them.
import type { Reading } from '../common/cursor';
import { isQuote, isSpace } from '../common/syntax';
import { isNameStart, Stops } from './reader';
import { readReference } from './references';
import type { Tree } from './tree';

export const CDATA_END_IN_TEXT = 'the string "]]>" is disallowed in char data.';
const BAD_NAME = 'disallowed character in attribute name.';
const NO_VALUE = 'attribute without value.';
const QUOTED_VALUE = { '"': new Stops('"&<\n\t'), "'": new Stops("'&<\n\t") };
const UNQUOTED_VALUE = new Stops('>&< \n\t');

/** After the first character of the name. */
export function* readStartTag(tree: Tree, first: string): Reading {
  const { reader, budget } = tree;
  reader.name = first;
  let character = yield* reader.gatherName();
  budget.countName(reader.name);
  tree.beginTag(reader.take('name'));

  let complaint = 'disallowed character in tag name.';
  for (let attributes = 0; character !== '>'; complaint = BAD_NAME) {
    if (isNameStart(character)) {
      budget.check('attributes', ++attributes);
      character = yield* readAttribute(tree, character);
      continue;
    }
    if (character === '/') {
      if ((reader.next() ?? (yield* reader.awaitNext())) === '>') return tree.openTag(true);
      tree.fail('forward-slash in opening tag not followed by >.');
    } else if (!isSpace(character)) {
      tree.fail(complaint);
    }
    character = yield* reader.skipSpaces();
  }
  tree.openTag(false);
}

/** Returns the character with which the tag goes on. */
function* readAttribute(tree: Tree, first: string): Reading<string> {
  const { reader } = tree;
  reader.name = first;
  let character: string;
  while (!'=> \n\t'.includes((character = yield* reader.gatherName()))) tree.fail(BAD_NAME);
  const name = reader.take('name');
  tree.budget.countName(name);

  const isCut = character === '>';
  if (isSpace(character)) character = yield* reader.skipSpaces();
  if (character === '=') return yield* readValue(tree, name);
  tree.fail(NO_VALUE);
  if (isCut) tree.addAttribute(name, name, true);
  if (character === '>' || isNameStart(character)) return character;
  tree.fail(BAD_NAME);
  return ' ';
}

function* readValue(tree: Tree, name: string): Reading<string> {
  const { reader } = tree;
  const first = yield* reader.skipSpaces();
  if (!isQuote(first)) {
    tree.fail('unquoted attribute value.');
    reader.unread(first);
  }
  let character: string;
  for (const stops = isQuote(first) ? QUOTED_VALUE[first] : UNQUOTED_VALUE; ;) {
    character = yield* reader.gather(stops);
    if (character === '<') {
      tree.fail('disallowed character.');
    } else if (character === '&') {
      const replacement = yield* readReference(tree);
      reader.text += replacement;
    } else if (isQuote(first) && character !== first) {
      reader.text += ' ';
    } else {
      break;
    }
  }
  if (!isQuote(first) && reader.text.includes(']]>')) tree.fail(CDATA_END_IN_TEXT);
  tree.addAttribute(name, reader.take('text'), true);
  if (!isQuote(first)) return character;

  while (!'>/ \n\t'.includes((character = reader.next() ?? (yield* reader.awaitNext())))) {
    tree.fail(isNameStart(character) ? 'no whitespace between attributes.' : BAD_NAME);
    if (isNameStart(character)) break;
  }
  return character;
}

/** After the "</". */
export function* readEndTag(tree: Tree): Reading {
  const { reader } = tree;
  for (let isPastName = false; ;) {
    const character = yield* isPastName ? reader.skipSpaces() : reader.gatherName();
    if (character === '>') return tree.closeTag(reader.take('name'));
    if (isSpace(character)) isPastName = true;
    else tree.fail('disallowed character in closing tag.');
  }
}
