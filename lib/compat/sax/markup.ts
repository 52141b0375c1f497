// What begins with "<!" or "<?", read as sax reads it.
import type { Reading } from '../common/cursor';
import { isQuote } from '../common/syntax';
import { collect, skipSpaces } from './reading';
import { Mode } from './tree';
import type { Part, Tree } from './tree';

const QUOTED = { '"': /[^"]*/y, "'": /[^']*/y };
const KEYWORD_LENGTH = 7;

/** Inside a DOCTYPE, comments and instructions are events, and no part of its text. */
function leaveMarkup(tree: Tree): void {
  tree.mode = tree.doctype === '' ? Mode.Text : Mode.InternalSubset;
}

function* addUnit(tree: Tree, part: Part, unit: string): Reading {
  tree[part] += unit;
  if (!isQuote(unit)) return;
  yield* collect(tree, part, QUOTED[unit]);
  tree[part] += unit;
}

/** After the "<!". Returns true at the start of a CDATA section. */
export function* readDeclaration(tree: Tree): Reading<boolean> {
  const { input } = tree;
  for (;;) {
    const unit = input.next() ?? (yield* input.awaitNext());
    const seen = tree.sgmlDecl + unit;
    const keyword = seen.length === KEYWORD_LENGTH ? seen.toUpperCase() : seen;
    const isInSubset = tree.doctype !== '' && tree.sgmlDecl !== '';
    if (!isInSubset && unit !== '>' && !['--', '[CDATA[', 'DOCTYPE'].includes(keyword)) {
      yield* addUnit(tree, 'sgmlDecl', unit);
      continue;
    }

    const text = tree.take('sgmlDecl');
    if (keyword === '--') {
      yield* readComment(tree);
    } else if (isInSubset) {
      tree.doctype += `<!${seen}`;
      tree.mode = Mode.InternalSubset;
    } else if (keyword === 'DOCTYPE') {
      if (tree.sawDoctype || tree.sawRoot) {
        tree.failIfStrict('Inappropriately located doctype declaration');
      }
      yield* readDoctype(tree);
    } else if (unit === '>') {
      tree.next().onsgmldeclaration?.(text);
    } else {
      return true;
    }
    return false;
  }
}

/** Up to its end, or to its internal subset. */
function* readDoctype(tree: Tree): Reading {
  for (let unit: string; (unit = yield* collect(tree, 'doctype', /[^>["']*/y)) !== '>';) {
    yield* addUnit(tree, 'doctype', unit);
    if (unit === '[') return void (tree.mode = Mode.InternalSubset);
  }
  tree.sawDoctype = true;
  const text = tree.take('doctype');
  tree.next().ondoctype?.(text);
}

/** Returns true after a "<". */
export function* readInternalSubset(tree: Tree): Reading<boolean> {
  tree.mode = Mode.Text;
  for (let unit: string; (unit = yield* collect(tree, 'doctype', /[^\]<"']*/y)) !== '<';) {
    yield* addUnit(tree, 'doctype', unit);
    if (unit !== ']') continue;
    yield* readDoctype(tree);
    return false;
  }
  return true;
}

function* readComment(tree: Tree): Reading {
  const { input } = tree;
  for (;;) {
    yield* collect(tree, 'comment', /[^-]*/y);
    let unit = input.next() ?? (yield* input.awaitNext());
    if (unit === '-') {
      tree.reportComment(tree.take('comment'));
      if ((unit = input.next() ?? (yield* input.awaitNext())) === '>') return leaveMarkup(tree);
      tree.failIfStrict('Malformed comment');
      tree.comment = '-';
    }
    tree.comment += `-${unit}`;
  }
}

export function* readCdata(tree: Tree): Reading {
  const { input } = tree;
  tree.next().onopencdata?.();
  for (;;) {
    yield* collect(tree, 'cdata', /[^\]]*/y);
    let held = ']';
    let unit: string;
    while ((unit = input.next() ?? (yield* input.awaitNext())) === ']') {
      if (held === ']]') tree.cdata += unit;
      held = ']]';
    }
    if (held === ']]' && unit === '>') return tree.endCdata(tree.take('cdata'));
    tree.cdata += held + unit;
  }
}

/** After the "<?". The XML declaration is one of them. */
export function* readInstruction(tree: Tree): Reading {
  const { input } = tree;
  let unit = yield* collect(tree, 'procInstName', /[^? \t\r\n]*/y);
  if (unit !== '?' && (unit = yield* skipSpaces(tree)) !== '?') tree.procInstBody = unit;
  for (;;) {
    if (unit !== '?') yield* collect(tree, 'procInstBody', /[^?]*/y);
    if ((unit = input.next() ?? (yield* input.awaitNext())) === '>') break;
    tree.procInstBody += unit === '?' ? unit : `?${unit}`;
  }
  const instruction = { name: tree.take('procInstName'), body: tree.take('procInstBody') };
  if (instruction.name === 'xml') checkEncoding(tree, instruction.body);
  tree.next().onprocessinginstruction?.(instruction);
  leaveMarkup(tree);
}

/** Only a stream knows the encoding. */
function checkEncoding(tree: Tree, declaration: string): void {
  const { encoding } = tree.parser;
  if (!encoding) return;
  const declared = /(?<!\S)encoding\s*=\s*(?:"([^'"]+)"|'([^'"]+)')/i.exec(declaration);
  const label = declared?.[1] ?? declared?.[2] ?? '';
  const [said, found] = [label, encoding].map((name) => name.replace(/[\W_]/g, '').toLowerCase());
  if (said === '' || said === found || (said === 'utf16' && found.startsWith(said))) return;
  tree.failIfStrict(
    `XML declaration encoding ${label} does not match detected stream encoding ${encoding.toUpperCase()}`,
  );
}
