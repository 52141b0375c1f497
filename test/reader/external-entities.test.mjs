import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import * as sax from 'expat-sax';
import { describe, expect, test, vi } from 'vitest';
import {
  asAllHandlers,
  bytes,
  errorOf,
  eventsOf,
  placeOf,
  recorder,
  textOf,
  thrownBy,
} from '../support/events.mjs';
import { withFiles, withServer, withThreadedServer } from '../support/system.mjs';

const ON = { externalEntities: true };
const using = (systemId) => `<!DOCTYPE r [<!ENTITY e SYSTEM "${systemId}">]><r>&e;</r>`;
const texts = ({ events }) =>
  events.filter(([name]) => name === 'characters').map(([, text]) => text);

function sourceOf(content) {
  const source = new sax.InputSource();
  source.setByteStream(content);
  return source;
}

test('while off, nothing is opened and the resolver is not asked', async () => {
  const file = withFiles({ secret: 'SECRET' })('secret');
  const { origin, hits } = await withThreadedServer({ '/x': '' });
  const resolveEntity = vi.fn();
  const xml = `<!DOCTYPE r SYSTEM "${origin}/x" [<!ENTITY f SYSTEM "${file}"><!ENTITY h SYSTEM "${origin}/x">
    <!ENTITY % p SYSTEM "${origin}/x">%p;]><r>&f;&h;</r>`;
  const events = eventsOf(xml, { entityResolver: { resolveEntity } });
  expect(events.filter(([name]) => /skipped|characters/.test(name))).toEqual(
    ['%p', 'f', 'h'].map((name) => ['skippedEntity', name]),
  );
  expect([hits(), resolveEntity.mock.calls]).toEqual([0, []]);

  expect(textOf(xml, ON)).toBe('SECRET');
  expect(hits()).toBe(3);
});

describe.each(['parse', 'parseAsync'])('%s', (method) => {
  test('reads nested entities, each relative to the one that declares it', async () => {
    const at = withFiles({
      'doc.xml': '<!DOCTYPE r SYSTEM "dtd/main.dtd"><r xmlns:p="u">1&one;4</r>',
      'dtd/main.dtd':
        '<!ENTITY % more SYSTEM "more/m%20n.ent">%more;<!ENTITY one SYSTEM "one.xml">',
      'dtd/more/m n.ent': '<!ENTITY two SYSTEM "two.xml">',
      'dtd/one.xml': '2\n<p:a>&two;</p:a>',
      'dtd/more/two.xml': bytes('<?xml encoding="latin1"?>', 0xe9),
    });
    const places = [];
    const handler = recorder({
      after: ([name]) =>
        void (
          name === 'characters' &&
          places.push(`${handler.locator.getSystemId()} ${placeOf(handler.locator)}`)
        ),
    });
    await sax[method](at('doc.xml'), handler, { ...ON, namespaces: true });
    expect(texts(handler)).toEqual(['1', '2\n', 'é', '4']);
    expect(places).toEqual([
      `${at('doc.xml')} 1:49@49`,
      `${at('dtd/one.xml')} 1:0@0`,
      `${at('dtd/more/two.xml')} 1:25@25`,
      `${at('doc.xml')} 1:55@55`,
    ]);
    expect(handler.events).toContainEqual(['startElementNS', ['u', 'a'], 'p:a', []]);
  });

  test('lets a remote document read a local file only through the resolver', async () => {
    const file = withFiles({ secret: 'SECRET' })('secret');
    const { origin } = await withThreadedServer({
      '/moved': { status: 301, headers: { location: '/dir/relative' } },
      '/dir/relative': using('near'),
      '/dir/near': 'NEAR',
      '/url': using(pathToFileURL(file)),
      '/path': using(file),
    });
    const read = async (path, options, wrap = (reader) => reader) => {
      const handler = recorder();
      const reader = wrap(sax.createParser({ ...ON, ...options }));
      reader.setContentHandler(handler);
      await reader[method](origin + path);
      return texts(handler);
    };
    expect(await read('/moved')).toEqual(['NEAR']);
    await expect(read('/url')).rejects.toThrow('a remote document may not read a local file');
    await expect(read('/url', {}, (reader) => new sax.XMLFilterBase(reader))).rejects.toThrow(
      'may not read a local file',
    );
    await expect(read('/path')).rejects.toThrow('status 404');
    expect(await read('/url', { entityResolver: { resolveEntity: () => file } })).toEqual([
      'SECRET',
    ]);
  });
});

test('the resolver is asked after all pending events, and may return an InputSource', () => {
  const handler = recorder();
  const resolveEntity = (...ids) => {
    handler.events.push(['resolveEntity', ...ids]);
    return sourceOf(ids[1] === 'd' ? '<!ENTITY e PUBLIC "P" "s">' : '<in/>');
  };
  sax.parseString('<?first?><!DOCTYPE r SYSTEM "d"><r>before&e;</r>', handler, {
    ...ON,
    entityResolver: { resolveEntity },
  });
  expect(handler.events.slice(1, 7)).toEqual([
    ['processingInstruction', 'first', ''],
    ['resolveEntity', null, 'd'],
    ['startElement', 'r', []],
    ['characters', 'before'],
    ['resolveEntity', 'P', 's'],
    ['startElement', 'in', []],
  ]);
});

test('under parseAsync, resolvers and handlers may wait, even inside the DTD', async () => {
  const many = Array.from({ length: 20_000 }, (_, i) => `<!ENTITY e${i} "${i}">`).join('');
  const origin = await withServer((request, response) =>
    response.end(request.url === '/a' ? '<!--a--><!ENTITY % b SYSTEM "b">%b;<!--z-->' : many),
  );
  const order = [];
  const handler = recorder({
    after: ([name, text]) => name === 'comment' && sleep(5).then(() => order.push(text)),
  });
  const resolveEntity = async (publicId, systemId) => void order.push(`resolve ${systemId.at(-1)}`);
  const xml = Buffer.from(`<!DOCTYPE r SYSTEM "${origin}/a"><r>&e19999;</r>`);
  await sax.parseAsync(xml, handler, {
    ...ON,
    ...asAllHandlers(handler),
    entityResolver: { resolveEntity },
  });
  expect([order, texts(handler)]).toEqual([['resolve a', 'a', 'resolve b', 'z'], ['19999']]);
});

test('the two features can be set apart', () => {
  const at = withFiles({ dtd: '<!ATTLIST r k CDATA "from the DTD">', ent: 'text' });
  const xml = `<!DOCTYPE r SYSTEM "${at('dtd')}" [<!ENTITY e SYSTEM "${at('ent')}">]><r>&e;</r>`;
  const read = (options, prolog = '') => {
    const [[, , attrs], [kind]] = eventsOf(prolog + xml, options).slice(-3);
    return [attrs.length, kind];
  };
  expect(read(ON)).toEqual([1, 'characters']);
  expect(read({ ...ON, externalParameterEntities: false })).toEqual([0, 'characters']);
  expect(read({ externalParameterEntities: true })).toEqual([1, 'skippedEntity']);
  const standalone = '<?xml version="1.0" standalone="yes"?>';
  expect(read(ON, standalone)).toEqual([0, 'characters']);
  expect(read({ externalParameterEntities: true }, standalone)).toEqual([1, 'skippedEntity']);
});

test.each([
  ['\n<open>', 'ASYNC_ENTITY', '2:6@7'],
  ['text <cut', 'UNCLOSED_TOKEN', '1:5@5'],
  ['&e;', 'RECURSIVE_ENTITY_REF', '1:0@0'],
  ['<?xml version="1.1" encoding="UTF-8"?>', 'TEXT_DECL', '1:0@0'],
])('the error in the entity %j keeps its own place', (content, code, place) => {
  const file = withFiles({ content })('content');
  const error = errorOf(using(file), ON);
  expect([error.code, error.getSystemId(), placeOf(error)]).toEqual([code, file, place]);
});

test('an entity that cannot be opened is an error at the reference', () => {
  const error = errorOf(using('no-such-file'), ON);
  expect([error.code, error.cause.code, error.getColumnNumber()]).toEqual([
    'EXTERNAL_ENTITY_HANDLING',
    'ENOENT',
    51,
  ]);
});

test('what a handler or the resolver throws passes through unchanged', () => {
  const mine = new Error('mine');
  const fail = () => {
    throw mine;
  };
  const xml = '<!DOCTYPE r SYSTEM "d"><r/>';
  expect(errorOf(xml, { ...ON, entityResolver: { resolveEntity: fail } })).toBe(mine);
  const options = { ...ON, entityResolver: { resolveEntity: () => sourceOf('<?in dtd?>') } };
  expect(thrownBy(() => sax.parseString(xml, { processingInstruction: fail }, options))).toBe(mine);
});
