import { edit, editString, parseObject, stringify } from 'expat-sax';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { check, chunkSizes, cut, documents, SEED } from '../support/documents.mjs';
import { Writable } from 'node:stream';

const ENCODINGS = ['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'gb18030', 'Shift_JIS', 'latin1'];

/** Characters that the encoding lacks become "x", which can stand wherever they did. */
function encode(xml, encoding, hasMark) {
  const isUnicode = encoding.startsWith('utf');
  const declared = xml.replace(/^(<\?xml .*?\?>)?/, `<?xml version="1.0" encoding="${encoding}"?>`);
  const lacks = (character) =>
    iconv.decode(iconv.encode(character, encoding), encoding) !== character;
  const text = declared.replace(/[^ -~\s]/gu, (character) => (lacks(character) ? 'x' : character));
  return iconv.encode(text, encoding, { addBOM: hasMark && isUnicode });
}

async function editChunks(chunks, rules) {
  const parts = [];
  await edit(
    chunks,
    new Writable({ write: (part, _, done) => done(void parts.push(part)) }),
    rules,
  );
  return Buffer.concat(parts);
}

test('an edit gives the same bytes for any cuts, and all of them if it changes nothing', async () => {
  const property = fc.asyncProperty(
    documents(),
    fc.constantFrom(...ENCODINGS),
    fc.boolean(),
    chunkSizes,
    async (xml, encoding, hasMark, sizes) => {
      const bytes = encode(xml, encoding, hasMark);
      const reading = { '*': (element) => element.toObject(), a: { startTag() {} } };
      expect(editString(bytes, reading)).toEqual(bytes);
      expect(await editChunks(cut(bytes, sizes), reading)).toEqual(bytes);

      const changing = { item: (item) => item.remove(), Row: (row) => row.append({ n: '<' }) };
      const changed = editString(bytes, changing);
      expect(await editChunks(cut(bytes, sizes), changing)).toEqual(changed);
      const decode = (input) => iconv.decode(input, encoding);
      expect(decode(changed)).toBe(editString(decode(bytes), changing));
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 300 });
});

const NEW = { name: 'new', attributes: {}, children: ['<&'] };

/** Each change, on an element of an edit and on the node of a tree. */
const CHANGES = {
  set: [(e) => e.setAttribute('a', `"'\t`), (node) => (node.attributes.a = `"'\t`)],
  unset: [(e) => e.removeAttribute('a'), (node) => delete node.attributes.a],
  text: [(e) => (e.text = ']]>\r'), (node) => (node.children = [']]>\r'])],
  append: [(e) => e.append(NEW), (node) => node.children.push(NEW)],
  prepend: [(e) => e.prepend('<'), (node) => node.children.unshift('<')],
  before: [(e) => e.before(NEW), (_, splice) => splice(0, 0, NEW)],
  after: [(e) => e.after('>'), (_, splice) => splice(1, 0, '>')],
  replace: [(e) => e.replace(NEW), (_, splice) => splice(0, 1, NEW)],
  remove: [(e) => e.remove(), (_, splice) => splice(0, 1)],
};

const treeOf = (xml) => parseObject(xml, { shape: 'tree' });
/** Added and removed elements take indentation with them. */
const withoutLayout = (tree) =>
  stringify(tree)
    .replace(/[ \t]*(\n|&#13;)[ \t]*|(?<=>)\s+|\s+(?=<)/g, '')
    .replace(/<([^ <>]+)([^<>]*)><\/\1>/g, '<$1$2/>');

function* placesIn(parent) {
  for (const [index, node] of parent.children.entries()) {
    if (typeof node === 'string') continue;
    yield* placesIn(node);
    yield [node, (offset, ...rest) => parent.children.splice(index + offset, ...rest)];
  }
}

test('one change differs only there, and gives what it gives on the tree', () => {
  const changes = fc.constantFrom(...Object.values(CHANGES));
  check(1500, documents({ dtd: false }), changes, fc.nat(), (xml, [onElement, onNode], which) => {
    const tree = treeOf(xml);
    const places = [...placesIn(tree)];
    fc.pre(places.length > 0);
    const chosen = which % places.length;
    onNode(...places[chosen]);

    const editOne = (rule, count = 0) =>
      editString(xml, { '/root//*': (e) => count++ === chosen && rule(e) });
    const result = editOne(onElement);
    expect(withoutLayout(treeOf(result))).toBe(withoutLayout(tree));
    const [before, after] = editOne((e) => e.replace('§')).split('§');
    expect(result.startsWith(before.trimEnd()) && result.endsWith(after.trimStart())).toBe(true);
  });
});

test('any rules at once leave a well-formed document', () => {
  const picks = fc.array(fc.constantFrom(...Object.values(CHANGES)), { minLength: 1 });
  check(500, documents({ dtd: false }), picks, (xml, changes) => {
    let count = 0;
    const next = (element) => changes[count++ % changes.length][0](element);
    const result = editString(xml, { '/root//*': (e) => [e, ...e.findAll('/item')].forEach(next) });
    expect(treeOf(result).name).toBe('root');
  });
});
