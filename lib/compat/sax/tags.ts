// Tags that are not plain, read as sax reads them.
import { isQuote, isSpace } from '../../xml/syntax';
import type { TokenSteps } from '../common/cursor';
import { Mode, type DocumentState } from './document-state';
import { collect, isNameStart, NAME, skipSpaces } from './reading';
import { readReference } from './references';

const BAD_NAME = 'Invalid attribute name';
const NO_VALUE = 'Attribute without value';
const QUOTED_VALUE = { '"': /[^"&]*/y, "'": /[^'&]*/y };
const UNQUOTED_VALUE = /[^> \t\r\n&]*/y;

function mayFollowName(unit: string): boolean {
  return unit === '>' || unit === '/' || isSpace(unit);
}

/** Reads from after the first unit of the name. */
export function* readStartTag(state: DocumentState, first: string): TokenSteps {
  const { input, checker } = state;
  state.tagName = first;
  let unit = yield* collect(state, 'tagName', NAME);
  checker.countName(state.tagName);
  state.beginTag(state.tagName);
  if (!mayFollowName(unit)) {
    state.failIfStrict('Invalid character in tag name');
    unit = ' ';
  }

  for (let attributes = 0; unit !== '>';) {
    if (isNameStart(unit)) {
      checker.check('attributes', ++attributes);
      unit = yield* readAttribute(state, unit);
      continue;
    }
    if (unit === '/') {
      if ((input.next() ?? (yield* input.awaitNext())) === '>') return state.openTag(true);
      state.failIfStrict('Forward-slash in opening tag not followed by >');
    } else if (!isSpace(unit)) {
      state.failIfStrict(BAD_NAME);
    }
    unit = yield* skipSpaces(state);
  }
  state.openTag(false);
}

/** Returns the unit with which the tag goes on. */
function* readAttribute(state: DocumentState, first: string): TokenSteps<string> {
  state.attribName = first;
  if (state.hasLocations) state.attributePlaces = { start: state.location(1) };
  let unit: string;
  while ((unit = yield* collect(state, 'attribName', NAME)) !== '=' && !isSpace(unit)) {
    if (unit === '>') break;
    if (unit === '/' && state.isVersion2) state.failIfStrict(NO_VALUE);
    state.failIfStrict(BAD_NAME);
  }
  const name = state.attribName;
  state.checker.countName(name);

  if (unit === '>') {
    state.failIfStrict(NO_VALUE);
    state.addAttribute(state.take('attribName'), name, true);
    return unit;
  }
  if (unit === '=' || (unit = yield* skipSpaces(state)) === '=') return yield* readValue(state);

  // This one keeps its case, and takes the place of an earlier one.
  state.failIfStrict(NO_VALUE);
  state.reportAttribute(state.take('attribName'), '');
  if (unit === '>' || isNameStart(unit)) return unit;
  state.failIfStrict(BAD_NAME);
  return ' ';
}

function* readValue(state: DocumentState): TokenSteps<string> {
  const { input } = state;
  const first = yield* skipSpaces(state);
  if (state.attributePlaces) {
    state.attributePlaces.valueStart = state.location(isQuote(first) ? 0 : 1);
  }
  if (!isQuote(first)) {
    if (!state.opt.unquotedAttributeValues) state.fail('Unquoted attribute value');
    state.attribValue = first;
  }
  const run = isQuote(first) ? QUOTED_VALUE[first] : UNQUOTED_VALUE;
  let unit: string;
  while ((unit = yield* collect(state, 'attribValue', run)) === '&') {
    yield* readReference(state, 'attribValue');
  }
  state.addAttribute(state.take('attribName'), state.take('attribValue'), true);
  if (!isQuote(first)) return unit;

  while (!mayFollowName((unit = input.next() ?? (yield* input.awaitNext())))) {
    state.failIfStrict(isNameStart(unit) ? 'No whitespace between attributes' : BAD_NAME);
    if (isNameStart(unit)) break;
  }
  return unit;
}

/** Reads from after the "</". In a script, whatever is not its end tag is more of the script. */
export function* readEndTag(state: DocumentState): TokenSteps {
  state.tagName = '';
  let unit: string;
  while (!isNameStart((unit = yield* skipSpaces(state)))) {
    if (state.script !== '') return resumeScript(state, unit);
    state.failIfStrict('Invalid tagname in closing tag.');
  }
  state.tagName = unit;
  if ((unit = yield* collect(state, 'tagName', NAME)) !== '>') {
    if (state.script !== '') return resumeScript(state, state.take('tagName') + unit);
    if (!isSpace(unit)) state.failIfStrict('Invalid tagname in closing tag');
    while ((yield* skipSpaces(state)) !== '>') {
      state.failIfStrict('Invalid characters in closing tag');
    }
  }
  state.closeTag(state.tagName);
}

function resumeScript(state: DocumentState, text: string): void {
  state.script += `</${text}`;
  state.mode = Mode.Script;
}
