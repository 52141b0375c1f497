// What is ours in the layers. test/drop-in holds them against the real peers.
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { Parser } from 'expat-sax/node-expat';
import sax from 'expat-sax/sax';
import { SaxesParser } from 'expat-sax/saxes';
import { describe, expect, test } from 'vitest';
import { cutEvery } from '../support/events.mjs';
import { withFiles } from '../support/system.mjs';

/** Each returns the text of a document, or throws. */
const READERS = {
  sax(xml) {
    let text = '';
    Object.assign(sax.parser(true), { ontext: (piece) => (text += piece) })
      .write(xml)
      .close();
    return text;
  },
  saxes(xml) {
    let text = '';
    const parser = new SaxesParser();
    parser.on('text', (piece) => (text += piece));
    parser.write(xml).close();
    return text;
  },
  'node-expat'(xml) {
    let text = '';
    const parser = new Parser().on('text', (piece) => (text += piece));
    if (!parser.parse(xml, true)) throw new Error(parser.getError());
    return text;
  },
};

describe.each(Object.entries(READERS))('%s', (name, read) => {
  test('reads no external entity', () => {
    const xml = `<!DOCTYPE a [<!ENTITY e SYSTEM "${withFiles({ e: 'secret' })('e')}">]><a>&e;</a>`;
    if (name === 'node-expat') expect(read(xml)).toBe('');
    else expect(() => read(xml)).toThrow(/entity/);
  });

  test('keeps the limits', () => {
    expect(() => read('<a>'.repeat(10_001))).toThrow('limits.depth');
  });
});

describe.each(['sax', 'saxes'])('%s', (name) => {
  const read = READERS[name];
  const many = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');

  test('keeps the limits on attributes, names and tokens', () => {
    const tag = (count) => `<a${many(count, (i) => ` k${i}=""`)}/>`;
    expect(read(tag(10_000))).toBe('');
    expect(() => read(tag(10_001))).toThrow('limits.attributes');
    expect(() => read(`<r>${many(1e6, (i) => `<n${i}/>`)}</r>`)).toThrow('limits.names');
    const long = (i) => `<${'n'.repeat(16_400)}${i}/>`;
    expect(() => read(`<r>${many(65, long)}</r>`)).toThrow('limits.longNames');
    expect(() => read(`<!--${' '.repeat(64 << 20)}--><a/>`)).toThrow('limits.tokenBytes');
  });

  test('tokens and references may lie across the slices that the engine scans', () => {
    const rows = many(9000, (i) => `<é k="&lt;${i}"><!--${i}-->${i}&amp;😀]</é>`);
    expect(read(`<r>${rows}</r>`)).toBe(many(9000, (i) => `${i}&😀]`));
  });
});

describe('sax', () => {
  test('with xmlns, an attribute keeps its value when its name comes again without one', () => {
    const parser = sax.parser(false, { xmlns: true, lowercase: true });
    let value;
    parser.onopentag = ({ attributes }) => (value = attributes.k.value);
    parser.write('<a k="v" k other=""/>').close();
    expect(value).toBe('v');
  });

  test("without strict, it folds case, knows HTML's entities and keeps unknown ones", () => {
    const events = [];
    const parser = sax.parser();
    parser.onopentag = ({ name, attributes }) => events.push(name, attributes);
    parser.ontext = (text) => events.push(text);
    parser.write('\n<?xml version="1.0"?><p id="&eacute;">&nbsp;&nope;</p>').close();
    expect(events).toEqual(['P', { ID: 'é' }, '\u00A0&nope;']);
  });

  test('takes several roots, and ENTITIES that are set at the DOCTYPE', () => {
    const events = [];
    const parser = sax.parser(true);
    parser.ondoctype = (text) => (parser.ENTITIES.e = text);
    parser.ontext = (text) => events.push(text);
    parser.onerror = (error) => events.push(error.message.split('\n')[0]) && parser.resume();
    parser.write('<!DOCTYPE a><a>&e;</a><b>x</b>').close();
    expect(events).toEqual([' a', 'Text data outside of root node.', 'x']);
  });

  test('goes on after an error, and takes unquoted values if asked', () => {
    const events = [];
    const parser = sax.parser(true, { unquotedAttributeValues: true });
    parser.onerror = (error) => events.push(error.message.split('\n')[0]) && parser.resume();
    parser.onattribute = ({ value }) => events.push(value);
    parser.write('<a></b>').write('<c k=v>');
    expect(events).toEqual(['Unexpected close tag', 'Unmatched closing tag: b', 'v']);
  });

  test('keeps an unknown entity in a value, and has the places of sax in a CDATA section', () => {
    const seen = [];
    const parser = sax.parser(true);
    parser.onerror = ({ cause }) => seen.push(cause.code) && parser.resume();
    parser.onattribute = ({ value }) => seen.push(value);
    parser.write('<!DOCTYPE a SYSTEM "x"><a b="1&foo;2"/>').close();
    parser.oncdata = () => seen.push(parser.position, parser.startTagPosition);
    parser.write('<a><![CDATA[d]]></a>').close();
    expect(seen).toEqual(['UNDEFINED_ENTITY', '1&foo;2', 16, 4]);
  });

  test('can be inherited from with call() and with class', () => {
    function Old() {
      sax.SAXStream.call(this, true);
    }
    Object.setPrototypeOf(Old.prototype, sax.SAXStream.prototype);
    const names = [];
    class New extends sax.SAXParser {
      onclosetag(name) {
        names.push(name);
      }
    }
    new Old().on('closetag', (name) => names.push(name)).end('<old/>');
    new New(true).write('<new/>').close();
    sax.SAXParser(true).write('<plain/>').close();
    expect(names).toEqual(['old', 'new']);
  });

  test('a listener may write, close, and run another parser', () => {
    const events = [];
    const parser = sax.parser(true);
    parser.onend = () => events.push('end');
    parser.onerror = () => parser.resume();
    parser.onopentag = ({ name, attributes }) => {
      events.push(name + Object.values(attributes));
      READERS.saxes('<other><with k="1"/>more</other>');
      if (name === 'a') parser.write('<c/><d/>');
      if (name === 'c') parser.close();
    };
    parser.write('<a><b k="v"/>');
    expect(events).toEqual(['a', 'bv', 'c', 'end']);
  });

  test('entities may not multiply the input, whatever maxEntityCount says', () => {
    const parser = sax.parser(true, { unparsedEntities: true, maxEntityCount: Infinity });
    Object.assign(parser.ENTITIES, {
      a: 'x'.repeat(1e4),
      b: '&a;'.repeat(100),
      c: '&b;'.repeat(100),
    });
    expect(() => parser.write('<r>&c;</r>').close()).toThrow('limits.amplification');
  });

  test('its stream takes bytes cut anywhere, and throws an error that nobody hears', async () => {
    const texts = [];
    await once(
      Readable.from(cutEvery('<a>€</a>'))
        .pipe(sax.createStream(true))
        .on('text', (text) => texts.push(text)),
      'end',
    );
    expect(texts).toEqual(['€']);
    expect(() => sax.createStream(true).write('<a></b>')).toThrow('Unexpected close tag');
  });
});

describe('saxes', () => {
  test('finds "]]>" in a value without quotes', () => {
    const errors = [];
    const parser = new SaxesParser();
    parser.on('error', ({ message }) => errors.push(message));
    parser.write('<a k=&]]>; />').close();
    expect(errors.at(-1)).toBe('1:11: the string "]]>" is disallowed in char data.');
  });

  test('resolves the prefixes of a fragment through its options', () => {
    const uris = [];
    const parser = new SaxesParser({
      xmlns: true,
      fragment: true,
      additionalNamespaces: { p: 'urn:p' },
      resolvePrefix: (prefix) => `urn:${prefix}?`,
    });
    parser.on('opentag', ({ uri }) => uris.push(uri));
    parser.write('<p:a/>text<q:b/>').close();
    expect(uris).toEqual(['urn:p', 'urn:q?']);
  });

  test('names the file in errors, which have the words of saxes', () => {
    expect(() => new SaxesParser({ fileName: 'f.xml' }).write('<a>').close()).toThrow(
      'f.xml:1:3: unclosed tag: a',
    );
    expect(() => READERS.saxes('</root>')).toThrow('1:7: unmatched closing tag: root.');
    expect(() => READERS.saxes('\uFEFF\uFEFF<a/>')).toThrow('text data outside of root node.');
    expect(() => new SaxesParser({ xmlns: true }).write('<a xmlns:xmlns="u"/>')).toThrow(
      'xmlns prefix must be bound to',
    );
  });

  test.each(['1.1', '1.7'])('reads version %s by the rules of XML 1.1', (version) => {
    expect(READERS.saxes(`<?xml version="${version}"?><a>&#1;\x85</a>`)).toBe('\x01\n');
  });

  test('a text over 16 MiB is one event', () => {
    const lengths = [];
    const parser = new SaxesParser();
    parser.on('text', ({ length }) => lengths.push(length));
    parser.write(`<a>${'x'.repeat(17 << 20)}</a>`).close();
    expect(lengths).toEqual([17 << 20]);
  });
});

describe('node-expat', () => {
  test('pause and resume lose no event, also of input that came meanwhile', () => {
    const names = [];
    const parser = new Parser().on('startElement', (name) => names.push(name) && parser.pause());
    parser.parse(`<r>${'<a/>'.repeat(20_000)}`);
    parser.parse('<z/></r>', true);
    expect(names).toEqual(['r']);
    for (let before = 1; before < 20_002; before++)
      expect([parser.resume(), names.length]).toEqual([true, before + 1]);
    expect(names.at(-1)).toBe('z');
  });

  test("reports expat's text, and starts afresh after reset()", () => {
    const parser = new Parser();
    expect([parser.parse('<a>\n</b>'), parser.getError(), parser.getCurrentLineNumber()]).toEqual([
      false,
      'mismatched tag',
      2,
    ]);
    parser.reset();
    expect([parser.parse('<a/>', true), parser.getError()]).toEqual([true, null]);
  });
});

test('a listener of saxes gets its parser as `this`, until it is taken off', () => {
  const parser = new SaxesParser();
  const seen = [];
  for (const event of ['opentag', 'text', 'comment', 'closetag']) {
    parser.on(event, function () {
      seen.push(this === parser && event);
      parser.off(event);
    });
  }
  parser.write('<a>x<!--c--><b/>y<!--d--></a>').close();
  expect(seen).toEqual(['opentag', 'text', 'comment', 'closetag']);
});
