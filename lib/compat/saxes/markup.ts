// Reads markup that begins with "<!" or "<?", as saxes does.
import { isNameToken, isQuote, isSpace } from '../../xml/syntax';
import type { TokenSteps } from '../common/cursor';
import type { DocumentState } from './document-state';
import { isNameStart, Stops, type Reader } from './reader';
import { readXmlDeclaration } from './xml-declaration';

const KEYWORDS = ['--', '[CDATA[', 'DOCTYPE'] as const;
const LONGEST_KEYWORD = 7;
const DASH = new Stops('-');
const BRACKET = new Stops(']');
const QUESTION_MARK = new Stops('?');
const QUOTE = { '"': new Stops('"'), "'": new Stops("'") };
const IN_DOCTYPE = new Stops(`"'[>`);
const IN_SUBSET = new Stops(`"'<]`);

/** After the "<!". Without a keyword, each character up to the end of the input is an error. */
export function* readKeyword({ reader }: DocumentState): TokenSteps<(typeof KEYWORDS)[number]> {
  for (let seen = ''; ;) {
    const character = reader.next() ?? (yield* reader.awaitNext());
    if (seen.length <= LONGEST_KEYWORD) seen += character;
    const keyword = KEYWORDS.find((known) => known === seen);
    if (keyword) return keyword;
    if (seen.length >= LONGEST_KEYWORD) reader.fail('incorrect syntax.');
  }
}

export function* readComment({ reader, listeners, parser }: DocumentState): TokenSteps {
  for (;;) {
    yield* reader.gather(DASH);
    let character = reader.next() ?? (yield* reader.awaitNext());
    if (character === '-') {
      const text = reader.take('text');
      listeners.comment?.call(parser, text);
      if ((character = reader.next() ?? (yield* reader.awaitNext())) === '>') return;
      reader.fail('malformed comment.');
      reader.text = '-';
    }
    reader.text += `-${character}`;
  }
}

export function* readCdata(state: DocumentState): TokenSteps {
  const { reader } = state;
  state.checkPlace();
  for (let isOver = false; !isOver;) {
    yield* reader.gather(BRACKET);
    let held = ']';
    let character: string;
    while ((character = reader.next() ?? (yield* reader.awaitNext())) === ']') {
      if (held === ']]') reader.text += character;
      held = ']]';
    }
    isOver = held === ']]' && character === '>';
    if (!isOver) reader.text += held + character;
  }
  const text = reader.take('text');
  state.listeners.cdata?.call(state.parser, text);
}

/** Reports the DOCTYPE's text whole. The internal subset is read only to find its end. */
export function* readDoctype(state: DocumentState): TokenSteps {
  const { reader } = state;
  if (state.sawDoctype || state.sawRoot) state.fail('inappropriately located doctype declaration.');
  for (
    let stops = IN_DOCTYPE, character: string;
    (character = yield* reader.gather(stops)) !== '>';
  ) {
    reader.text += character;
    if (isQuote(character)) yield* keepUpTo(reader, QUOTE[character]);
    else if (character === '<') yield* keepMarkup(reader);
    else stops = character === '[' ? IN_SUBSET : IN_DOCTYPE;
  }
  const text = reader.take('text');
  state.sawDoctype = true;
  state.listeners.doctype?.call(state.parser, text);
}

function* keepNext(reader: Reader): TokenSteps<string> {
  const character = reader.next() ?? (yield* reader.awaitNext());
  reader.text += character;
  return character;
}

function* keepUpTo(reader: Reader, stop: Stops): TokenSteps {
  yield* reader.gather(stop);
  reader.text += stop.characters;
}

/** Quotes and brackets mean nothing in a comment or an instruction. */
function* keepMarkup(reader: Reader): TokenSteps {
  const first = yield* keepNext(reader);
  if (first === '?') {
    yield* keepUpTo(reader, QUESTION_MARK);
    while ((yield* keepNext(reader)) !== '>');
  }
  if (first !== '!' || (yield* keepNext(reader)) !== '-' || (yield* keepNext(reader)) !== '-') {
    return;
  }
  for (;;) {
    yield* keepUpTo(reader, DASH);
    if ((yield* keepNext(reader)) !== '-') continue;
    if ((yield* keepNext(reader)) === '>') return;
    reader.fail('malformed comment.');
  }
}

/** Reads from after the "<?". */
export function* readInstruction(state: DocumentState): TokenSteps {
  const { reader } = state;
  let target = '';
  let character: string;
  while (
    (character = reader.next() ?? (yield* reader.awaitNext())) !== '?' &&
    !isSpace(character)
  ) {
    const fits = target === '' ? isNameStart(character) : isNameToken(character);
    if (!fits || (character === ':' && state.namespaces)) {
      state.fail('disallowed character in processing instruction name.');
    }
    target += character;
  }
  if (target === 'xml') return yield* readXmlDeclaration(state, character);
  if (target === '') state.fail('processing instruction without a target.');

  if (character !== '?' && (character = yield* reader.skipSpaces()) !== '?') {
    reader.text = character;
  }
  for (;;) {
    if (character !== '?') yield* reader.gather(QUESTION_MARK);
    if ((character = reader.next() ?? (yield* reader.awaitNext())) === '>') break;
    reader.text += character === '?' ? character : `?${character}`;
  }
  if (target.toLowerCase() === 'xml') {
    state.fail('the XML declaration must appear at the start of the document.');
  }
  const body = reader.take('text');
  state.listeners.processinginstruction?.call(state.parser, { target, body });
}
