// Reads references to entities and characters, as sax does.
import { BMP_NAME_START, NAME_REST } from '../../xml/syntax';
import type { TokenSteps } from '../common/cursor';
import { characterOf } from '../common/references';
import type { DocumentState } from './document-state';
import { collect, isNameStart } from './reading';
import { shared } from './shared';

const ENTITY_NAME = new RegExp(`[${NAME_REST}#${BMP_NAME_START}]*`, 'y');

/** With unparsedEntities, an entity's text is parsed, unless it is a character of XML's own five. */
export function needsParsing(state: DocumentState, text: string): boolean {
  return (
    Boolean(state.opt.unparsedEntities) &&
    !Object.values(shared.exports.XML_ENTITIES).includes(text)
  );
}

/** Reads from after the "&". */
export function* readReference(state: DocumentState, part: 'textNode' | 'attribValue'): TokenSteps {
  const { input } = state;
  let unit = input.next() ?? (yield* input.awaitNext());
  if (unit === '#' || isNameStart(unit)) {
    state.entity = unit;
    unit = yield* collect(state, 'entity', ENTITY_NAME);
  }
  const name = state.take('entity');
  if (unit !== ';') {
    state.failIfStrict('Invalid character in entity name');
    state[part] += `&${name}${state.strict ? unit : ''}`;
    if (!state.strict) input.at--;
    return;
  }

  const { ENTITIES } = state.parser;
  const folded = name.toLowerCase();
  const found = ENTITIES[name] || ENTITIES[folded] || characterOf(folded);
  if (found === undefined) state.failIfStrict('Invalid character entity');
  const written = `&${name};`;
  const text = String(found ?? written);
  state.checker.countReplacement(text.length);
  if (name[0] !== '#' && text !== written && needsParsing(state, text)) parseEntity(state, text);
  else state[part] += text;
}

function parseEntity(state: DocumentState, text: string): void {
  const { maxEntityCount, maxEntityDepth } = state.opt;
  if (++state.entityCount > (maxEntityCount as number)) {
    state.abort('Parsed entity count exceeds max entity count');
  }
  if (state.input.depth >= (maxEntityDepth as number)) {
    state.abort('Parsed entity depth exceeds max entity depth');
  }
  state.input.insert(text);
}
