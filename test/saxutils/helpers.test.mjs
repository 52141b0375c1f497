import * as sax from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { eventsOf, recorder, asAllHandlers } from '../support/events.mjs';

describe('escaping', () => {
  test('escape and unescape undo each other, with extra entities too', () => {
    expect(sax.escape('a < b && "c" > d')).toBe('a &lt; b &amp;&amp; "c" &gt; d');
    expect(sax.escape('5 € $', { '€': '&euro;', $: '$&' })).toBe('5 &euro; $&');
    expect(sax.unescape('&amp;lt; &lt;&euro;&gt;', new Map([['&euro;', '€']]))).toBe('&lt; <€>');
    expect(sax.unescape('&amp;euro;', { '&euro;': '€' })).toBe('&euro;');
  });

  test.each([
    ['plain', '"plain"'],
    ['say "hi"', `'say "hi"'`],
    [`it's "both"`, '"it\'s &quot;both&quot;"'],
    ['a\tb\r\n<', '"a&#9;b&#13;&#10;&lt;"'],
  ])('quoteattr(%j)', (value, quoted) => {
    expect(sax.quoteattr(value)).toBe(quoted);
    expect(eventsOf(`<a k=${quoted}/>`)[0][2]).toEqual([['k', value]]);
  });
});

describe('XMLFilterBase', () => {
  const xml = `<!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST r k CDATA "v"><!ENTITY i "x"><!ENTITY e SYSTEM "e">
    <!NOTATION n SYSTEM "n"><!ENTITY u SYSTEM "u" NDATA n>]><?p d?><r xmlns:p="u"><!--c--><![CDATA[t]]>&e;</r>`;

  function filtered(filter) {
    const handler = recorder();
    filter.setContentHandler(handler);
    filter.setDTDHandler(handler);
    filter.setProperty(sax.propertyLexicalHandler, handler);
    filter.setProperty(sax.propertyDeclarationHandler, handler);
    return handler;
  }

  test.each([false, true])(
    'a chain of them passes every event on (namespaces: %s)',
    (namespaces) => {
      const filter = new sax.XMLFilterBase(new sax.XMLFilterBase(sax.makeParser()));
      filter.setFeature(sax.featureNamespaces, namespaces);
      const { events } = filtered(filter);
      filter.parse([xml]);
      expect(events.slice(1, -1)).toEqual(eventsOf(xml, { namespaces }));
      expect(filter.getParent().getParent().getFeature(sax.featureNamespaces)).toBe(namespaces);
    },
  );

  test('a subclass changes what it overrides, also when fed', () => {
    class Shout extends sax.XMLFilterBase {
      characters(text) {
        return super.characters(text.toUpperCase());
      }
    }
    const filter = new Shout(sax.makeParser());
    const { events } = filtered(filter);
    for (const chunk of ['<a>qu', 'iet</a>']) filter.feed(chunk);
    filter.close();
    expect(events.map(([name, arg]) => arg ?? name)).toEqual([
      'startDocument',
      'a',
      'QUIET',
      'a',
      'endDocument',
    ]);
  });

  test('passes on errors, the resolver and promises', async () => {
    const filter = new sax.XMLFilterBase(sax.createParser({ externalEntities: true }));
    const seen = [];
    filter.setEntityResolver({ resolveEntity: async () => ['<b/>'] });
    filter.setErrorHandler({ fatalError: (error) => seen.push(error.code) });
    filter.setContentHandler({
      startElement: (name) => new Promise(setImmediate).then(() => seen.push(name)),
    });
    await filter.parseAsync(['<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a>&e;</x>']);
    expect(seen).toEqual(['a', 'b', 'TAG_MISMATCH']);
  });

  test('keeps a lexical handler that was set on the parent, and needs a parent', () => {
    const handler = recorder();
    new sax.XMLFilterBase(sax.createParser(asAllHandlers(handler))).parse(['<a><!--c--></a>']);
    expect(handler.events).toEqual([['comment', 'c']]);
    expect(() => new sax.XMLFilterBase().parse(['<a/>'])).toThrow('no parent');
  });
});
