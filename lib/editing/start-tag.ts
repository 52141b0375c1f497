// Turns the changes of an element's attributes into replacements of bytes.
import { ExpatParser } from '../reader/reader';
import type { SourceLog } from '../front-end/source-log';
import { AttributeScanner } from '../writing/attribute-scanner';
import type { Attribute } from './attributes';
import type { ElementNode } from './node';
import { Splicer, toByteText } from './splicer';
import type { Workspace } from './workspace';

/** In XML 1.1, these bytes are line ends. */
const NEW_LINE_ENDS = /\xC2\x85|\xE2\x80\xA8/g;
/** The blanks before another attribute on the same line. */
const GAP = /[ \t]+(?=[^\s/>])/y;

export function patchAttributes(
  node: ElementNode,
  source: SourceLog,
  splicer: Splicer,
  workspace: Workspace,
): void {
  if (node.isTagRepaired) checkRepairedTag(node, source, workspace);
  patchTag(node, source, splicer, workspace);
}

function patchTag(
  node: ElementNode,
  source: SourceLog,
  splicer: Splicer,
  { writer }: Workspace,
): void {
  const { from: start } = node;
  const changes = node.attributes.changed as Attribute[];
  let tag = source.byteTextBetween(start, node.contentFrom);
  if (splicer.isXml11) tag = tag.replace(NEW_LINE_ENDS, (bytes) => ' '.repeat(bytes.length));
  const names = changes.map(({ name }) => toByteText(name.qname));
  const indexes = names.length > 8 ? new Map(names.map((name, index) => [name, index])) : null;
  const isFound = new Array<boolean>(names.length);
  const scanner = new AttributeScanner(tag);
  let doneTo = 0;
  let isBare = false;
  // With namespaces, a declaration is in the source although it is not among the attributes.
  const maySkip = changes.length === 1 && !node.isTagRepaired && changes[0].name.declares === null;
  if (maySkip && changes[0].isInSource) scanner.skipTo(names[0]);
  else if (maySkip) scanner.skipToLast();
  while (!(maySkip && isFound[0]) && scanner.next()) {
    const { name, from, nameFrom, nameTo, valueFrom, to, quote } = scanner;
    const index = indexes ? (indexes.get(name) ?? -1) : names.indexOf(name);
    const value = index < 0 ? undefined : changes[index].value;
    if (index >= 0) isFound[index] = true;
    if (value === null) {
      // An attribute that begins a line leaves its place there to the next one on that line.
      GAP.lastIndex = to;
      const handsOver =
        (doneTo === nameFrom || /[\r\n]/.test(tag.slice(from, nameFrom))) && GAP.test(tag);
      const [cutFrom, cutTo] = handsOver ? [nameFrom, GAP.lastIndex] : [Math.max(from, doneTo), to];
      // What follows must not run into a name, or into a value without quotes.
      const needsSpace = !handsOver && /[^\s>]/.test(tag[to]) && (isBare || tag[to] !== '/');
      splicer.replaceInTag(start + cutFrom, start + (doneTo = cutTo), needsSpace ? ' ' : '');
      continue;
    }
    isBare = quote === '' && value === undefined;
    if (value === undefined) continue;
    if (quote) {
      splicer.replaceInTag(
        start + valueFrom + 1,
        start + to - 1,
        writer.spelling.escape(value, quote),
      );
    } else {
      splicer.replaceInTag(
        start + valueFrom,
        start + to,
        `${valueFrom === nameTo ? '=' : ''}"${writer.spelling.escape(value, '"')}"`,
      );
    }
  }

  for (let index = 0; index < changes.length; index++) {
    const { name, value } = changes[index];
    if (value === null || isFound[index]) continue;
    // A new attribute follows the last one onto a line of its own, if that has one.
    const space = tag.slice(scanner.from, scanner.nameFrom);
    const separator = space.includes('\n') && !space.includes('/') ? space : ' ';
    const quote = scanner.quote || '"';
    const at = start + scanner.to;
    splicer.replaceInTag(
      at,
      at,
      `${separator}${name.qname}=${quote}${writer.spelling.escape(value, quote)}${quote}`,
    );
  }
}

/** A tag can be broken in too many ways to foresee them, so the changed one is read again. */
function checkRepairedTag(node: ElementNode, source: SourceLog, workspace: Workspace): void {
  const read = (patch: (splicer: Splicer) => void): Map<string, string> => {
    const found = new Map<string, string>();
    const reader = new ExpatParser({ recover: true, errorHandler: { warning() {} } });
    reader.setContentHandler({
      startElement(name, attributes) {
        found.set(' element', `${found.get(' element') ?? ''} ${name}`);
        for (const [key, value] of attributes) found.set(key, value);
      },
      characters: (text) => void found.set(' text', text),
    });
    reader.parseWhole(
      `${Splicer.excerpt(source, { from: node.from, to: node.contentFrom }, false, patch)}.`,
    );
    return found;
  };
  const expected = read(() => {});
  for (const { name, value } of node.attributes.changed ?? []) {
    if (value === null) expected.delete(name.qname);
    else expected.set(name.qname, value);
  }
  const actual = read((splicer) => patchTag(node, source, splicer, workspace));
  if (
    actual.size !== expected.size ||
    [...expected].some(([name, value]) => actual.get(name) !== value)
  ) {
    workspace.refuse(node, 'its start tag is too broken for its attributes to be changed safely');
  }
}
