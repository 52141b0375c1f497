// Inputs that users of other parsers report: cuts, encodings, entities and fragments.
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import {
  bytes,
  cutEvery,
  declaration,
  errorOf,
  eventsOf,
  placeOf,
  textOf,
  traceOf,
} from '../support/events.mjs';

/** The text, which must be the same when the input comes byte by byte. */
function decoded(input, options) {
  expect(traceOf(cutEvery(input), options)).toEqual(traceOf(input, options));
  return textOf(input, options);
}

describe('cuts', () => {
  test('inside characters', () => {
    expect(decoded(bytes('<p>€😀</p>'))).toBe('€😀');
    expect(textOf(['<p>€\uD83D', '', '\uDE00</p>'])).toBe('€😀');
  });

  test('inside markup', () => {
    const pieces = ['<p w="4', '2"><![CD', 'ATA[x]]', '><!-', '-n--></p>'];
    expect(eventsOf(pieces)).toEqual(eventsOf(pieces.join('')));
    expect(eventsOf(pieces)[0]).toEqual(['startElement', 'p', [['w', '42']]]);
  });

  test('inside a byte-order mark, which is no text', () => {
    for (const input of [[bytes(0xef), bytes(0xbb, 0xbf), bytes('<p/>')], '\uFEFF<p/>']) {
      expect(eventsOf(input)).toEqual([
        ['startElement', 'p', []],
        ['endElement', 'p'],
      ]);
    }
  });

  test('inside a line end, which is normalised like whitespace in attributes', () => {
    expect(eventsOf(['<p k="1\t2">x\r', '\ny</p>']).slice(0, 2)).toEqual([
      ['startElement', 'p', [['k', '1 2']]],
      ['characters', 'x\ny'],
    ]);
  });
});

describe('encodings', () => {
  test.each(['utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])(
    '%s, with and without a mark or declaration',
    (encoding) => {
      for (const start of [
        '',
        '\uFEFF',
        declaration(encoding.slice(0, 6)),
        `\uFEFF${declaration(encoding)}`,
      ]) {
        expect(decoded(iconv.encode(`${start}<p>é😀\uFFFD</p>`, encoding))).toBe('é😀\uFFFD');
      }
    },
  );

  test.each([
    ['windows-1252', [0x80], '€'],
    ['ISO-8859-1', [0x80], '\x80'],
    ['ISO-8859-9', [0x80, 0xf0], '\x80ğ'],
    ['utf8', [0xc3, 0xa9], 'é'],
    ['latin1', [0xe9], 'é'],
    ['cp1252', [0xe9], 'é'],
    ['ISO-8859-15', [0xa4], '€'],
    ['windows-1251', [0xdf], 'Я'],
    ['KOI8-R', [0xf1], 'Я'],
    ['Shift_JIS', [0x93, 0xfa, 0x96, 0x7b], '日本'],
    ['x-sjis', [0x93, 0xfa], '日'],
    ['EUC-JP', [0xc6, 0xfc], '日'],
    ['ISO-2022-JP', [0x1b, 0x24, 0x42, 0x46, 0x7c, 0x1b, 0x28, 0x42], '日'],
    ['GBK', [0xd6, 0xd0, 0xce, 0xc4], '中文'],
    ['gb2312', [0xd6, 0xd0], '中'],
    ['GB18030', [0x84, 0x31, 0xa4, 0x37, 0x94, 0x39, 0xfc, 0x36], '\uFFFD😀'],
    ['Big5', [0xa4, 0xa4], '中'],
    ['EUC-KR', [0xc7, 0xd1], '한'],
    ['cp949', [0x8c, 0x63], '똠'],
  ])('%s', (encoding, codes, text) => {
    expect(decoded(bytes(declaration(encoding), '<p>', ...codes, '</p>'))).toBe(text);
  });

  test.each([
    ['US-ASCII', [0xe9]],
    ['windows-1252', [0x81]],
    ['Shift_JIS', [0x93, 0x20]],
    ['ISO-2022-JP', [0xff]],
    ['GB18030', [0x81, 0x20]],
    ['EUC-KR', [0xc7, 0x20]],
  ])(
    'bytes that are not %s are an error in their place, after the text before them',
    (encoding, codes) => {
      const input = bytes(declaration(encoding), '\n<p>ok', ...codes, '</p>');
      for (const chunks of [input, cutEvery(input)]) {
        const [text, [, , message]] = traceOf(chunks).slice(2);
        expect([text[1], message]).toEqual([
          'ok',
          expect.stringMatching(`:2:5: .*not valid ${encoding}`),
        ]);
      }
    },
  );

  test('so are broken UTF-16 and UTF-32, and an unpaired surrogate in a string', () => {
    const wide = (text, encoding) => iconv.encode(text, encoding);
    expect(
      errorOf(bytes(wide('<p>', 'utf-16le'), 0, 0xdc, wide('</p>', 'utf-16le'))).message,
    ).toMatch(/:1:3: .*UTF-16LE/);
    expect(errorOf(bytes(wide('<p/>', 'utf-16le'), 0x20)).message).toMatch(/:1:4: .*UTF-16LE/);
    expect(errorOf(bytes(wide('<p>', 'utf-32be'), 0, 0x11, 0, 0)).message).toMatch(
      /:1:3: .*UTF-32BE/,
    );
    for (const input of ['<p>\uD83D</p>', ['<p>\uD83D'], ['<p>\uD83D', bytes('</p>')]]) {
      expect(errorOf(input).message).toMatch(/:1:3: .*unpaired surrogate, U\+D83D/);
    }
  });

  test.each(['klingon', 'base64', 'utf-7'])('%s is unknown', (encoding) => {
    const error = errorOf(bytes(declaration(encoding), '<p/>'));
    expect([error.code, error.message]).toEqual([
      'UNKNOWN_ENCODING',
      `<unknown>:1:30: unknown encoding: "${encoding}" is not supported`,
    ]);
  });

  test('a wrong declaration is an error, unless overridden or in a string', () => {
    const xml = `${declaration('utf-16')}<p>é</p>`;
    expect(errorOf(bytes(xml)).message).toMatch(
      /says "utf-16", but the bytes are UTF-8.*`encoding`/,
    );
    expect([textOf(bytes(xml), { encoding: 'utf-8' }), textOf(xml)]).toEqual(['é', 'é']);
    expect(errorOf(iconv.encode(`\uFEFF${declaration('UTF-8')}<p/>`, 'utf-16le')).code).toBe(
      'INCORRECT_ENCODING',
    );
  });

  test('a string is never taken for UTF-16', () => {
    expect(errorOf('<\0p\0/\0>\0').code).toBe('INVALID_TOKEN');
  });
});

describe('entities', () => {
  const xml = '<t k="&eacute;">1&nbsp;kg</t>';

  test.each([
    ['html', 'html'],
    ['an object', { eacute: 'é', nbsp: '\xA0' }],
    [
      'a Map',
      new Map([
        ['eacute', 'é'],
        ['nbsp', '\xA0'],
      ]),
    ],
  ])('%s serves text and attributes, whatever the prolog', (_, entities) => {
    for (const prolog of [
      '',
      '<?xml version="1.0" standalone="yes"?>',
      '<!DOCTYPE t SYSTEM "unread.dtd">',
    ]) {
      expect(eventsOf(prolog + xml, { entities }).slice(-3, -1)).toEqual([
        ['startElement', 't', [['k', 'é']]],
        ['characters', '1\xA0kg'],
      ]);
    }
  });

  test("a table's text stays text, the document's own entity wins, and others stay errors", () => {
    const entities = { e: '<b>&amp;"\n]]>', own: 'table' };
    expect(eventsOf('<a k="&e;">&e;</a>', { entities }).slice(0, 2)).toEqual([
      ['startElement', 'a', [['k', entities.e]]],
      ['characters', entities.e],
    ]);
    expect(textOf('<!DOCTYPE a [<!ENTITY own "document">]><a>&own;</a>', { entities })).toBe(
      'document',
    );
    expect(errorOf('<a k="&constructor;"/>', { entities }).message).toContain('&constructor;');
  });

  test('under an unread DTD, text skips an unknown one and an attribute warns of it', () => {
    const trace = traceOf('<!DOCTYPE r SYSTEM "r.dtd"><r k="a&nbsp;b">a&nbsp;b</r>').slice(3, -2);
    expect(trace.map((event) => event.slice(0, -1))).toEqual([
      ['warning', 'UNDEFINED_ENTITY', expect.stringContaining('&nbsp;')],
      ['startElement', 'r', [['k', 'ab']]],
      ['characters', 'a'],
      ['skippedEntity', 'nbsp'],
      ['characters', 'b'],
    ]);
  });

  test('may hold a namespace or markup', () => {
    const events = eventsOf(
      '<!DOCTYPE r [<!ENTITY u "urn:x"><!ENTITY e "<i/>">]><r xmlns="&u;">&e;</r>',
      { namespaces: true },
    );
    expect(events.filter(([name]) => name === 'startElementNS').map(([, name]) => name)).toEqual([
      ['urn:x', 'r'],
      ['urn:x', 'i'],
    ]);
  });

  test('references are decoded once, and trip no limit', () => {
    expect(textOf('<p>&#x1F680;&amp;#65;</p>')).toBe('🚀&#65;');
    expect(textOf(`<p>${'&amp;'.repeat(5000)}</p>`)).toBe('&'.repeat(5000));
  });
});

test('a namespace URI may hold spaces', () => {
  expect(eventsOf('<r xmlns="urn:my app"/>', { namespaces: true })[1][1]).toEqual([
    'urn:my app',
    'r',
  ]);
});

test("the names of JavaScript's own properties are ordinary attributes", async () => {
  const { parseString } = await import('expat-sax');
  let attrs;
  parseString('<p length="3" constructor="c" __proto__="q"/>', {
    startElement: (name, given) => void (attrs = given),
  });
  expect(Object.entries(attrs.toObject())).toEqual([
    ['length', '3'],
    ['constructor', 'c'],
    ['__proto__', 'q'],
  ]);
  expect([attrs.get('__proto__'), attrs.has('toString')]).toEqual(['q', false]);
});

describe('fragments', () => {
  const fragment = { fragment: true };

  test('allow text and several roots, at their true positions', () => {
    expect(errorOf('<a/>text<b/>').message).toContain('`fragment`');
    expect(traceOf('<a/>text<b/>', fragment).filter(([name]) => /startE|char/.test(name))).toEqual([
      ['startElement', 'a', [], '1:0@0'],
      ['characters', 'text', '1:4@4'],
      ['startElement', 'b', [], '1:8@8'],
    ]);
  });

  test('may be empty, end in text, or begin with a declaration', () => {
    expect(eventsOf('', fragment)).toEqual([]);
    expect(decoded(bytes('x]\r'), fragment)).toBe('x]\n');
    expect(decoded(bytes('<?xml version="1.0"?>\n<a/>é'), fragment)).toBe('\n|é');
    expect(decoded(bytes(declaration('latin1'), 0xe9), fragment)).toBe('é');
  });

  test.each([
    ['<a>', 'NO_ELEMENTS', '1:3@3'],
    ['x</a>', 'TAG_MISMATCH', '1:3@3'],
    ['x</fragment>', 'TAG_MISMATCH', '1:3@3'],
    ['<a', 'UNCLOSED_TOKEN', '1:0@0'],
  ])('%s is still an error', (xml, code, place) => {
    const error = errorOf(xml, fragment);
    expect([error.code, placeOf(error)]).toEqual([code, place]);
  });

  test('do not count as amplification', () => {
    expect(textOf('<a>some text</a>'.repeat(600_000), fragment)).toHaveLength(600_000 * 10 - 1);
  });
});

test('in a long string, U+FFFD is a character, and an unpaired surrogate an error', () => {
  const long = 'é😀'.repeat(30_000);
  expect(textOf(`<p>${long}\uFFFD</p>`)).toBe(`${long}\uFFFD`);
  expect(errorOf(`<p>${long}\uDC00${long}</p>`).message).toMatch(/1:60003: .*unpaired surrogate/);
});

test("a name takes the specification's characters, to the edge of each range", () => {
  const rangesOf = (list) =>
    list.split(' ').map((range) => range.split('-').map((hex) => parseInt(hex, 16)));
  const start = rangesOf(
    'C0-D6 D8-F6 F8-2FF 370-37D 37F-1FFF 200C-200D 2070-218F 2C00-2FEF 3001-D7FF F900-FDCF FDF0-FFFD 10000-EFFFF',
  );
  const rest = [...start, ...rangesOf('B7-B7 300-36F 203F-2040')];
  const isName = (name) => !traceOf(`<${name}/>`).some(([event]) => event === 'fatalError');
  for (const code of rest.flatMap(([first, last]) => [first - 1, first, last, last + 1])) {
    const isIn = (ranges) => ranges.some(([first, last]) => code >= first && code <= last);
    const character = String.fromCodePoint(code);
    expect([code, isName(character), isName(`a${character}`)]).toEqual([
      code,
      isIn(start),
      isIn(rest),
    ]);
  }
});

test.each([
  ['ISO-8859-1', [0xc3, 0xa9], 'Ã©'],
  ['windows-1252', [0x80], '€'],
  ['ISO-8859-5', [0xd0], 'а'],
])('in %s, chunks of ASCII may take turns with others', (encoding, codes, text) => {
  const chunks = [`${declaration(encoding)}<a>x`, codes, 'y', codes, '</a>'].map((part) =>
    bytes(part),
  );
  expect(textOf(chunks)).toBe(`x${text}y${text}`);
});

test('a chunk of ASCII bytes is not taken for ASCII where it ends a character of Shift_JIS', () => {
  const chunks = [bytes(`${declaration('Shift_JIS')}<a>`, [0x83]), bytes('A</a>')];
  expect(textOf(chunks)).toBe('ア');
});
