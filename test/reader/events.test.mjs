import * as sax from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { errorOf, eventsOf, placeOf, recorder } from '../support/events.mjs';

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
