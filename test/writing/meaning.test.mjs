// What is written must mean what was asked for, or the call must refuse.
import { Writable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import { editString, parseObject, stringify, XMLGenerator } from 'expat-sax';
import { describe, expect, test } from 'vitest';

const quiet = { errorHandler: { warning() {}, error() {} } };
const recover = { recover: true, ...quiet };

describe('the shape of a value', () => {
  const append = (...args) => editString('<r/>', { r: (r) => r.append(...args) });
  const family = { name: 'Ann', children: ['Bo', 'Cy'] };
  const THREE = '<r><name>Ann</name><children>Bo</children><children>Cy</children></r>';

  test('keys called name and children are elements', () => expect(append(family)).toBe(THREE));

  test('the option shape settles it', () => {
    expect(append(family, { shape: 'tree' })).toBe('<r><Ann>BoCy</Ann></r>');
    expect(append({ ...family, attributes: {} }, { shape: 'compact' })).toContain('<attributes/>');
  });

  test('what was read as compact is never taken for a node', () => {
    const inside = '<name>a</name><attributes><k>1</k></attributes><children/><children/>';
    expect(append(parseObject(`<p>${inside}</p>`).p)).toBe(`<r>${inside}</r>`);
  });
});

describe('an object as a value', () => {
  test.each([
    ['a URL', new URL('file:///a?b&c'), 'file:///a?b&amp;c'],
    ['one with toJSON', { toJSON: () => 12.5 }, '12.5'],
    ['a Date of another realm', runInNewContext('new Date(0)'), '1970-01-01T00:00:00.000Z'],
  ])('%s is its text', (_, value, text) => {
    expect(stringify({ a: { '@k': value, b: value } })).toBe(`<a k="${text}"><b>${text}</b></a>`);
  });

  test.each([
    new Map([[1, 2]]),
    new Set([1]),
    /x/,
    Promise.resolve(),
    Buffer.from('x'),
    new Error(),
  ])('%o is refused', (value) =>
    expect(() => stringify({ a: { b: value } })).toThrow(/\/a\/b: .* cannot be written/),
  );
});

describe('text', () => {
  test.each([
    ['text', (p) => (p.text = p.text.trim())],
    ['toObject()', (p) => p.replace({ p: p.toObject() })],
  ])('an entity that was not read does not become text through %s', (_, p) => {
    const xml = '<!DOCTYPE p SYSTEM "x.dtd"><p>a&nbsp;b </p>';
    expect(() => editString(xml, { p }, quiet)).toThrow('&nbsp; would become text');
  });

  test('an equal value changes nothing', () => {
    const xml = '<s>Hi <b>x</b></s>';
    expect(editString(xml, { s: (s) => (s.text = String(s.text)) })).toBe(xml);
  });

  test.each([
    ['<a>]]<b/>></a>', { b: (b) => b.remove() }, ']]>'],
    ['<a>]<b/>]<b/>></a>', { b: (b) => b.remove() }, ']]>'],
    ['<a>> 1</a>', { a: (a) => a.prepend('y[0]]') }, 'y[0]]> 1'],
    ['<a>x\r</a>', { a: (a) => a.append('\ny') }, 'x\n\ny'],
    ['<a>x\r<b/>y</a>', { b: (b) => b.replace('\n') }, 'x\n\ny'],
  ])('the seam in %j keeps both sides', (xml, rules, text) => {
    expect(parseObject(editString(xml, rules))).toEqual({ a: text });
  });
});

describe('beside a repair', () => {
  test.each([
    ['<a>1 <<b/></a>', { b: (b) => b.replace('script src=x ') }, 'would join text'],
    ['<a>1 &am<b/></a>', { b: (b) => b.replace('p;') }, 'would join text'],
    ['<a><b>x</a>', { a: (a) => a.append('y') }, 'markup that is not closed'],
    ['<a><!-- x', { a: (a) => a.append('y') }, 'markup that is not closed'],
    ['<a><b>x</a>', { b: (b) => b.after('y') }, 'no end tag'],
  ])('a change in %j is refused', (xml, rules, reason) => {
    expect(() => editString(xml, rules, recover)).toThrow(reason);
  });

  test('a value without quotes does not swallow the end of its tag', () => {
    const result = editString('<a k=1 j="2"/>', { a: (a) => a.removeAttribute('j') }, recover);
    expect(parseObject(result, recover)).toEqual({ a: { '@k': '1' } });
  });
});

describe('the byte-order mark', () => {
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

  test('stays when the root is replaced', () => {
    expect(editString(utf16('<a/>'), { a: (a) => a.replace({ b: '' }) })).toEqual(utf16('<b/>'));
  });

  test("stays when a fragment's first element is removed", () => {
    const result = editString(utf16('<a/><b/>'), { a: (a) => a.remove() }, { fragment: true });
    expect(result).toEqual(utf16('<b/>'));
  });
});

describe('XML 1.1', () => {
  const HEAD = '<?xml version="1.1"?>';
  const edited = (xml, a) => editString(HEAD + xml, { a }, { xml11: true }).slice(HEAD.length);

  test('its controls and line ends are written as references', () => {
    expect(edited('<a/>', (a) => a.append('\x80\x85\u2028'))).toBe('<a>&#128;&#133;&#8232;</a>');
  });

  test('its line ends separate attributes', () => {
    expect(edited('<a\x85k="1"/>', (a) => a.setAttribute('k', 2))).toBe('<a\x85k="2"/>');
  });
});

describe('comments, CDATA sections and instructions', () => {
  test('are written from their keys, also before the root', () => {
    const value = {
      '?xml-stylesheet': 'href="a.xsl"',
      '#comment': ' made ',
      feed: { '#comment': ['a', 'b'], title: { '#cdata': '<b>' }, '?go': '' },
    };
    expect(stringify(value)).toBe(
      '<?xml-stylesheet href="a.xsl"?><!-- made -->' +
        '<feed><!--a--><!--b--><title><![CDATA[<b>]]></title><?go ?></feed>',
    );
  });

  test.each([
    [{ '#comment': 'a--><x/>' }, '/r/#comment'],
    [{ '#comment': 'a-' }, '/r/#comment'],
    [{ '?p': '?><x/>' }, '/r/?p'],
    [{ '?xml': '' }, '/r/?xml'],
    [{ '#other': '' }, '/r/#other'],
  ])('%j is refused', (r, path) => expect(() => stringify({ r })).toThrow(`at ${path}:`));

  test('a CDATA section holds its own end as text', () => {
    expect(parseObject(stringify({ r: { '#cdata': 'a]]><x/>\r' } }))).toEqual({ r: 'a]]><x/>\r' });
  });

  test('the option lexical keeps them for the way back', () => {
    const xml = '<?s a?><!--top--><r>a<![CDATA[<]]>b<!--c--><?p d?></r>';
    const tree = parseObject(xml, { shape: 'tree', lexical: true });
    expect(tree.children[2].children[1]).toMatchObject({ name: '#cdata', children: ['<'] });
    expect(stringify(tree)).toBe(xml);
  });
});

describe('raw', () => {
  test('writes back what it read', () => {
    const xml = '<r><p>a <b k="1">&amp;</b></p><q>&lt;b/&gt;</q></r>';
    expect(stringify(parseObject(xml, { raw: ['p'] }), { raw: ['p'] })).toBe(xml);
  });

  test.each(['<b>', '</p><p>', '&x;', '<!DOCTYPE a>', ']]>', '<!--'])('refuses %j', (p) => {
    expect(() => stringify({ r: { p } }, { raw: ['p'] })).toThrow(/at \/r\/p.*not well-formed/);
  });
});

describe('keepOrder', () => {
  const xml = '<r><p>1</p><table/><p>2</p></r>';

  test('notes the order only where grouping changes it', () => {
    expect(parseObject(xml, { keepOrder: true }).r['#order']).toEqual(['p', 'table', 'p']);
    expect(parseObject('<r><p/><p/><q/></r>', { keepOrder: true }).r).toEqual({
      p: ['', ''],
      q: '',
    });
  });

  test('stringify follows it, and loses no child that was added or removed since', () => {
    const value = parseObject(xml, { keepOrder: true });
    expect(stringify(value)).toBe(xml);
    value.r.p.push('3');
    delete value.r.table;
    value.r.end = '';
    expect(stringify(value)).toBe('<r><p>1</p><p>2</p><p>3</p><end/></r>');
  });
});

test('writeObject writes nothing of a value that it refuses', () => {
  let written = '';
  const out = new Writable({ write: (part, _, done) => done(void (written += part)) });
  const generator = new XMLGenerator(out, {});
  generator.startElement('r');
  expect(() => generator.writeObject({ a: 'fine', b: { '#comment': '--' } })).toThrow(
    '/b/#comment',
  );
  generator.endElement('r');
  expect(written).toBe('<r></r>');
});
