// The types, in a strict project.
import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect, test } from 'vitest';
import { examplesIn } from '../support/examples.mjs';
import { root, withFiles } from '../support/system.mjs';
import { modules, projectWith, run, tarball, typecheck } from './projects.mjs';

const ts = createRequire(path.join(root, 'index.js'))('typescript');

const OWN = `
  import * as sax from 'expat-sax';
  import type { CompactValue, ErrorCode, Handler, TreeNode, XMLRecord } from 'expat-sax';
  type Same<A, B> = [A] extends [B] ? ([B] extends [A] ? (0 extends 1 & A ? false : true) : false) : false;
  const is = <Expected,>() => <Actual,>(_: Actual, ..._wrong: Same<Actual, Expected> extends true ? [] : [never]) => {};

  sax.parseString('<a/>', { count: 0, startElement(name, attrs) { this.count += attrs.getLength() + name.length; } });
  sax.createParser().setContentHandler({ count: 0, endElement() { this.count++; } });
  const named: Handler<{ count: number }> = { count: 0, startElement() { this.count++; } };
  await sax.parseAsync(new Response(''), named, { dtd: 'a.dtd', recover: true });
  sax.parseString('<a/>', { startElementNS: (_name, _qname, attrs) => attrs.get('id') });
  class Filter extends sax.XMLFilterBase {
    override startElement(name: string, attrs: sax.AttributesImpl) {
      return super.startElement(name, { ...attrs.toObject(), k: 'v' });
    }
  }
  new Filter(sax.createParser()).setContentHandler(new sax.XMLGenerator('out.xml', { indent: 2 }));
  declare const error: sax.SAXParseException;
  is<ErrorCode>()(error.code);
  // @ts-expect-error
  error.code === 'MISMATCH';

  is<TreeNode>()(sax.parseObject('<a/>', { shape: 'tree' }));
  is<CompactValue | CompactValue[] | undefined>()(sax.parseObject('<a/>').a);
  is<string | undefined>()(sax.parseObject('<a/>', { arrays: ['a'] })['@id']);
  for await (const record of sax.records('f', ['a', 'b'])) is<XMLRecord>()(record);
  for (const record of sax.recordsSync('f', 'a', { shape: 'compact' })) is<CompactValue>()(record);
  for await (const { value, line } of sax.records('f', 'a', { shape: 'tree', details: true })) {
    is<string>()(sax.textOf(value) + line.toFixed());
  }
  // @ts-expect-error
  sax.parseObject('<a/>', { shape: 'element' });
  is<'native' | 'wasm'>()(sax.engine);

  interface Invoice { invoice: { '@id': string; line: string[] } }
  is<Invoice>()(sax.parseObject('<a/>') as Invoice);
  is<Invoice>()(sax.parseObject('<a/>', { arrays: ['line'] }) as Invoice);
  is<Invoice>()(sax.parseObject<Invoice>('<a/>'));
  for await (const record of sax.records<Invoice>('f', 'a', { shape: 'compact' })) is<Invoice>()(record);
  for (const record of sax.recordsSync<Invoice>('f', 'a', { shape: 'compact' })) is<Invoice>()(record);
  for (const record of sax.recordsSync<'compact'>('f', 'a', { shape: 'compact' })) is<CompactValue>()(record);
  is<TreeNode>()(sax.parseObject<'tree'>('<a/>', { shape: 'tree' }));
  const whole: sax.CompactObject = sax.parseObject('<a/>', { arrays: ['item'] });
  console.log(whole, sax.parseObject('<a/>', { arrays: ['item'] }).rss.item);
  const { rss } = sax.parseObject('<a/>', { arrays: ['item', 'item/category[@domain]'] });
  for (const item of rss.item) console.log(item.title, item.category.length, item['@id']?.trim());
  const titles: string[] = rss.channel.item.map((item) => item.title);
  const title: string = (await sax.parseObjectAsync('f', { arrays: ['item'] })).rss.item[0].title;
  const checked = Array.isArray(rss.item) ? rss.item : [rss.item];
  for (const item of checked) console.log(titles, title, typeof item === 'string' ? item.trim() : item.title);
  for (const { guid } of checked) console.log(typeof guid === 'string' ? guid : guid['#text']);
  for (const { f } of rss.item) if (typeof f !== 'string' && !Array.isArray(f)) console.log(f.inner);
  const fields = { id: '@id', title: 'title', tags: ['tag'] };
  for await (const row of sax.records('f', 'a', { fields, convert: { id: (text) => text.length }, onBadRecord: ({ start }) => start })) {
    is<{ id: number | null; title: string | null; tags: string[] }>()(row);
  }
  for (const { value } of sax.recordsSync('f', 'a', { fields: { k: ['@k'] }, details: true })) is<string[]>()(value.k);
  is<{ k: string | null }>()(sax.parseObject('<a/>', { fields: { k: '@k' } }));
  const inferred: Invoice = sax.parseObject('<a/>', { arrays: ['line'] });
  is<Invoice>()(sax.parseObject<Invoice>('<a/>', { arrays: ['line'] }) ?? inferred);
  for await (const { value } of sax.records<Invoice>('f', 'a', { shape: 'compact', details: true })) is<Invoice>()(value);
  for (const { value } of sax.recordsSync<Invoice>('f', 'a', { shape: 'compact', details: true })) is<Invoice>()(value);
  for await (const entry of sax.records('f', 'a', { shape: 'compact' })) {
    const value: CompactValue = entry;
    is<string | undefined>()(entry['@id']);
    console.log(value, entry.title, typeof entry === 'string' && entry.trim());
  }
  sax.createWritable({ count: 0, endElement() { this.count++; } });

  is<string>()(sax.editString('<a/>', { a: (a) => is<string | null>()(a.getAttribute('k')) }));
  const schema: sax.Schema = sax.loadSchema(['a.xsd', Buffer.alloc(0)]);
  is<sax.TypedObject>()(sax.parseObject('<a/>', { schema, typed: true }));
  is<Invoice>()(await sax.parseObjectAsync<Invoice>('a.xml', { schema, typed: true }));
  is<string | undefined>()(error.path);
  // @ts-expect-error
  sax.parseString('<a/>', {}, { schema: {} });
  is<Buffer>()(sax.editString(new Uint8Array(), {}));
  // @ts-expect-error
  await sax.edit('a.xml', 'a.xml', { a: { startTag: (tag) => tag.remove() } });
  is<TreeNode>()(await sax.parseObjectAsync('a.xml', { shape: 'tree', prefixes: 'none' }));
  is<string>()(sax.stringify(await sax.parseObjectAsync<Invoice>('a.xml'), { indent: 2 }));`;

const PEERS = `
  import { Readable, pipeline } from 'node:stream';
  import * as sax from 'sax';
  import * as saxes from 'saxes';
  const options: sax.SAXOptions = { xmlns: true, trim: undefined };
  const parser: sax.SAXParser = sax.parser(true, options);
  parser.onopentag = (tag: sax.QualifiedTag) => tag.uri + parser.tag.name + parser.error.message;
  parser.ontext('x');
  parser.line = parser.write('').resume().close().position;
  class Own extends sax.SAXParser {
    override ontext(text: string) { this.ENTITIES[text] = sax.EVENTS[0]; }
  }
  class OwnStream extends sax.SAXStream {}
  const stream: sax.SAXStream = sax.createStream(false).on('opentag', (tag) => tag.attributes);
  stream.on('error', function (error) { this._parser.resume(); return error.message; });
  stream.on('data', (chunk) => chunk.length).on('closetag', (name) => name.trim()).destroy();
  pipeline(Readable.from([]), new OwnStream(), process.stdout, () => new Own());

  type Options = saxes.CommonOptions & saxes.NSOptionsWithNamespaces & saxes.ForcedXMLVersion;
  const reader = new saxes.SaxesParser<Options>({ xmlns: true, forceXMLVersion: true, defaultXMLVersion: '1.1' });
  const onAttribute: saxes.AttributeHandler<Options> = ({ local, uri }) => local + uri;
  const onTag: saxes.OpenTagHandler<Options> = (tag: saxes.SaxesTagNS) => tag.attributes.k.uri;
  reader.on('attribute', onAttribute);
  reader.on('opentag', onTag);
  const onNamespaced: saxes.AttributeHandler<{ xmlns: true }> = ({ local }) => local;
  new saxes.SaxesParser<saxes.SaxesOptions>().on('attribute', onNamespaced);
  reader.line = 2;
  new saxes.SaxesParser().on('closetag', (tag: saxes.SaxesTagPlain) => tag.attributes.k.trim());
  const event: saxes.EventName = saxes.EVENTS[0];
  reader.off(event);`;

function exportsOf(file) {
  const program = ts.createProgram([file], { types: [], noLib: true });
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));
  return { checker, symbols: checker.getExportsOfModule(module) };
}

test('our own types, and every example of the manual', () => {
  const pages = [
    'README.md',
    ...readdirSync(path.join(root, 'docs')).flatMap((name) =>
      name.endsWith('.md') ? `docs/${name}` : [],
    ),
  ];
  const examples = pages.flatMap((page) =>
    examplesIn(readFileSync(path.join(root, page), 'utf8')).map((code, i) => [
      /^\/\/ (\w+)\.mjs\n/.exec(code)?.[1].concat('.mts') ?? `${path.basename(page)}-${i}.mts`,
      code,
    ]),
  );
  const at = projectWith({ 'own.mts': OWN, ...Object.fromEntries(examples) });
  run(at(), ['npm', 'install', '--ignore-scripts']);
  for (const name of ['express', 'fastify', '@types']) {
    symlinkSync(path.join(root, 'node_modules', name), at(`node_modules/${name}`));
  }
  expect(() => typecheck(at, 'own.mts', ...examples.map(([name]) => name))).not.toThrow();
  expect(() => typecheck(at, '--exactOptionalPropertyTypes', 'body.mts')).not.toThrow();
});

test("what compiles against the peers' types compiles against the layers and their aliases", () => {
  const before = withFiles({ 'peers.cts': PEERS });
  for (const name of ['saxes', '@types/sax']) {
    cpSync(path.join(modules, name), before(`node_modules/${name}`), { recursive: true });
  }
  // saxes' own declarations do not pass a check by today's compiler.
  expect(() => typecheck(before, '--skipLibCheck', 'peers.cts')).not.toThrow();

  const dependencies = {
    sax: `file:${tarball('expat-sax-sax')}`,
    saxes: `file:${tarball('expat-sax-saxes')}`,
  };
  const files = {
    'layers.cts': PEERS.replace("from 'sax'", "from 'expat-sax/sax'"),
    'aliases.cts': `${PEERS}
      // @ts-expect-error: sitemap relies on @types/sax not knowing this option
      sax.parser(true, { strictEntities: true });`,
  };
  const after = projectWith(files, { manifest: { dependencies } });
  run(after(), ['npm', 'install', '--ignore-scripts']);
  cpSync(path.join(modules, '@types/sax'), after('node_modules/@types/sax'), { recursive: true });
  expect(() => typecheck(after, ...Object.keys(files))).not.toThrow();
});

test.each([
  ['sax', '@types/sax/index.d.ts'],
  ['saxes', 'saxes/saxes.d.ts'],
])('the %s layer declares every name of its peer', (layer, declarations) => {
  const namesIn = (file) => exportsOf(file).symbols.map(({ name }) => name);
  const theirs = namesIn(path.join(modules, declarations));
  expect(theirs.length).toBeGreaterThan(10);
  expect(namesIn(path.join(root, 'dist', 'compat', layer, 'index.d.ts'))).toEqual(
    expect.arrayContaining(theirs),
  );
});

test('every public member has a line of text to show on hover', () => {
  const { checker, symbols } = exportsOf(path.join(root, 'dist', 'index.d.ts'));
  const isBare = (symbol) => symbol.getDocumentationComment(checker).length === 0;
  const isPublic = ({ name, valueDeclaration: at }) =>
    at &&
    !/^(__|#)/.test(name) &&
    !(ts.getCombinedModifierFlags(at) & ts.ModifierFlags.NonPublicAccessibilityModifier);
  const bare = symbols
    .map((symbol) =>
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    )
    .flatMap((symbol) => [...(symbol.members?.values() ?? [])].map((member) => [symbol, member]))
    .filter(([, member]) => isPublic(member) && isBare(member))
    .map(([owner, member]) => `${owner.name}.${member.name}`);
  expect(bare).toEqual([]);
});
