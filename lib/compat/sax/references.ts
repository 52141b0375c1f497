import { BMP_NAME_START, NAME_REST } from '../../sax/syntax';
import type { Reading } from '../common/cursor';
import { characterOf } from '../common/references';
import { collect, isNameStart } from './reading';
import { shared } from './shared';
import type { Tree } from './tree';

const ENTITY_NAME = new RegExp(`[${NAME_REST}#${BMP_NAME_START}]*`, 'y');

/** With unparsedEntities, an entity's text is parsed, unless it is a character of XML's own five. */
export function needsParsing(tree: Tree, text: string): boolean {
  return (
    Boolean(tree.opt.unparsedEntities) && !Object.values(shared.exports.XML_ENTITIES).includes(text)
  );
}

/** After the "&". */
export function* readReference(tree: Tree, part: 'textNode' | 'attribValue'): Reading {
  const { input } = tree;
  let unit = input.next() ?? (yield* input.awaitNext());
  if (unit === '#' || isNameStart(unit)) {
    tree.entity = unit;
    unit = yield* collect(tree, 'entity', ENTITY_NAME);
  }
  const name = tree.take('entity');
  if (unit !== ';') {
    tree.failIfStrict('Invalid character in entity name');
    tree[part] += `&${name}${tree.strict ? unit : ''}`;
    if (!tree.strict) input.at--;
    return;
  }

  const { ENTITIES } = tree.parser;
  const folded = name.toLowerCase();
  const found = ENTITIES[name] || ENTITIES[folded] || characterOf(folded);
  if (found === undefined) tree.failIfStrict('Invalid character entity');
  const written = `&${name};`;
  const text = String(found ?? written);
  tree.budget.countReplacement(text.length);
  if (name[0] !== '#' && text !== written && needsParsing(tree, text)) parseEntity(tree, text);
  else tree[part] += text;
}

function parseEntity(tree: Tree, text: string): void {
  const { maxEntityCount, maxEntityDepth } = tree.opt;
  if (++tree.entityCount > (maxEntityCount as number)) {
    tree.abort('Parsed entity count exceeds max entity count');
  }
  if (tree.input.depth >= (maxEntityDepth as number)) {
    tree.abort('Parsed entity depth exceeds max entity depth');
  }
  tree.input.insert(text);
}
