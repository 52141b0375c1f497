// Reads markup that begins with "<!" or "<?", as sax does.
import { isQuote } from '../../xml/syntax';
import type { TokenSteps } from '../common/cursor';
import { Mode, type Part, type DocumentState } from './document-state';
import { collect, skipSpaces } from './reading';
import type { ProcessingInstruction } from './types';

const QUOTED = { '"': /[^"]*/y, "'": /[^']*/y };
const KEYWORD_LENGTH = 7;
const pseudo = (name: string, value: string): string => `${name}\\s*=\\s*(?:"${value}"|'${value}')`;
const DECLARATION = new RegExp(
  `^${pseudo('version', '1\\.\\d+')}(?:\\s+${pseudo('encoding', '[A-Za-z][\\w.-]*')})?(?:\\s+${pseudo('standalone', '(?:yes|no)')})?\\s*$`,
);

/** Inside a DOCTYPE, comments and instructions are events, and no part of its text. */
function leaveMarkup(state: DocumentState): void {
  state.mode = state.doctype === '' ? Mode.Text : Mode.InternalSubset;
}

function* addUnit(state: DocumentState, part: Part, unit: string): TokenSteps {
  state[part] += unit;
  if (!isQuote(unit)) return;
  yield* collect(state, part, QUOTED[unit]);
  state[part] += unit;
}

/** Reads from after the "<!". Returns true at the start of a CDATA section. */
export function* readDeclaration(state: DocumentState): TokenSteps<boolean> {
  const { input } = state;
  for (;;) {
    const unit = input.next() ?? (yield* input.awaitNext());
    const seen = state.sgmlDecl + unit;
    const keyword = seen.length === KEYWORD_LENGTH ? seen.toUpperCase() : seen;
    const isInSubset = state.doctype !== '' && state.sgmlDecl !== '';
    if (!isInSubset && unit !== '>' && !['--', '[CDATA[', 'DOCTYPE'].includes(keyword)) {
      yield* addUnit(state, 'sgmlDecl', unit);
      continue;
    }

    const text = state.take('sgmlDecl');
    if (keyword === '--') {
      yield* readComment(state);
    } else if (isInSubset) {
      state.doctype += `<!${seen}`;
      state.mode = Mode.InternalSubset;
    } else if (keyword === 'DOCTYPE') {
      state.mayBeginDocument();
      if (state.sawDoctype || state.sawRoot) {
        state.failIfStrict('Inappropriately located doctype declaration');
      }
      yield* readDoctype(state);
    } else if (unit === '>') {
      state.next().onsgmldeclaration?.(text);
    } else {
      if (state.isVersion2 && !state.isInRoot) {
        state.failIfStrict('CDATA section outside of root node.');
      }
      return true;
    }
    return false;
  }
}

/** Reads the DOCTYPE up to its end, or to its internal subset. */
function* readDoctype(state: DocumentState): TokenSteps {
  for (let unit: string; (unit = yield* collect(state, 'doctype', /[^>["']*/y)) !== '>';) {
    yield* addUnit(state, 'doctype', unit);
    if (unit === '[') return void (state.mode = Mode.InternalSubset);
  }
  state.sawDoctype = true;
  const text = state.take('doctype');
  state.next().ondoctype?.(text);
}

/** Returns true after a "<". */
export function* readInternalSubset(state: DocumentState): TokenSteps<boolean> {
  state.mode = Mode.Text;
  for (let unit: string; (unit = yield* collect(state, 'doctype', /[^\]<"']*/y)) !== '<';) {
    yield* addUnit(state, 'doctype', unit);
    if (unit !== ']') continue;
    yield* readDoctype(state);
    return false;
  }
  return true;
}

function* readComment(state: DocumentState): TokenSteps {
  const { input } = state;
  for (;;) {
    yield* collect(state, 'comment', /[^-]*/y);
    let unit = input.next() ?? (yield* input.awaitNext());
    if (unit === '-') {
      state.reportComment(state.take('comment'));
      if ((unit = input.next() ?? (yield* input.awaitNext())) === '>') return leaveMarkup(state);
      state.failIfStrict('Malformed comment');
      state.comment = '-';
    }
    state.comment += `-${unit}`;
  }
}

export function* readCdata(state: DocumentState): TokenSteps {
  const { input } = state;
  state.next().onopencdata?.();
  for (;;) {
    yield* collect(state, 'cdata', /[^\]]*/y);
    let held = ']';
    let unit: string;
    while ((unit = input.next() ?? (yield* input.awaitNext())) === ']') {
      if (held === ']]') state.cdata += unit;
      held = ']]';
    }
    if (held === ']]' && unit === '>') return state.endCdata(state.take('cdata'));
    state.cdata += held + unit;
  }
}

/** Reads from after the "<?". To sax, the XML declaration is an instruction too. */
export function* readInstruction(state: DocumentState): TokenSteps {
  const { input } = state;
  let unit = yield* collect(state, 'procInstName', /[^? \t\r\n]*/y);
  if (unit !== '?' && (unit = yield* skipSpaces(state)) !== '?') state.procInstBody = unit;
  for (;;) {
    if (unit !== '?') yield* collect(state, 'procInstBody', /[^?]*/y);
    if ((unit = input.next() ?? (yield* input.awaitNext())) === '>') break;
    state.procInstBody += unit === '?' ? unit : `?${unit}`;
  }
  const instruction = { name: state.take('procInstName'), body: state.take('procInstBody') };
  if (state.isVersion2) checkInstruction(state, instruction);
  if (instruction.name === 'xml') checkEncoding(state, instruction.body);
  state.next().onprocessinginstruction?.(instruction);
  leaveMarkup(state);
}

/** Only sax 2 makes these checks. */
function checkInstruction(state: DocumentState, { name, body }: ProcessingInstruction): void {
  if (name === '') return state.failIfStrict('Processing instruction without a name');
  if (name !== 'xml') {
    if (name.toLowerCase() === 'xml') {
      state.failIfStrict(`Invalid processing instruction name: ${name}`);
    }
    return;
  }
  const isLater = state.closedRoot && state.opt.multipleDocuments;
  state.mayBeginDocument();
  if (!isLater && state.startTagPosition > state.markLength + 1) {
    state.failIfStrict('XML declaration not at the start of the document');
  } else if (!DECLARATION.test(body)) state.failIfStrict('Invalid XML declaration');
}

/** Compares the declared encoding with the actual one, which only a stream knows. */
function checkEncoding(state: DocumentState, declaration: string): void {
  const { encoding } = state.parser;
  if (!encoding) return;
  const declared = /(?<!\S)encoding\s*=\s*(?:"([^'"]+)"|'([^'"]+)')/i.exec(declaration);
  const label = declared?.[1] ?? declared?.[2] ?? '';
  const [said, found] = [label, encoding].map((name) => name.replace(/[\W_]/g, '').toLowerCase());
  if (said === '' || said === found || (said === 'utf16' && found.startsWith(said))) return;
  state.failIfStrict(
    `XML declaration encoding ${label} does not match detected stream encoding ${encoding.toUpperCase()}`,
  );
}
