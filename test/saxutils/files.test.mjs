// XMLGenerator with a path: the file is replaced by a whole document, or not at all.
import { execFileSync, spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import { PassThrough, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import * as sax from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { declaration } from '../support/events.mjs';
import {
  canCountDescriptors,
  inChild,
  isPosix,
  openDescriptors,
  withFiles,
} from '../support/system.mjs';

const HEAD = `${declaration('UTF-8')}\n`;
const read = (file) => fs.readFileSync(file, 'utf8');
const descriptors = () => canCountDescriptors && openDescriptors();
const generatorFor = (file) => new sax.XMLGenerator(file, {});

describe.each([
  ['a small document', 3],
  ['one that needs a temporary file', 100_000],
])('%s', (_, rows) => {
  const XML = `<r>${'<row>text é</row>'.repeat(rows)}</r>`;

  test.each(['parse', 'parseAsync'])('is copied onto itself by %s', async (method) => {
    const at = withFiles({ f: XML });
    await sax[method](at('f'), generatorFor(at('f')));
    expect([read(at('f')) === HEAD + XML, fs.readdirSync(at())]).toEqual([true, ['f']]);
  });

  const throughFilter = (source, generator) => {
    const filter = new sax.XMLFilterBase(sax.makeParser());
    filter.setContentHandler(generator);
    filter.parse(source);
  };
  async function* breaksOff() {
    yield XML;
    throw new Error('the connection broke');
  }
  test.each([
    ['a missing source', (out, at) => sax.parseAsync(at('missing'), out), 'ENOENT'],
    ['a source that is cut', (out) => sax.parseString(XML.slice(0, -4), out), 'no element found'],
    ['junk after the root', (out) => sax.parseString(`${XML}junk`, out), 'junk after'],
    ['junk behind a filter', (out) => throughFilter([XML, 'junk'], out), 'junk after'],
    [
      'a broken second document',
      (out) => sax.parseString(`${XML}<b>`, out, { multipleDocuments: true }),
      '<b> is still open',
    ],
    ['a source that fails', (out) => sax.parseAsync(breaksOff(), out), 'connection broke'],
    [
      'a pipeline that fails',
      (out) => pipeline(breaksOff, sax.createWritable(out)),
      'connection broke',
    ],
    [
      'a swallowed error',
      (out) => sax.parseString(XML.slice(0, -4), out, { fatalError() {} }),
      /the document ends while|given up after a failure/,
    ],
  ])('leaves the old file, and nothing else, after %s', async (_, fail, cause) => {
    const at = withFiles({ old: 'old' });
    const before = descriptors();
    for (const name of ['old', 'new']) {
      const generator = generatorFor(at(name));
      await expect((async () => fail(generator, at))()).rejects.toThrow(cause);
    }
    expect([read(at('old')), fs.readdirSync(at()), descriptors()]).toEqual([
      'old',
      ['old'],
      before,
    ]);
  });

  test.runIf(isPosix)('keeps the mode, and symbolic and hard links', () => {
    const at = withFiles({ plain: XML, linked: `${XML}${' '.repeat(99)}`, short: '' });
    fs.chmodSync(at('plain'), 0o640);
    fs.symlinkSync('plain', at('symbolic'));
    fs.symlinkSync('target', at('dangling'));
    fs.linkSync(at('linked'), at('hard'));
    fs.linkSync(at('short'), at('hard-short'));
    for (const name of ['symbolic', 'hard']) sax.parse(at(name), generatorFor(at(name)));
    for (const name of ['dangling', 'hard-short']) sax.parseString(XML, generatorFor(at(name)));
    for (const name of ['plain', 'linked', 'target', 'short'])
      expect(read(at(name)) === HEAD + XML).toBe(true);
    expect(fs.statSync(at('plain')).mode & 0o777).toBe(0o640);
    expect(['symbolic', 'dangling'].map((name) => fs.readlinkSync(at(name)))).toEqual([
      'plain',
      'target',
    ]);
    expect(fs.readdirSync(at())).toHaveLength(8);
  });

  test('is there after feed() without close()', () => {
    const file = withFiles()('f');
    sax.createParser({ contentHandler: generatorFor(file) }).feed(XML);
    expect(read(file) === HEAD + XML).toBe(true);
  });

  test.runIf(isPosix)('goes through a named pipe, which stays one', async () => {
    const pipe = withFiles()('pipe');
    execFileSync('mkfifo', [pipe]);
    const counter = spawn('sh', ['-c', 'wc -c < "$0"', pipe]);
    sax.parseString(XML, generatorFor(pipe));
    expect(Number(await text(counter.stdout))).toBe(Buffer.byteLength(HEAD + XML));
    expect(fs.statSync(pipe).isFIFO()).toBe(true);
  });
});

test('a program that writes by hand gets its file without endDocument(), or with flush()', () => {
  const file = withFiles({ f: 'old' })('f');
  const before = descriptors();
  const generator = generatorFor(file);
  generator.startDocument();
  generator.startElement('log');
  expect(read(file)).toBe('old');
  generator.flush();
  expect(read(file)).toBe(`${HEAD}<log>`);
  generator.endElement('log');
  generator.comment('end');
  expect([read(file), descriptors()]).toEqual([`${HEAD}<log></log><!--end-->`, before]);
});

test('after a failed parse flush() changes nothing, but the program can end the elements', () => {
  const file = withFiles({ f: 'old' })('f');
  const generator = generatorFor(file);
  expect(() => sax.parseString('<a>saved<', generator)).toThrow(sax.SAXParseException);
  generator.flush();
  expect(read(file)).toBe('old');
  generator.endElement('a');
  expect(read(file)).toBe(`${HEAD}<a>saved</a>`);
});

test('the path is that of the start, and an unfinished output goes with the process', () => {
  const at = withFiles({ 'elsewhere/.keep': '' });
  inChild(
    (sax) => {
      process.chdir(process.env.DIRECTORY);
      for (const name of ['finished', 'unfinished']) {
        const generator = new sax.XMLGenerator(name, {});
        generator.startElement('a');
        process.chdir('elsewhere');
        generator.characters('x'.repeat(2e6));
        if (name === 'finished') generator.endElement('a');
        process.chdir('..');
      }
      return null;
    },
    { env: { DIRECTORY: at() } },
  );
  expect(fs.readdirSync(at(), { recursive: true })).toHaveLength(3);
  expect(fs.statSync(at('finished')).size).toBe(2e6 + 7);
});

test('a FileHandle gets bytes, in order, and stays open', async () => {
  const file = withFiles()('f');
  const handle = await open(file, 'w');
  const xml = `<a>${'<b>é</b>'.repeat(9000)}</a>`;
  sax.parseString(xml, new sax.XMLGenerator(handle));
  await handle.close();
  expect(fs.readFileSync(file, 'latin1')).toBe(`${declaration('iso-8859-1')}\n${xml}`);
});

test('a file stream that cannot be opened rejects the parse, also while the source is silent', async () => {
  const missing = () => fs.createWriteStream(withFiles()('no/such/file'));
  await expect(sax.parseAsync(['<a/>'], generatorFor(missing()))).rejects.toThrow('ENOENT');

  const [source, sink] = [new PassThrough(), missing()];
  const outcome = sax.parseAsync(source, generatorFor(sink));
  sink.on('close', () => source.end('<a/>'));
  await expect(outcome).rejects.toThrow('ENOENT');
});

test('a write that fails late rejects the parse, even if the handler returns no waits', async () => {
  class Forgetful extends sax.XMLGenerator {
    flush() {
      super.flush();
    }
    endDocument() {
      super.endDocument();
    }
  }
  const full = new Error('the disk is full');
  for (const sink of [
    { write: () => new Promise((_, reject) => setTimeout(reject, 5, full)) },
    new Writable({ write: (chunk, encoding, done) => setTimeout(done, 5, full) }),
    new Writable({ write: (chunk, encoding, done) => done(full) }),
  ]) {
    await expect(sax.parseAsync(['<a/>'], new Forgetful(sink, {}))).rejects.toBe(full);
  }
});
