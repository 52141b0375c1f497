// What a newcomer tries in the first hour. test/package has the types.
import { inspect } from 'node:util';
import * as sax from 'expat-sax';
import { expect, test } from 'vitest';
import { inChild } from '../support/system.mjs';

function attributesOf(xml, namespaces) {
  let found;
  const handler = { startElement: (...args) => (found = args.at(-1)) };
  sax.parseString(xml, { ...handler, startElementNS: handler.startElement }, { namespaces });
  return found;
}

test.each([false, true])('attributes show themselves (namespaces: %s)', (namespaces) => {
  const attrs = attributesOf('<a id="1" xml:lang="en"/>', namespaces);
  expect(JSON.stringify(attrs)).toBe('{"id":"1","xml:lang":"en"}');
  expect(inspect(attrs)).toMatch(/^Attributes(NS)?Impl { id: '1', 'xml:lang': 'en' }$/);
});

test('with namespaces, a string names an attribute in no namespace', () => {
  const attrs = attributesOf('<a id="1" xml:lang="en"/>', true);
  expect([attrs.get('id'), attrs.getValue('id'), attrs.has('id')]).toEqual(['1', '1', true]);
  expect(attrs.get('lang')).toBe(null);
});

test('a handler that would hear nothing gets one process warning', () => {
  const codes = inChild(async ({ parseString, ContentHandler, XMLGenerator }) => {
    const codes = [];
    process.on('warning', ({ code }) => codes.push(code));
    const fitting = { startElement() {}, startElementNS() {}, comment() {} };
    parseString('<a/>', fitting, { lexicalHandler: fitting });
    parseString('<a/>', new ContentHandler(), { namespaces: true });
    parseString('<a/>', new XMLGenerator({ write() {} }));
    await new Promise(setImmediate);
    codes.push('none so far');
    for (let i = 0; i < 2; i++) {
      parseString('<a/>', { startElement() {} }, { namespaces: true });
      parseString(
        '<a/>',
        new (class extends ContentHandler {
          startElementNS() {}
        })(),
      );
      parseString('<a/>', { comment() {} });
    }
    await new Promise(setImmediate);
    return codes;
  });
  expect(codes).toEqual([
    'none so far',
    'EXPAT_SAX_NEEDS_START_ELEMENT_NS',
    'EXPAT_SAX_NEEDS_NAMESPACES',
    'EXPAT_SAX_NEEDS_LEXICAL_HANDLER',
  ]);
});

test('an error has its place in fields, also in JSON', () => {
  let error;
  const errorHandler = { fatalError: (exception) => (error = exception) };
  sax.parseString('<a>\n</b>', {}, { errorHandler, systemId: 'f.xml' });
  expect(JSON.parse(JSON.stringify(error))).toEqual({
    code: 'TAG_MISMATCH',
    line: 2,
    column: 2,
    systemId: 'f.xml',
  });
});

test('a filter takes a plain object for attributes', () => {
  const filter = new sax.XMLFilterBase();
  const values = [];
  filter.setContentHandler({ startElement: (_, attrs) => values.push(attrs.getValue('k')) });
  filter.startElement('a', { k: 'v' });
  expect(values).toEqual(['v']);
});

test("Python's create_parser(1) turns namespaces on", () => {
  const isOn = (given) => sax.create_parser(given).getFeature(sax.featureNamespaces);
  expect([isOn(1), isOn(0)]).toEqual([true, false]);
});

test('a literal with options and the methods of an error handler is both', () => {
  const both = { limits: { depth: 1 }, warning() {} };
  expect(() => sax.parseString('<a><b/></a>', {}, both)).toThrow('limits.depth');
  expect(() => sax.parseString('<a/>', {}, { ...both, errorHandler: {} })).toThrow('both');
});

test('an error handler keeps its own fields, even those with the name of an option', () => {
  const literal = {
    validation: [],
    schema: 'mine',
    fatalError(error) {
      this.validation.push(error.code);
    },
  };
  const instance = new (class {
    limits = { mine: 1 };
    validation = [];
    fatalError = literal.fatalError;
  })();
  for (const handler of [literal, instance]) {
    sax.parseString('<a>', {}, handler);
    expect(handler.validation).toEqual(['NO_ELEMENTS']);
  }
});

test('a slip is answered with what was meant', () => {
  expect(() => sax.parseObject('<a/>', { array: [] })).toThrow('did you mean "arrays"');
  expect(() => sax.loadSchema('<xs:schema/>')).toThrow(/^loadSchema\(\).*Buffer\.from/);
  const warnings = inChild(async ({ parseString }) => {
    const messages = [];
    process.on('warning', ({ message }) => messages.push(message));
    parseString('<a/>', { startElement() {}, startElements() {}, character: 'no method' });
    parseString('<a/>', { startelement() {} });
    await new Promise(setImmediate);
    return messages;
  });
  expect(warnings).toEqual([expect.stringMatching(/startelement\(\).*startElement\(\)/)]);
});
