import { createRequire } from 'node:module';
import * as sax from 'expat-sax';
import { describe, expect, test, vi } from 'vitest';
import {
  asAllHandlers,
  errorOf,
  eventsOf,
  placeOf,
  recorder,
  thrownBy,
} from './support/events.mjs';
import { withFiles } from './support/system.mjs';

const require = createRequire(import.meta.url);

describe('content events', () => {
  test('without namespaces', () => {
    const handler = recorder();
    sax.parseString('<?go now?><p:a xmlns:p="u" k="v">x<b/></p:a>', handler);
    expect(handler.events).toEqual([
      ['startDocument'],
      ['processingInstruction', 'go', 'now'],
      [
        'startElement',
        'p:a',
        [
          ['xmlns:p', 'u'],
          ['k', 'v'],
        ],
      ],
      ['characters', 'x'],
      ['startElement', 'b', []],
      ['endElement', 'b'],
      ['endElement', 'p:a'],
      ['endDocument'],
    ]);
  });

  test('with namespaces', () => {
    expect(
      eventsOf('<a xmlns="d" xmlns:p="u" p:k="1" k="2"><a xmlns=""/></a>', { namespaces: true }),
    ).toEqual([
      ['startPrefixMapping', null, 'd'],
      ['startPrefixMapping', 'p', 'u'],
      [
        'startElementNS',
        ['d', 'a'],
        'a',
        [
          [['u', 'k'], '1'],
          [[null, 'k'], '2'],
        ],
      ],
      ['startPrefixMapping', null, null],
      ['startElementNS', [null, 'a'], 'a', []],
      ['endElementNS', [null, 'a'], 'a'],
      ['endPrefixMapping', null],
      ['endElementNS', ['d', 'a'], 'a'],
      ['endPrefixMapping', 'p'],
      ['endPrefixMapping', null],
    ]);
  });

  test('namespace-prefixes adds the declarations as attributes', () => {
    const events = eventsOf('<a k="1" xmlns="d" xmlns:p="u"/>', {
      namespaces: true,
      namespacePrefixes: true,
    });
    const xmlns = 'http://www.w3.org/2000/xmlns/';
    expect(events[2][3]).toEqual([
      [[xmlns, 'xmlns'], 'd'],
      [[xmlns, 'p'], 'u'],
      [[null, 'k'], '1'],
    ]);
  });

  test('an element named xmlns does not make the attribute an ordinary one', () => {
    const events = eventsOf('<r><xmlns/><r xmlns="u"/></r>', { namespaces: true });
    expect(events).toContainEqual(['startElementNS', ['u', 'r'], 'r', []]);
  });

  test('nothing of one document shows in the next', () => {
    errorOf('<a xmlns="d" xmlns:p="u"><p:b p:k="1"/><broken', { namespaces: true });
    expect(eventsOf('<a/>', { namespaces: true })[0][1]).toEqual([null, 'a']);
    expect(errorOf('<a><p:b/></a>', { namespaces: true }).code).toBe('UNBOUND_PREFIX');
    eventsOf('<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>');
    eventsOf('<a>&e;</a>', { entities: { e: 'x' } });
    expect(errorOf('<a>&e;</a>').code).toBe('UNDEFINED_ENTITY');
  });

  test('names may use the characters of the fifth edition', () => {
    expect(eventsOf('<ខ្មែរ ሀ="1" 𐀀·="2"/>')[0]).toEqual([
      'startElement',
      'ខ្មែរ',
      [
        ['ሀ', '1'],
        ['𐀀·', '2'],
      ],
    ]);
    for (const name of ['·a', '×', 'a\u037E', '\u{F0000}'])
      expect(errorOf(`<${name}/>`).code).toBe('INVALID_TOKEN');
  });
});

test('lexical, DTD and declaration events', () => {
  const xml = `<!DOCTYPE r PUBLIC "p" "r.dtd" [<!--c-->
    <!ELEMENT r (a, (b | c)+)?><!ELEMENT a (#PCDATA | b)*><!ELEMENT b EMPTY>
    <!NOTATION n SYSTEM "n.exe"><!ENTITY u SYSTEM "u.bin" NDATA n>
    <!ATTLIST r i ID #REQUIRED e (x|y) "x" f CDATA #FIXED "1" n NOTATION (n) #IMPLIED i CDATA "again">
    <!ENTITY t "text"><!ENTITY % p PUBLIC "pp" "p.ent"><!ENTITY g SYSTEM "g.xml">%p;
  ]><r i="1"><![CDATA[<]]>&g;&unknown;</r>`;
  expect(eventsOf(xml)).toEqual([
    ['startDTD', 'r', 'p', 'r.dtd'],
    ['comment', 'c'],
    ['elementDecl', 'r', '(a,(b|c)+)?'],
    ['elementDecl', 'a', '(#PCDATA|b)*'],
    ['elementDecl', 'b', 'EMPTY'],
    ['notationDecl', 'n', null, 'n.exe'],
    ['unparsedEntityDecl', 'u', null, 'u.bin', 'n'],
    ['attributeDecl', 'r', 'i', 'ID', '#REQUIRED', null],
    ['attributeDecl', 'r', 'e', '(x|y)', null, 'x'],
    ['attributeDecl', 'r', 'f', 'CDATA', '#FIXED', '1'],
    ['attributeDecl', 'r', 'n', 'NOTATION (n)', '#IMPLIED', null],
    ['internalEntityDecl', 't', 'text'],
    ['externalEntityDecl', '%p', 'pp', 'p.ent'],
    ['externalEntityDecl', 'g', null, 'g.xml'],
    ['skippedEntity', '%p'],
    ['endDTD'],
    [
      'startElement',
      'r',
      [
        ['i', '1'],
        ['e', 'x'],
        ['f', '1'],
      ],
    ],
    ['startCDATA'],
    ['characters', '<'],
    ['endCDATA'],
    ['skippedEntity', 'g'],
    ['skippedEntity', 'unknown'],
    ['endElement', 'r'],
  ]);
});

describe('attributes', () => {
  function attributesOf(xml, options) {
    let kept;
    const keep = (...args) => void (kept ??= args.at(-1));
    sax.parseString(xml, { startElement: keep, startElementNS: keep }, options);
    sax.parseString('<other reuses="the parser"/>', {}, options);
    return kept;
  }

  test('answer every question, also after the callback', () => {
    const attrs = attributesOf(
      '<!DOCTYPE a [<!ATTLIST a id ID #IMPLIED e (x) "x">]><a id="i" k=""/>',
    );
    expect([attrs.getLength(), attrs.getNames(), attrs.values()]).toEqual([
      3,
      ['id', 'k', 'e'],
      ['i', '', 'x'],
    ]);
    expect(attrs.keys().map((name) => attrs.getType(name))).toEqual(['ID', 'CDATA', 'NMTOKEN']);
    expect([
      attrs.get('k'),
      attrs.get('no'),
      attrs.get('no', 5),
      attrs.has('k'),
      attrs.has('i'),
    ]).toEqual(['', null, 5, true, false]);
    expect([
      attrs.getValueByQName('id'),
      attrs.getNameByQName('id'),
      attrs.getQNameByName('id'),
    ]).toEqual(['i', 'id', 'id']);
    expect([...attrs.copy()]).toEqual(attrs.items());
    expect(attrs.toObject()).toEqual({ id: 'i', k: '', e: 'x' });
    for (const method of ['getValue', 'getValueByQName', 'getNameByQName', 'getQNameByName']) {
      expect(() => attrs[method]('no')).toThrow('there is no attribute "no"');
    }
  });

  test('with namespaces are looked up by value', () => {
    const attrs = attributesOf('<a xmlns:p="u" p:k="1" k="2"/>', { namespaces: true });
    expect(attrs).toBeInstanceOf(sax.AttributesImpl);
    expect([
      attrs.getValue(['u', 'k']),
      attrs.getValue([null, 'k']),
      attrs.has(['v', 'k']),
    ]).toEqual(['1', '2', false]);
    expect([
      attrs.getQNames(),
      attrs.getNameByQName('p:k'),
      attrs.getQNameByName(['u', 'k']),
    ]).toEqual([['p:k', 'k'], ['u', 'k'], 'p:k']);
    expect(Object.isFrozen(attrs.getNames()[0])).toBe(true);
    expect(attrs.copy()).toBeInstanceOf(sax.AttributesNSImpl);
  });

  test('can be made by a program', () => {
    expect(new sax.AttributesImpl({ a: '1' }).items()).toEqual([['a', '1']]);
    expect(new sax.AttributesImpl(new Map([['a', '1']])).getValue('a')).toBe('1');
    const attrs = new sax.AttributesNSImpl([[['u', 'k'], '1']], new Map([[['u', 'k'], 'p:k']]));
    expect(attrs.getValueByQName('p:k')).toBe('1');
    expect(new sax.AttributesNSImpl({}, {}).getLength()).toBe(0);
  });
});

describe('the locator', () => {
  test('gives where each event begins, with columns in characters', () => {
    const handler = recorder({ positions: true });
    sax.parseString('\uFEFF<a>é😀\r\n <b/></a>\n', handler);
    expect(handler.events.map((event) => event.at(-1))).toEqual([
      '1:0@0',
      '1:0@3',
      '1:3@6',
      '2:1@15',
      '2:5@19',
      '2:5@19',
      '3:0@24',
    ]);
  });

  test('is the reader too, is set by feed(), and keeps its last answer', () => {
    const reader = sax.createParser({ systemId: 'wire' });
    const handler = new sax.ContentHandler();
    reader.setContentHandler(handler);
    reader.feed('<a>\n</a>');
    reader.close();
    sax.parseString('<other>\n\n\n</other>', {});
    expect([placeOf(reader), placeOf(handler._locator), reader.getSystemId()]).toEqual([
      '2:4@8',
      '2:4@8',
      'wire',
    ]);
  });
});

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
      `SAXParseException: ${file}:2:8: mismatched tag: found </b> while <a> is still open\n`,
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
