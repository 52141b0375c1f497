import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import * as sax from 'expat-sax';
import { describe, expect, test } from 'vitest';
import {
  bytes,
  cutEvery,
  declaration,
  errorOf,
  placeOf,
  thrownBy,
  traceOf,
} from '../support/events.mjs';
import { root, withFiles } from '../support/system.mjs';

const SHORT = {
  startElement: (name, attrs) =>
    `<${name}${attrs.map(([key, value]) => ` ${key}=[${value}]`).join('')}>`,
  endElement: (name) => `</${name}>`,
  startElementNS: (name, qname, attrs) =>
    SHORT.startElement(
      `{${name}}`,
      attrs.map(([key, value]) => [`{${key}}`, value]),
    ),
  endElementNS: () => '</>',
  characters: (text) => `[${text}]`,
  comment: (text) => `#[${text}]`,
  processingInstruction: (target, data) => `?${target}[${data}]`,
  elementDecl: (name) => `!${name}`,
  startDTD: (name) => `!DOCTYPE ${name}`,
  fatalError: (code) => `fatal ${code}`,
};

/** The events in short, and the warnings. */
function recovered(input, options) {
  const trace = traceOf(input, { recover: true, ...options });
  return [
    trace.map(([name, ...args]) => SHORT[name]?.(...args) ?? '').join(''),
    trace.filter(([name]) => name === 'warning'),
  ];
}

const NS = { namespaces: true };

test.each([
  [bytes('\n ', declaration('latin1'), '<a>', 0x80, 0xe9, '</a>'), '<a>[\x80é]</a>', 1],
  [bytes('<!--c-->', declaration('koi8-r'), '<a>', 0xd6, '</a>'), '#[c]<a>[ж]</a>', 1],
  ['<?xml?><a/>', '<a></a>', 1],
  ['<?xml version=1.0?><a/>', '<a></a>', 1],
  ['<?xml version="2.0"?><a/>', '<a></a>', 1],
  ['<a><?xml version="1.0"?>x</a>', '<a>[x]</a>', 1],
  [`${declaration('UTF-16')}<a>é</a>`, '<a>[é]</a>', 1],
  ['<!DOCTYPE h [<!ATTLIST v t CDATA #IMPLIED\n<!ELEMENT r EMPTY>]><r/>', '!DOCTYPE h!r<r></r>', 1],
  [
    '<!DOCTYPE a [<!ENTITY e "1"><!ENTITY f><!ATTLIST a k CDATA "2">]><a>&e;</a>',
    '!DOCTYPE a<a k=[2]>[1]</a>',
    1,
  ],
  ['<!DOCTYPE a [<!ENTITY e "1> <!ENTITY f "2">]><a>&f;</a>', '!DOCTYPE a<a>[2]</a>', 1],
  ['<!DOCTYPE a [<!ELEMENT a ANY> <a/>', '!DOCTYPE a!a<a></a>', 1],
  ['<!DOCTYPE a SYSTEM "a.dtd><a>x</a>', '!DOCTYPE a<a>[x]</a>', 1],
  ['<!doctype html><html/>', '!DOCTYPE html<html></html>', 1],
  ['<a>Q & A, R&D</a>', '<a>[Q & A, R&D]</a>', 2],
  ['<a u="?x=1&copy=2"/>', '<a u=[?x=1&copy=2]></a>', 1],
  ['<a>1 < 2 <3 </ 4</a>', '<a>[1 < 2 <3 </ 4]</a>', 3],
  ['<a k="1<2"/>', '<a k=[1<2]></a>', 1],
  ['<a>x]]>y</a>', '<a>[x]]>y]</a>', 1],
  ['<a><!-- x -- y ---></a>', '<a>#[ x -- y -]</a>', 1],
  ['<a k="&nbsp;&LT;">&nbsp;&unknown;</a>', '<a k=[\xA0<]>[\xA0&unknown;]</a>', 4],
  [
    '<!DOCTYPE a [<!ENTITY e "&eacute;&x;">]><a k="&e;">&e;</a>',
    '!DOCTYPE a<a k=[é&x;]>[é&x;]</a>',
    4,
  ],
  ['<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a k="&e;"/>', '!DOCTYPE a<a k=[&e;]></a>', 1],
  ['<a k="\x1B">\v&#27;&#xB;<![CDATA[\x1B]]></a>', '<a k=[\x1B]>[\v\x1B\v][\x1B]</a>', 5],
  ['<a>x\0&#0;&#x110000;</a>', '<a>[x\uFFFD\uFFFD\uFFFD]</a>', 3],
  ['<a>&#55357;&#56832;</a>', '<a>[😀]</a>', 1],
  ['<a>&#55357;x&#xDE00;</a>', '<a>[\uFFFDx\uFFFD]</a>', 2],
  ['<a>&#65 &#X42;&#;</a>', '<a>[A B&#;]</a>', 3],
  [bytes('<a>é', 0xfc, 0x93, 0x81, '</a>'), '<a>[éü“\uFFFD]</a>', 3],
  [
    bytes(declaration('Shift_JIS'), '<a>', 0x82, 0xa0, 0xfd, 'x', 0xfd, '</a>'),
    '<a>[あ\uFFFDx\uFFFD]</a>',
    2,
  ],
  ['<c t="a" t="b"/>', '<c t=[a]></c>', 1],
  ['<c w=3 on a="1"b="2"/>', '<c w=[3] on=[] a=[1] b=[2]></c>', 3],
  ['<a$b / k="v"></a$b x>', '<a$b k=[v]></a$b>', 4],
  ['<f>a<br>b</f>', '<f>[a]<br>[b]</br></f>', 1],
  ['<f>a</x>b</f>', '<f>[a][b]</f>', 1],
  ['<f><g></></f>', '<f><g></g></f>', 1],
  ['<a><!what><? x?></a>', '<a>#[what]#[? x?]</a>', 2],
  ['<p:a xmlns="d" q:k="v"/>', '<{,p:a} {,q:k}=[v]></>', 2, NS],
  ['<a xmlns:p="" xmlns:xml="u"><a:b:c/></a>', '<{,a}><{,a:b:c}></></>', 3, NS],
  ['<a xmlns:p="u" xmlns:q="u" p:k="1" q:k="2"/>', '<{,a} {u,k}=[1]></>', 1, NS],
  ['Notice: <a/> more\n<b/>\n<![CDATA[c]]>', '[Notice: ]<a></a>[ more\n]<b></b>[c]', 4],
  ['<a><b>text', '<a><b>[text]</b></a>', 1],
  ['<a><b k="v', '<a></a>', 2],
  ['<a><![CDATA[text', '<a>[text]</a>', 2],
  ['<a><!--text', '<a>#[text]</a>', 2],
])('%j is read as %j', (xml, expected, count, options) => {
  const input = bytes(xml);
  const [events, warnings] = recovered(input, options);
  expect([events, warnings.length]).toEqual([expected, count]);
  expect(traceOf(cutEvery(input), { recover: true, ...options })).toEqual(
    traceOf(input, { recover: true, ...options }),
  );

  const error = errorOf(input, options);
  expect(error.message).toContain('`recover` would read it');
  expect([warnings[0][1], warnings[0][3]]).toEqual([error.code, placeOf(error)]);
});

test('an unpaired surrogate in a string becomes U+FFFD', () => {
  expect(recovered(['<a>x\uD83D', 'y\uDE00</a>'])[0]).toBe('<a>[x\uFFFDy\uFFFD]</a>');
});

test('places after a stray byte are those of the input', () => {
  const trace = traceOf(bytes('<a>', 0x93, 'é', 0x94, '<b/></a>'), { recover: true });
  expect(trace.slice(2, 6).map((event) => event.at(-1))).toEqual([
    '1:3@3',
    '1:5@6',
    '1:3@3',
    '1:6@7',
  ]);
});

test.each([
  ['', 'NO_ELEMENTS'],
  ['Not found', 'NO_ELEMENTS'],
  ['<!-- nothing --><a', 'NO_ELEMENTS'],
  [gzipSync('<a/>'), 'INVALID_TOKEN'],
  ['<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>', 'RECURSIVE_ENTITY_REF'],
  ['<!DOCTYPE a [<!ENTITY e "<b>">]><a>&e;</a>', 'ASYNC_ENTITY'],
  ['<!DOCTYPE a [<!ENTITY e "&#60;">]><a k="&e;"/>', 'INVALID_TOKEN'],
  ['<a>& '.repeat(10_001), 'LIMIT_EXCEEDED'],
  [`<a ${'k '.repeat(10_001)}>`, 'LIMIT_EXCEEDED'],
])('%#: what is beyond repair stays fatal, and gets no false hope', (xml, code) => {
  expect(recovered(bytes(xml))[0]).toMatch(new RegExp(`fatal ${code}$`));
  if (code !== 'LIMIT_EXCEEDED') expect(errorOf(bytes(xml)).message).not.toMatch(/would read it$/);
});

test('the guards against amplification hold after a repair', () => {
  const nested = Array.from(
    { length: 9 },
    (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`,
  ).join('');
  for (const content of ['& &e9;', '<b k=&e9; >']) {
    const xml = `<!DOCTYPE a [<!ENTITY e0 "0123456789"><!BAD>${nested}]><a>${content}</a>`;
    expect(() =>
      sax.parseString(xml, {}, { recover: true, errorHandler: { warning() {} } }),
    ).toThrow('limits.amplification');
  }
});

test('external entities stay off, and are mended when they are on', () => {
  const xml = `<!DOCTYPE a [<!ENTITY e SYSTEM "${withFiles({ e: '<b>x & y</a>' })('e')}">]><a>& &e;</a>`;
  expect(recovered(xml)[0]).toBe('!DOCTYPE a<a>[& ]</a>');
  expect(recovered(xml, { externalEntities: true })[0]).toBe('!DOCTYPE a<a>[& ]<b>[x & y]</b></a>');
});

describe('a warning', () => {
  const first = () =>
    thrownBy(() => {
      const warning = (exception) => {
        throw exception;
      };
      sax.parseString(
        '<a>\n &é;</a>',
        {},
        { recover: true, systemId: 'a.xml', errorHandler: { warning } },
      );
    });

  test('that is thrown ends the parse, and is a SAXParseException', () => {
    const warning = first();
    expect(warning).toBeInstanceOf(sax.SAXParseException);
    expect([warning.name, warning.getMessage(), warning.getException(), placeOf(warning)]).toEqual([
      'SAXParseException',
      'undefined entity',
      null,
      '2:1@5',
    ]);
    expect(warning.stack).toBe(
      'SAXParseException: a.xml:2:1: undefined entity: &é; is not declared, and is kept as written',
    );
    warning.message = 'mine';
    expect(String(warning)).toBe('SAXParseException: mine');
  });

  test('stands for the rest of a token that has over a hundred faults', () => {
    const [events, warnings] = recovered(`<a k="${'& '.repeat(5000)}"/>`);
    expect([events, warnings.length]).toEqual([`<a k=[${'& '.repeat(5000)}]></a>`, 101]);
    expect(warnings[100][2]).toContain('more faults');
  });
});

test('records does not yield one that was cut', async () => {
  const options = { recover: true, errorHandler: { warning() {} } };
  const found = await Readable.from(
    sax.records(['<r><a>1 & 2</a><a>3<b>'], 'a', options),
  ).toArray();
  expect(found.map(({ text }) => text)).toEqual(['1 & 2']);
});

test('both sides of the boundary list the same repairs', () => {
  const namesIn = (file, pattern) => readFileSync(`${root}/${file}`, 'utf8').match(pattern);
  const native = namesIn('native/batch/repair.h', /(?<=^ {2})[A-Z]\w+(?=,)/gm);
  expect(namesIn('lib/diagnostics/repairs.ts', /(?<=^ {2})[A-Z]\w+(?=: \()/gm)).toEqual(native);
  expect(native).toContain('BareAmpersand');
});

test('outside the root, an external entity is skipped', () => {
  const file = withFiles({ e: '<?>text' })('e');
  const xml = `<!DOCTYPE a [<!ENTITY e SYSTEM "${file}">]>stray<a>&e;</a>&e;`;
  const trace = traceOf([xml], { recover: true, externalEntities: true });
  expect(trace.filter(([name]) => /^(skippedEntity|fatalError)$/.test(name))).toMatchObject([
    { 0: 'skippedEntity', 1: 'e' },
  ]);
});

test('the names of dropped namespace declarations count against the limit', () => {
  const tags = Array.from({ length: 200 }, (_, i) => `<a xmlns:p${i}=""/>`).join('');
  expect(recovered(`<r>${tags}</r>`, { ...NS, limits: { names: 100 } })[0]).toMatch(
    /LIMIT_EXCEEDED$/,
  );
});

test.each([
  [
    '<!DOCTYPE a [<!ATTLIST expat-sax.wrapper p:x CDATA "1"><!ENTITY e "<b/>">]><a k="">&e;</a>',
    NS,
  ],
  ['<!DOCTYPE a SYSTEM "unread"><a k="&z;" l="&z;"/>', {}],
])('%j is read as in a strict parse', (xml, options) => {
  expect(traceOf(xml, { ...options, recover: true })).toEqual(traceOf(xml, options));
});

test('a declaration after a huge one is read', () => {
  const xml = `<!DOCTYPE a [<!ENTITY big "${'x'.repeat(34e6)}"><!ENTITY e "hello">]><a>&e;</a>`;
  expect(sax.parseObject(xml, { recover: true })).toEqual({ a: 'hello' });
});

test.each([
  '<?xml version="1.0" standalone="yes"?><!DOCTYPE a [%p;]><a/>',
  '<!DOCTYPE a [<!ENTITY e SYSTEM "e"><!ATTLIST a k CDATA "&e;">]><a/>',
])('the error in %j names no option, because none reads it', (xml) => {
  expect(recovered(xml)[0]).toContain('fatal');
  expect(errorOf(xml).message).not.toContain('`');
});

test('flush() loses no whitespace in text outside the root', () => {
  let text = '';
  const contentHandler = { characters: (piece) => (text += piece) };
  const reader = sax.createParser({
    recover: true,
    contentHandler,
    errorHandler: { warning() {} },
  });
  for (const character of 'a b <r/> c \n d') {
    reader.feed(character);
    reader.flush();
  }
  reader.close();
  expect(text).toBe('a b  c \n d');
});
