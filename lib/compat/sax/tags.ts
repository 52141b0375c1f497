// Tags that are not plain, read as sax reads them.
import type { Reading } from '../common/cursor';
import { isQuote, isSpace } from '../common/syntax';
import { collect, isNameStart, NAME, skipSpaces } from './reading';
import { readReference } from './references';
import { Mode } from './tree';
import type { Tree } from './tree';

const BAD_NAME = 'Invalid attribute name';
const NO_VALUE = 'Attribute without value';
const QUOTED_VALUE = { '"': /[^"&]*/y, "'": /[^'&]*/y };
const UNQUOTED_VALUE = /[^> \t\r\n&]*/y;

function mayFollowName(unit: string): boolean {
  return unit === '>' || unit === '/' || isSpace(unit);
}

/** After the first unit of the name. */
export function* readStartTag(tree: Tree, first: string): Reading {
  const { input, budget } = tree;
  tree.tagName = first;
  let unit = yield* collect(tree, 'tagName', NAME);
  budget.countName(tree.tagName);
  tree.beginTag(tree.tagName);
  if (!mayFollowName(unit)) {
    tree.failIfStrict('Invalid character in tag name');
    unit = ' ';
  }

  for (let attributes = 0; unit !== '>';) {
    if (isNameStart(unit)) {
      budget.check('attributes', ++attributes);
      unit = yield* readAttribute(tree, unit);
      continue;
    }
    if (unit === '/') {
      if ((input.next() ?? (yield* input.awaitNext())) === '>') return tree.openTag(true);
      tree.failIfStrict('Forward-slash in opening tag not followed by >');
    } else if (!isSpace(unit)) {
      tree.failIfStrict(BAD_NAME);
    }
    unit = yield* skipSpaces(tree);
  }
  tree.openTag(false);
}

/** Returns the unit with which the tag goes on. */
function* readAttribute(tree: Tree, first: string): Reading<string> {
  tree.attribName = first;
  let unit: string;
  while ((unit = yield* collect(tree, 'attribName', NAME)) !== '=' && !isSpace(unit)) {
    if (unit === '>') break;
    tree.failIfStrict(BAD_NAME);
  }
  const name = tree.attribName;
  tree.budget.countName(name);

  if (unit === '>') {
    tree.failIfStrict(NO_VALUE);
    tree.addAttribute(tree.take('attribName'), name, true);
    return unit;
  }
  if (unit === '=' || (unit = yield* skipSpaces(tree)) === '=') return yield* readValue(tree);

  // This one keeps its case, and takes the place of an earlier one.
  tree.failIfStrict(NO_VALUE);
  tree.reportAttribute(tree.take('attribName'), '');
  if (unit === '>' || isNameStart(unit)) return unit;
  tree.failIfStrict(BAD_NAME);
  return ' ';
}

function* readValue(tree: Tree): Reading<string> {
  const { input } = tree;
  const first = yield* skipSpaces(tree);
  if (!isQuote(first)) {
    if (!tree.opt.unquotedAttributeValues) tree.fail('Unquoted attribute value');
    tree.attribValue = first;
  }
  const run = isQuote(first) ? QUOTED_VALUE[first] : UNQUOTED_VALUE;
  let unit: string;
  while ((unit = yield* collect(tree, 'attribValue', run)) === '&') {
    yield* readReference(tree, 'attribValue');
  }
  tree.addAttribute(tree.take('attribName'), tree.take('attribValue'), true);
  if (!isQuote(first)) return unit;

  while (!mayFollowName((unit = input.next() ?? (yield* input.awaitNext())))) {
    tree.failIfStrict(isNameStart(unit) ? 'No whitespace between attributes' : BAD_NAME);
    if (isNameStart(unit)) break;
  }
  return unit;
}

/** After the "</". In a script, what is no end tag is more of the script. */
export function* readEndTag(tree: Tree): Reading {
  tree.tagName = '';
  let unit: string;
  while (!isNameStart((unit = yield* skipSpaces(tree)))) {
    if (tree.script !== '') return resumeScript(tree, unit);
    tree.failIfStrict('Invalid tagname in closing tag.');
  }
  tree.tagName = unit;
  if ((unit = yield* collect(tree, 'tagName', NAME)) !== '>') {
    if (tree.script !== '') return resumeScript(tree, tree.take('tagName') + unit);
    if (!isSpace(unit)) tree.failIfStrict('Invalid tagname in closing tag');
    while ((yield* skipSpaces(tree)) !== '>') {
      tree.failIfStrict('Invalid characters in closing tag');
    }
  }
  tree.closeTag(tree.tagName);
}

function resumeScript(tree: Tree, text: string): void {
  tree.script += `</${text}`;
  tree.mode = Mode.Script;
}
