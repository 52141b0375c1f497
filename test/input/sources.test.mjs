import { closeSync, createReadStream, fstatSync, openSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import * as sax from 'expat-sax';
import { describe, expect, test, vi } from 'vitest';
import { bytes, declaration, recorder } from '../support/events.mjs';
import {
  canCountDescriptors,
  openDescriptors,
  withFiles,
  withThreadedServer,
} from '../support/system.mjs';

const XML = '<a>é</a>';

function fileLike(content) {
  let at = 0;
  return { read: (size) => content.slice(at, (at += Math.min(size, 3))), close: vi.fn() };
}

describe.each(['parse', 'parseAsync'])('%s', (method) => {
  async function read(source, options) {
    const handler = recorder();
    await sax[method](source, handler, options);
    return handler.events[2][1];
  }

  test('reads every kind of source', async () => {
    const file = withFiles({ 'ü 1.xml': XML })('ü 1.xml');
    const buffer = Buffer.from(XML);
    const descriptor = openSync(file, 'r');
    const sources = [
      ...[
        file,
        pathToFileURL(file),
        pathToFileURL(file).href,
        new sax.InputSource(file),
        descriptor,
      ],
      ...[
        buffer,
        Uint8Array.from(buffer).buffer,
        fileLike(buffer),
        fileLike(XML),
        ['<a>', '', buffer.subarray(3)],
      ],
    ];
    for (const source of sources) expect(await read(source)).toBe('é');
    expect(fstatSync(descriptor).isFile()).toBe(true); // it is still the caller's
    closeSync(descriptor);
  });

  test('prefers characters to bytes, and bytes to the system id, and changes nothing', async () => {
    const source = new sax.InputSource(withFiles({ doc: '<a>id</a>' })('doc'));
    expect(await read(source)).toBe('id');
    expect(source.getByteStream()).toBe(null);
    source.setByteStream(bytes(declaration('utf-8'), '<a>', 0xe9, '</a>'));
    source.setEncoding('latin1');
    expect(await read(source)).toBe('é');
    source.setCharacterStream('<a>€</a>');
    expect(await read(source)).toBe('€');
  });

  test('says what is wrong with a source', async () => {
    await expect(read(XML)).rejects.toThrow('use parseString()');
    await expect(read('no-such.xml')).rejects.toMatchObject({ code: 'ENOENT' });
    const directory = withFiles()();
    await expect(read(directory)).rejects.toThrow(directory);
    await expect(read('ftp://127.0.0.1/a.xml')).rejects.toThrow('only file:, http: and https:');
    for (const source of [null, true, {}])
      await expect(read(source)).rejects.toThrow('cannot read XML from');
    await expect(read([1])).rejects.toThrow('not as number');
  });

  test.runIf(canCountDescriptors)('closes files on every path', async () => {
    const at = withFiles({
      good: XML,
      bad: '<a></b>',
      outer: '<!DOCTYPE a [<!ENTITY e SYSTEM "bad">]><a>&e;</a>',
    });
    await read(at('good'));
    const before = openDescriptors();
    await read(at('good'));
    await expect(read(at('bad'))).rejects.toThrow('mismatched tag');
    await expect(read(at('outer'), { externalEntities: true })).rejects.toThrow('mismatched tag');
    const reader = sax.createParser({ contentHandler: { startElement: () => reader.stop() } });
    await reader[method](at('good'));
    expect(openDescriptors()).toBe(before);

    const file = fileLike('<a></b>');
    await expect(read(file)).rejects.toThrow('mismatched tag');
    expect(file.close).toHaveBeenCalledOnce();
  });

  test('fetches URLs, within bounds', async () => {
    const redirect = (location) => ({ status: 302, headers: { location } });
    const { origin, hits } = await withThreadedServer({
      '/big': `<a>${'é'.repeat(300_000)}</a>`,
      '/moved': redirect('/big'),
      '/loop': redirect('/loop'),
      '/local': redirect(pathToFileURL(withFiles({ doc: XML })('doc')).href),
      '/silent': null,
    });
    await expect(read(`${origin}/loop`)).rejects.toThrow('more than 10 redirects');
    expect(hits()).toBe(11);
    expect(await read(new URL(`${origin}/moved`))).toHaveLength(300_000);
    await expect(read(`${origin}/gone`)).rejects.toThrow(
      `cannot read ${origin}/gone: the server answered with status 404`,
    );
    await expect(read(`${origin}/local`)).rejects.toThrow('redirects to a file: URL');
    await expect(read(`${origin}/silent`, { timeout: 200 })).rejects.toThrow(
      'timed out after 200 ms',
    );
  });
});

test('a stream in a synchronous parse points to parseAsync', () => {
  const stream = createReadStream(new URL(import.meta.url));
  expect(() => sax.parse(stream, {})).toThrow('use parseAsync()');
  stream.destroy();
});

test('prepareInputSource opens a system id against its base, into a new InputSource', () => {
  const at = withFiles({ 'sub/b.xml': XML });
  const given = new sax.InputSource('b.xml');
  const prepared = sax.prepareInputSource(given, at('sub/a.xml'));
  const stream = prepared.getByteStream();
  expect([
    prepared.getSystemId(),
    `${stream.read(3)}`,
    `${stream.read(99)}`,
    stream.read(1).length,
  ]).toEqual([at('sub/b.xml'), '<a>', 'é</a>', 0]);
  stream.close();
  expect([given.getSystemId(), given.getByteStream()]).toEqual(['b.xml', null]);

  const [text, binary] = [fileLike(XML), fileLike(Buffer.from(XML))];
  expect(sax.prepareInputSource(text).getCharacterStream()).toBe(text);
  expect(sax.prepareInputSource(binary).getByteStream()).toBe(binary);
});

test('a large file is read whole while the reads grow, and a size that was chosen stays', async () => {
  const text = Array.from({ length: 300_000 }, (_, i) => `é${i}`).join('');
  const file = withFiles({ 'a.xml': `<a>${text}</a>` })('a.xml');
  const streams = [{}, { encoding: 'utf8' }, { highWaterMark: 70_000 }].map((options) =>
    createReadStream(file, options),
  );
  for (const source of [file, ...streams]) {
    expect((await sax.parseObjectAsync(source)).a === text).toBe(true);
  }
  expect(streams[0].readableHighWaterMark).toBe(512 * 1024);
  expect(streams[2].readableHighWaterMark).toBe(70_000);
});

test('a charset inside a quoted parameter is not that of the response', async () => {
  const type = 'application/soap+xml; action="urn:x;charset=latin1"; charset=utf-8';
  const response = new Response('<a>é</a>', { headers: { 'content-type': type } });
  expect(await sax.parseObjectAsync(response)).toEqual({ a: 'é' });
});
