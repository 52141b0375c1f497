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

describe('sax', () => {
  test("without strict, it folds case, knows HTML's entities and keeps unknown ones", () => {
    const events = [];
    const parser = sax.parser();
    parser.onopentag = ({ name, attributes }) => events.push(name, attributes);
    parser.ontext = (text) => events.push(text);
    parser.write('\n<?xml version="1.0"?><p id="&eacute;">&nbsp;&nope;</p>').close();
    expect(events).toEqual(['P', { ID: 'é' }, '\u00A0&nope;']);
  });

  test('takes several roots, and ENTITIES that are set at the DOCTYPE', () => {
    const texts = [];
    const parser = sax.parser(true);
    parser.ondoctype = (text) => (parser.ENTITIES.e = text);
    parser.ontext = (text) => texts.push(text);
    parser.write('<!DOCTYPE a><a>&e;</a><b>x</b>').close();
    expect(texts).toEqual([' a', 'x']);
  });

  test('says so when it cannot recover, and refuses options that it cannot honour', () => {
    const errors = [];
    const parser = sax.parser(true);
    parser.onerror = (error) => errors.push(error.message.split('\n')[0]) && parser.resume();
    parser.write('<a></b>').write('<c/>');
    expect(errors).toEqual(['Unexpected close tag', expect.stringContaining('cannot recover')]);
    expect(() => sax.parser(false, { unquotedAttributeValues: true })).toThrow(
      'unquotedAttributeValues',
    );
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

  test('names the file in errors, and refuses XML 1.1', () => {
    expect(() => new SaxesParser({ fileName: 'f.xml' }).write('<a>').close()).toThrow(
      'f.xml:1:3: unclosed tag: a',
    );
    expect(() => new SaxesParser().write('<?xml version="1.1"?><a/>')).toThrow('XML 1.1');
    expect(() => new SaxesParser({ defaultXMLVersion: '1.1' })).toThrow('XML 1.1');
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
