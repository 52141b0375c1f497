// Reads the XML declaration, as saxes does.
import { isQuote, isSpace } from '../../xml/syntax';
import type { TokenSteps } from '../common/cursor';
import type { DocumentState } from './document-state';
import { Stops } from './reader';

const NAME_END = new Stops('=? \n\t');
const VALUE_END = { '"': new Stops('"?'), "'": new Stops("'?"), ' ': new Stops(' ?') };

/** What each value must be, saxes' problem if it is not, and the names that may follow it. */
const FIELDS = {
  version: [/^1\.\d+$/, 'version number must match /^1\\.[0-9]+$/.', ['encoding', 'standalone']],
  encoding: [
    /^[a-z][\w.-]*$/i,
    'encoding value must match /^[A-Za-z0-9][A-Za-z0-9._-]*$/.',
    ['standalone'],
  ],
  standalone: [/^(yes|no)$/, 'standalone value must match "yes" or "no".', []],
} satisfies Record<string, [RegExp, string, string[]]>;

/** `character` is the one after "<?xml". A "?" ends it, wherever that stands. */
export function* readXmlDeclaration(state: DocumentState, character: string): TokenSteps {
  const { reader, parser } = state;
  if (!state.mayDeclare) state.fail('an XML declaration must be at the start of the document.');
  while (character !== '?' && (reader.name = yield* reader.skipSpaces()) !== '?') {
    const value = yield* readPair(state);
    if (value === null) {
      state.fail('XML declaration is incomplete.');
      break;
    }
    const name = reader.take('name');
    if (Object.hasOwn(FIELDS, name)) setField(state, name as keyof typeof FIELDS, value);
    character = reader.next() ?? (yield* reader.awaitNext());
    if (character === '?' || isSpace(character)) continue;
    state.fail('whitespace required.');
    reader.unread(character);
  }

  while ((reader.next() ?? (yield* reader.awaitNext())) !== '>') {
    state.fail('The character ? is disallowed anywhere in XML declarations.');
  }
  if (reader.take('name') !== 'version' && state.expectedFields[0] === 'version') {
    state.fail('XML declaration must contain a version.');
  }
  state.listeners.xmldecl?.call(parser, parser.xmlDecl);
}

/** Completes the reader's name, and returns the value, or null after a "?". */
function* readPair({
  reader,
  fail,
  expectedFields: expected,
}: DocumentState): TokenSteps<string | null> {
  let character = yield* reader.gather(NAME_END);
  reader.name += reader.take('text');
  if (character === '?') return null;
  if (!expected.includes(reader.name)) {
    const isShort = reader.name.length === 1;
    fail(isShort ? `expected the name ${expected[0]}.` : `expected one of ${expected.join(', ')}`);
  }
  if (character !== '=' && (character = yield* reader.skipSpaces()) === '?') return null;
  if (character !== '=') fail('value required.');
  if ((character = yield* reader.skipSpaces()) === '?') return null;
  if (!isQuote(character)) fail('value must be quoted.');
  const last = yield* reader.gather(VALUE_END[isQuote(character) ? character : ' ']);
  const value = reader.take('text');
  return last === '?' ? null : value;
}

function setField(state: DocumentState, name: keyof typeof FIELDS, value: string): void {
  const { reader, parser } = state;
  const [pattern, problem, following] = FIELDS[name];
  parser.xmlDecl[name] = value;
  if (!pattern.test(value)) reader.fail(problem);
  else if (name === 'version' && !parser.opt.forceXMLVersion) reader.setVersion(value);
  state.expectedFields = following;
}
