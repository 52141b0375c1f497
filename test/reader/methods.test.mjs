import { createRequire } from 'node:module';
import * as sax from 'expat-sax';
import { describe, expect, test, vi } from 'vitest';
import { asAllHandlers, placeOf, recorder, thrownBy } from '../support/events.mjs';
import { withFiles } from '../support/system.mjs';

const require = createRequire(import.meta.url);

describe('features and properties', () => {
  test('every feature starts off, and can be set', () => {
    for (const feature of sax.allFeatures) {
      const reader = sax.makeParser();
      expect(reader.getFeature(feature)).toBe(false);
      reader.setFeature(feature, 1);
      expect(reader.getFeature(feature)).toBe(true);
    }
  });

  test('are refused when unknown, unsupported, or changed while parsing', () => {
    const reader = sax.makeParser();
    for (const method of ['getFeature', 'setFeature', 'getProperty', 'setProperty']) {
      expect(() => reader[method]('constructor', true)).toThrow(sax.SAXNotRecognizedException);
    }
    reader.setLocale('en_GB');
    reader.feed('<a>');
    for (const refused of [
      () => reader.setFeature(sax.featureNamespaces, true),
      () => reader.setProperty(sax.propertyEncoding, 'latin1'),
      () => reader.getProperty(sax.propertyDomNode),
      () => reader.getProperty(sax.propertyXmlString),
      () => reader.setProperty(sax.propertyXmlString, 'x'),
      () => reader.setProperty(sax.propertyLexicalHandler, 5),
      () => reader.setLocale('fr'),
    ]) {
      expect(refused).toThrow(sax.SAXNotSupportedException);
    }
  });

  test('xml-string is the source of the event, wherever the input was cut', () => {
    const sources = [];
    const reader = sax.createParser();
    const handler = recorder({
      after: () => void sources.push(reader.getProperty(sax.propertyXmlString)),
    });
    reader.setContentHandler(handler);
    const text = `${'long '.repeat(200)}&amp;\r\né`;
    for (const character of `<a k = 'v'>${text}<?p d?></a >`) reader.feed(character);
    expect(sources).toEqual(['', "<a k = 'v'>", text, '<?p d?>', '</a >']);
  });

  test.each([
    [{ namespace: true }, 'unknown option "namespace"'],
    [{ namespaces: 'yes' }, 'must be of type boolean'],
    [{ limits: { deep: 1 } }, 'unknown limit "deep"'],
    [{ limits: { depth: NaN } }, 'limits.depth must be a number'],
    [{ entities: 'xml' }, "must be 'html'"],
    [{ entities: { a: '\0' } }, 'the entity "a"'],
    [{ lexicalHandler: sax.LexicalHandler }, 'is `new` missing?'],
  ])('the options %j are refused', (options, message) => {
    expect(() => sax.createParser(options)).toThrow(message);
  });
});

describe('errors', () => {
  test('name the file, line and column, after all earlier events', () => {
    const file = withFiles({ 'bad.xml': '<a>\n  text</b>' })('bad.xml');
    const handler = recorder();
    const error = thrownBy(() => sax.parse(file, handler));
    expect(error).toBeInstanceOf(sax.SAXParseException);
    expect(error.stack).toContain(
      `SAXParseException: ${file}:2:8: mismatched tag: found </b> while <a> is still open; \`recover\` would read it\n`,
    );
    expect([error.getMessage(), error.code, error.getSystemId(), placeOf(error)]).toEqual([
      'mismatched tag',
      'TAG_MISMATCH',
      file,
      '2:8@12',
    ]);
    expect(handler.events.at(-1)).toEqual(['characters', '\n  text']);
  });

  test('go to the error handler once; if it returns, only endDocument follows', () => {
    const handler = recorder();
    const fatalError = vi.fn();
    sax.parse(['<a></b>', '<c/>', '&'], handler, { fatalError });
    expect(fatalError).toHaveBeenCalledOnce();
    expect(handler.events.map(([name]) => name)).toEqual([
      'startDocument',
      'startElement',
      'endDocument',
    ]);
  });

  test('warnings are printed by default', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    sax.parseString('<!DOCTYPE a SYSTEM "a.dtd"><a k="&x;"/>', {});
    expect(warn.mock.calls).toEqual([[expect.stringContaining('&x;')]]);
    warn.mockRestore();
  });

  test('can be made by a program, with a cause', () => {
    const cause = new Error('below');
    const error = new sax.SAXParseException('odd', cause, new sax.Locator());
    expect([error.message, error.cause, error.getException()]).toEqual([
      '<unknown>:-1:-1: odd',
      cause,
      cause,
    ]);
    expect(new sax.SAXReaderNotAvailable('no')).toBeInstanceOf(sax.SAXNotSupportedException);
    expect(new sax.SAXException('plain').getException()).toBe(null);
  });
});

describe('feeding', () => {
  test('flush() delivers an unfinished run of text', () => {
    const handler = recorder();
    const reader = sax.createParser({ contentHandler: handler });
    reader.feed('<a>so far');
    expect(handler.events).toHaveLength(2);
    reader.flush();
    expect(handler.events.at(-1)).toEqual(['characters', 'so far']);
  });

  test('close() needs a document, may be repeated, and readies the reader for the next', () => {
    const handler = recorder();
    const reader = sax.createParser({ contentHandler: handler });
    expect(() => reader.close()).toThrow('no element found');
    handler.events.length = 0;
    for (const xml of ['<a/>', '<b/>']) {
      reader.feed(xml);
      reader.close();
      reader.close();
    }
    expect(handler.events.filter(([name]) => name === 'endDocument')).toHaveLength(2);
  });

  test('reset() keeps handlers and features, and drops open elements', () => {
    const handler = recorder();
    const reader = sax.createParser({ namespaces: true, ...asAllHandlers(handler) });
    reader.feed('<s><ok/>');
    reader.reset();
    reader.feed('<s><m/>');
    reader.feed('</s>');
    reader.close();
    expect(
      handler.events.filter(([name]) => name === 'startElementNS').map((event) => event[2]),
    ).toEqual(['s', 'ok', 's', 'm']);
  });
});

describe('drivers', () => {
  class Lines extends sax.IncrementalParser {
    prepareParser(source) {
      this.name = source.getSystemId();
    }
    feed(data) {
      this.getContentHandler().characters(String(data));
    }
    close() {
      this.getContentHandler().endDocument();
    }
  }

  test('IncrementalParser gives a subclass parse()', () => {
    const file = withFiles({ doc: 'abcde' })('doc');
    const handler = recorder();
    const driver = new Lines(2);
    driver.setContentHandler(handler);
    driver.parse(file);
    expect([driver.name, ...handler.events]).toEqual([
      file,
      ['characters', 'ab'],
      ['characters', 'cd'],
      ['characters', 'e'],
      ['endDocument'],
    ]);
  });

  test('makeParser takes the first that is available, and expat last', () => {
    const at = withFiles({
      'good.cjs': 'exports.create_parser = () => ({ mine: true })',
      'broken.cjs': 'require("./missing")',
    });
    const unavailable = {
      createParser() {
        throw new sax.SAXReaderNotAvailable('not here');
      },
    };
    expect(sax.makeParser(new Set(['no-such-driver', unavailable]))).toBeInstanceOf(
      sax.ExpatParser,
    );
    expect(sax.makeParser([unavailable, at('good.cjs')])).toEqual({ mine: true });
    expect(() => sax.makeParser([at('broken.cjs')])).toThrow('missing');
  });
});

test("the modules mirror Python's, and share the root's values", () => {
  const root = require('expat-sax');
  expect(root.ContentHandler).toBe(sax.ContentHandler);
  for (const name of ['handler', 'xmlreader', 'saxutils', 'expatreader']) {
    const members = Object.entries(require(`expat-sax/${name}`));
    expect(members.length).toBeGreaterThan(3);
    for (const [key, value] of members) expect(root[key], key).toBe(value);
  }
  expect([sax.make_parser, sax.feature_namespaces]).toEqual([
    sax.makeParser,
    sax.featureNamespaces,
  ]);
  expect(sax.expatVersion).toMatch(/^\d+\.\d+\.\d+$/);
});

test.each(['a]', 'a]]', ']'])('the XML string of the fragment %j has its last brackets', (xml) => {
  const reader = sax.createParser({ fragment: true });
  const sources = [];
  reader.setContentHandler({
    characters: () => sources.push(reader.getProperty(sax.propertyXmlString)),
  });
  reader.parse([xml]);
  expect(sources).toEqual([xml]);
});
