import { edit, editString, SAXParseException } from 'expat-sax';
import { describe, expect, test } from 'vitest';

const quiet = { errorHandler: { warning() {} } };

describe('attributes', () => {
  test.each([
    [
      `<a  k = 'x'\tl="y" />`,
      (a) => a.setAttribute('k', `"'<&\n`),
      `<a  k = '"&apos;&lt;&amp;&#10;'\tl="y" />`,
    ],
    [`<a k='x' />`, (a) => a.setAttribute('n', 2), `<a k='x' n='2' />`],
    [
      '<a\r\n   k="x"\r\n   l="y">é</a>',
      (a) => a.setAttribute('é', true),
      '<a\r\n   k="x"\r\n   l="y"\r\n   é="true">é</a>',
    ],
    ['<a k="&#120;"/>', (a) => a.setAttribute('k', 'x'), '<a k="&#120;"/>'],
    ['<a k="a>b" l="2" m="3"/>', (a) => a.removeAttribute('l'), '<a k="a>b" m="3"/>'],
    ['<a k="1"/>', (a) => a.removeAttribute('none'), '<a k="1"/>'],
    [
      '<a k="1" l="2"/>',
      (a) => (a.removeAttribute('k'), a.setAttribute('k', 3)),
      '<a k="3" l="2"/>',
    ],
    [
      '<!DOCTYPE a [<!ATTLIST a d CDATA "1">]><a/>',
      (a) => a.setAttribute('d', 2),
      '<!DOCTYPE a [<!ATTLIST a d CDATA "1">]><a d="2"/>',
    ],
  ])('%j', (xml, rule, expected) => {
    expect(editString(xml, { a: rule })).toBe(expected);
    expect(editString(xml, { a: { startTag: rule } })).toBe(expected);
  });
});

describe('content', () => {
  const list = '<l>\r\n\t<a>1</a>\r\n\t<b/> <!-- b -->\r\n\t<c>\r\n\t\t<d/>\r\n\t</c>\r\n</l>';

  test.each([
    ['a', (a) => (a.text = '<2>'), ['<a>1<', '<a>&lt;2&gt;<']],
    ['b', (b) => (b.text = 'x'), ['<b/>', '<b>x</b>']],
    ['a', (a) => a.remove(), ['\r\n\t<a>1</a>', '']],
    ['b', (b) => b.remove(), ['<b/>', '']],
    ['a', (a) => a.before({ n: 1 }), ['<a>', '<n>1</n>\r\n\t<a>']],
    [
      'a',
      (a) => a.after({ n: { m: [1, 2] } }),
      ['</a>', '</a>\r\n\t<n>\r\n\t\t<m>1</m>\r\n\t\t<m>2</m>\r\n\t</n>'],
    ],
    ['a', (a) => a.replace({ n: [1, 2] }), ['<a>1</a>', '<n>1</n>\r\n\t<n>2</n>']],
    ['a', (a) => a.replace('<i>'), ['<a>1</a>', '&lt;i&gt;']],
    ['a', (a) => a.append({ n: null }), ['1<', '1<n/><']],
    ['c', (c) => c.append({ n: null }), ['<d/>', '<d/>\r\n\t\t<n/>']],
    ['c', (c) => c.prepend({ n: null }), ['<d/>', '<n/>\r\n\t\t<d/>']],
    ['b', (b) => b.append({ n: null }), ['<b/>', '<b>\r\n\t\t<n/>\r\n\t</b>']],
    ['l', (l) => l.find('c/d').setAttribute('k', 1), ['<d/>', '<d k="1"/>']],
  ])('%s: %s', (path, rule, [from, to]) => {
    expect(editString(list, { [path]: rule })).toBe(list.replace(from, to));
  });

  test('text that is set to what it was keeps its references and CDATA sections', () => {
    const xml = '<a>&#120;<![CDATA[<]]></a>';
    expect(editString(xml, { a: (a) => (a.text = `${a.text}`) })).toBe(xml);
  });

  test('a rule gets an element inside another match, and the outer one sees the change', () => {
    const seen = [];
    const rule = (a) => {
      seen.push([a.line, a.column, a.toObject(), a.findAll('/a').length]);
      a.append({ n: seen.length });
    };
    expect(editString('<a k="1">\n <a>x</a></a>', { a: rule })).toBe(
      '<a k="1">\n <a>x<n>1</n></a>\n <n>2</n></a>',
    );
    expect(seen).toEqual([
      [2, 1, 'x', 0],
      [1, 0, { '@k': '1', a: { '#text': 'x', n: '1' } }, 1],
    ]);
  });

  test('added names use the prefixes that the document has', () => {
    const xml = '<x:a xmlns:x="urn:1" xmlns="urn:2"><x:b/></x:a>';
    const rule = (b) => {
      b.setAttribute('p:k', b.name);
      b.after({ 'p:c': { 'q:d': 1, 'r:e': 2 } });
    };
    expect(
      editString(xml, { 'p:b': rule }, { prefixes: { p: 'urn:1', q: 'urn:2', r: 'urn:3' } }),
    ).toBe(
      xml.replace('<x:b/>', '<x:b x:k="p:b"/><x:c><d>1</d><r:e xmlns:r="urn:3">2</r:e></x:c>'),
    );
  });

  test('a character that the encoding lacks becomes a reference, and cannot be in a name', () => {
    const latin1 = (content) =>
      Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?><é>${content}</é>`, 'latin1');
    expect(editString(latin1('ü'), { é: (e) => e.append('ß€') })).toEqual(latin1('üß&#8364;'));
    expect(() => editString(latin1(''), { é: (e) => e.append({ я: 1 }) })).toThrow('lacks U+044F');
  });
});

test.each([
  ['<a/>', { recover: true }],
  ['hi<a/>&<a k=v>', { recover: true }],
  ['text <a/><a/>', { fragment: true }],
  ['<?xml version="1.0"?><a/>\n<?xml version="1.0"?><a/>\n', { multipleDocuments: true }],
  ['<?xml version="1.1"?><r>\u0085é\u2028<a/>\r\u0085</r>', { xml11: true }],
  ['<r>&nbsp;<a/></r>', { entities: 'html' }],
  ['<!DOCTYPE r SYSTEM "x"><r k="&u;">&u;<a/></r>', {}],
  ['<r>é<a/></r>', { fastLane: false }],
])('edits %j with %j', (xml, options) => {
  const result = editString(xml, { a: (a) => a.setAttribute('n', 1) }, { ...options, ...quiet });
  expect(result).toBe(xml.replace(/<a( k=v)?/g, '$& n="1"'));
});

describe('refuses', () => {
  const entity = '<!DOCTYPE r [<!ENTITY e "<a/>"><!ATTLIST r d CDATA "1">]>\n<r>&e;</r>';

  test.each([
    [entity, { a: (a) => a.remove() }, /2:3: cannot change <a>: it comes from an entity/],
    [entity, { r: (r) => r.removeAttribute('d') }, /"d" is a default/],
    ['<a/>', { a: (a) => a.remove() }, /must have a root/],
    ['<a/>', { a: (a) => a.after({ b: 1 }) }, /one root element/],
    ['<a/>', { a: (a) => a.setAttribute('x="1" y', 1) }, /is not a name/],
    ['<a/>', { a: (a) => a.append({ b: { 'c d': 1 } }) }, /at \/b\/c d: "c d" is not a name/],
    ['<a/>', { a: (a) => (a.text = '\0') }, /U\+0000/],
    ['<a/>', { a: (a) => a.setAttribute('k', undefined) }, /undefined/],
  ])('%#', (xml, rules, message) => {
    expect(() => editString(xml, rules)).toThrow(SAXParseException);
    expect(() => editString(xml, rules)).toThrow(message);
  });

  test('a change after the rule has ended', () => {
    let kept;
    const rules = { a: (a) => (kept = a), b: () => kept.remove() };
    expect(() => editString('<r><a/><b/></r>', rules)).toThrow('its rule has ended');
  });

  test('an element beyond the limit, unless the rule is for its start tag', () => {
    const [xml, options] = [`<a>${'<b/>'.repeat(1000)}</a>`, { limits: { recordBytes: 5000 } }];
    expect(() => editString(xml, { a() {} }, options)).toThrow('recordBytes');
    expect(editString(xml, { a: { startTag() {} } }, options)).toBe(xml);
  });

  test('an element whose source passes the limit, though it makes no nodes', async () => {
    const chunks = ['<a><!--', ...Array(10).fill('x'.repeat(1000)), '--></a>'];
    const options = { limits: { recordBytes: 5000 } };
    await expect(edit(chunks, { write() {} }, { a() {} }, options)).rejects.toThrow('recordBytes');
  });

  test('a malformed document, even if the error handler returns', () => {
    expect(() => editString('<a>', {}, { errorHandler: { fatalError() {} } })).toThrow(
      'no element',
    );
  });

  test('a promise from a rule, unless the edit can wait', async () => {
    const rules = { a: async (a) => (a.text = await Promise.resolve('late')) };
    expect(() => editString('<r><a/></r>', { a: async () => {} })).toThrow(/promise/);
    let out = '';
    await edit(['<r><a/>', '<a/></r>'], { write: (text) => (out += text) }, rules);
    expect(out).toBe('<r><a>late</a><a>late</a></r>');
  });
});

test.each([
  ['<r>]]<a/>></r>', '<r>]]&gt;</r>'],
  ['<r>]<a/>]></r>', '<r>]]&gt;</r>'],
])('a removal from %s does not leave "]]>" in the text', (xml, result) => {
  expect(editString(xml, { a: (a) => a.remove() })).toBe(result);
});
