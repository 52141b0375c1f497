import { editString, parseObject, recordsSync } from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { readBack } from '../support/read-back.mjs';

describe('name', () => {
  test.each([
    ['whole', (a) => (a.name = 'longer')],
    ['at its start tag', { startTag: (a) => (a.name = 'longer') }],
  ])('renames both tags of an element that is held %s', (_, a) => {
    expect(editString("<r><a k='1' >x<a/></a\n></r>", { a })).toBe(
      "<r><longer k='1' >x<longer/></longer\n></r>",
    );
  });

  test('moves the element to another namespace, and not its children', () => {
    const rules = { '/*': (r) => (r.name = '{urn:new}r') };
    const [root] = readBack(editString('<r xmlns="urn:old"><a/></r>', rules, { namespaces: true }));
    expect([root.name, root.children[0].name]).toEqual(['{urn:new}r', '{urn:old}a']);
  });

  test.each(['', 'a b', 'a><b', '#comment'])('cannot be %j', (name) => {
    expect(() => editString('<a/>', { a: (a) => (a.name = name) })).toThrow('cannot change <a>');
  });
});

describe('an element as content', () => {
  test('is a copy of its source, with its changes', () => {
    const source = "<source k='1'>Caf&#233; <g id='1'><![CDATA[<]]></g><!--c--></source>";
    const result = editString(`<unit>${source}</unit>`, {
      source(element) {
        element.name = 'target';
        element.after(element);
        element.name = 'source';
      },
    });
    expect(result).toBe(`<unit>${source}${source.replaceAll('source', 'target')}</unit>`);
  });

  test('takes along the namespaces that it needs', () => {
    const xml = '<r><a xmlns:p="urn:p" xmlns:q="urn:q"><p:x><y/></p:x></a><b xmlns="urn:b"/></r>';
    const rules = { r: (r) => r.find('b').append(r.find('x')) };
    expect(editString(xml, rules, { namespaces: true })).toContain(
      '<b xmlns="urn:b"><p:x xmlns="" xmlns:p="urn:p"><y/></p:x></b>',
    );
  });

  test('from another document brings the text of its entities', () => {
    let result;
    editString('<!DOCTYPE a [<!ENTITY e "text">]><a>&e;</a>', {
      a: (a) => (result = editString('<r/>', { r: (r) => r.append(a) })),
    });
    expect(result).toBe('<r><a>text</a></r>');
  });
});

test('toObject takes a shape, and keeps comments with lexical', () => {
  const seen = [];
  editString('<a>x<!--c--><b/></a>', {
    a: (a) =>
      seen.push(a.toObject({ shape: 'tree' }), a.toObject({ shape: 'tree', lexical: true })),
  });
  const names = seen.map(({ children }) => children.map((child) => child.name ?? child));
  expect(names).toEqual([
    ['x', 'b'],
    ['x', '#comment', 'b'],
  ]);
});

describe('a path with tests of attributes', () => {
  const xml = `<r><i n="A" v="1"/><i n="a/b]" v="2"/><i v="3"/><g n="A"><i v="4"/></g></r>`;

  test.each([
    ['i[@n="A"]', '1'],
    ["i[@n='a/b]']", '2'],
    ['i[@n]', '12'],
    ['i[@n][@v="2"]', '2'],
    ['*[@n="A"]/i', '4'],
    ['i[@n="B"]', ''],
  ])('%s matches the same in rules, searches, records and options', (path, values) => {
    const ruled = [];
    let found;
    editString(xml, {
      [path]: (i) => ruled.push(i),
      r: (r) => (found = r.findAll(path)),
    });
    for (const elements of [ruled, found]) {
      expect(elements.map((i) => i.getAttribute('v')).join('')).toBe(values);
    }
    expect([...recordsSync([xml], path)].map((i) => i.attributes.v).join('')).toBe(values);
    const converted = [];
    parseObject(xml, { convert: { [`${path}/@v`]: (v) => converted.push(v) } });
    expect(converted.join('')).toBe(values);
  });

  test.each(['i[1]', 'i[v="1"]', 'i[@v>1]', '../i', 'i/text()', 'i|g'])(
    '%s is refused with what a path can have',
    (path) => expect(() => editString(xml, { [path]() {} })).toThrow('[@'),
  );
});
