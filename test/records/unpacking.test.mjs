import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { parseObjectAsync, records, recordsSync } from 'expat-sax';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { cut } from '../support/documents.mjs';
import { isPosix, withFiles } from '../support/system.mjs';

const COUNT = 60_000;
const XML = Buffer.from(
  `<d>${Array.from({ length: COUNT }, (_, i) => `<r>${i} é</r>\n`).join('')}</d>`,
);
const has = (program) => !spawnSync(program, ['--help']).error;
const through = (program, ...args) =>
  execFileSync(program, args, { input: XML, maxBuffer: Infinity });

/** Returns how many records came, all in order, and the error after them. */
async function read(source, options) {
  let count = 0;
  try {
    for await (const text of records(source, 'r', {
      shape: 'compact',
      decompress: true,
      ...options,
    })) {
      if (text !== `${count++} é`) throw new Error(`record ${count} is ${text}`);
    }
  } catch ({ message }) {
    return [count, message];
  }
  return [count];
}

function zipOf(files, ...flags) {
  const cwd = withFiles(files)();
  // With "-" for the archive, zip writes to a pipe, and so puts the sizes behind the data.
  const target = flags.includes('-') ? [] : ['out.zip'];
  const piped = execFileSync('zip', ['-q', ...flags, ...target, ...Object.keys(files)], {
    cwd,
    maxBuffer: Infinity,
  });
  return target.length > 0 ? readFileSync(`${cwd}/out.zip`) : piped;
}

const FILES = { 'README.txt': '<readme>', 'd.xml': XML, 'd.xsd': '<schema/>' };
const PACKERS = {
  plain: [null, () => XML],
  gzip: [null, () => gzipSync(XML)],
  'gzip in members': [null, () => Buffer.concat(cut(XML, [300_001]).map((part) => gzipSync(part)))],
  bzip2: ['bzip2', () => through('bzip2', '-1')],
  xz: ['xz', () => through('xz', '-0')],
  zstd: ['zstd', () => through('zstd')],
  zip: ['zip', () => zipOf(FILES)],
  zip64: ['zip', () => zipOf(FILES, '-fz')],
  'zip as a stream': ['zip', () => zipOf(FILES, '-')],
  'stored zip as a stream': ['zip', () => zipOf(FILES, '-0', '-')],
  'zip of standard input': ['zip', () => through('zip', '-q', '-', '-')],
};

for (const [name, [program, pack]] of Object.entries(PACKERS)) {
  test.skipIf(program && !has(program))(
    `${name} is read whole, and is an error when it is cut`,
    async () => {
      const packed = pack();
      const progress = [];
      const file = withFiles({ packed })('packed');
      expect(await read(file, { onProgress: (now) => progress.push(now) })).toEqual([COUNT]);
      expect(progress.at(-1)).toEqual({ bytes: packed.length, totalBytes: packed.length });
      expect(await read(cut(packed, [1, 2, 30_000]))).toEqual([COUNT]);
      const [count, message] = await read(packed.subarray(0, packed.length * 0.8));
      expect([count < COUNT, count > 0 || program === 'bzip2', message]).toEqual([
        true,
        true,
        expect.stringMatching(/end|unpack/),
      ]);
      expect(await read(packed.subarray(0, -3))).toHaveLength(2);
    },
  );
}

test('a wrong checksum, and bytes after the data, are errors after all the records', async () => {
  const packed = gzipSync(XML);
  expect(await read([packed, Buffer.alloc(9)])).toEqual([COUNT]);
  expect(await read(Buffer.concat([packed, Buffer.from('junk')]))).toEqual([
    COUNT,
    expect.stringContaining('other bytes'),
  ]);
  packed[packed.length - 6] ^= 1;
  expect(await read(packed)).toEqual([COUNT, expect.stringContaining('checksum')]);
});

test.skipIf(!has('zip'))(
  'of a zip, the only XML entry is read, or the one that is named',
  async () => {
    const packed = zipOf({ 'a.xml': '<a/>', 'b.xml': '<b/>' });
    expect(await parseObjectAsync(packed, { decompress: { entry: 'b.xml' } })).toEqual({ b: '' });
    await expect(parseObjectAsync(packed, { decompress: true })).rejects.toThrow(
      '"a.xml" and "b.xml"',
    );
    await expect(parseObjectAsync(packed, { decompress: { entry: 'c' } })).rejects.toThrow(
      'it has "a.xml", "b.xml"',
    );
    expect(await read(zipOf(FILES, '-P', 'secret'))).toEqual([
      0,
      expect.stringContaining('encrypted'),
    ]);
    const stored = zipOf(FILES, '-0');
    stored.write(' ', stored.indexOf('\n</d>'));
    expect(await read(stored)).toEqual([COUNT, expect.stringContaining('checksum')]);
  },
);

test('messages say what to do about an archive', async () => {
  const packed = gzipSync(XML);
  expect(await read(new Response(packed), { decompress: false })).toEqual([
    0,
    expect.stringContaining('`decompress`'),
  ]);
  expect(() => [...recordsSync(packed, 'r', { decompress: true })]).toThrow('use records()');
  expect([...recordsSync(XML, 'r', { decompress: true })]).toHaveLength(COUNT);
  expect(await read(Buffer.from('377abcaf271c0004', 'hex'))).toEqual([
    0,
    expect.stringContaining('7z x -so'),
  ]);
  const tar = Buffer.concat([Buffer.from('dump.xml'), Buffer.alloc(504), XML]);
  expect(await read(gzipSync(tar))).toEqual([0, expect.stringContaining('tar -xOf')]);
});

describe.skipIf(!isPosix)('an unpacking program', () => {
  const ZSTD = Buffer.from('28b52ffd', 'hex');
  function installZstd(script) {
    const at = withFiles(script ? { zstd: `#!/bin/sh\n${script}` } : {});
    if (script) chmodSync(at('zstd'), 0o755);
    vi.stubEnv('PATH', at());
    onTestFinished(() => vi.unstubAllEnvs());
  }

  test('that is missing is named', async () => {
    installZstd(null);
    expect(await read(ZSTD)).toEqual([0, expect.stringContaining('install zstd')]);
  });

  test('that dies is an error, even after a whole document', async () => {
    installZstd('echo "<d><r>0 é</r></d>"; kill -9 $$');
    expect(await read(ZSTD)).toEqual([1, expect.stringContaining('zstd ended with SIGKILL')]);
  });

  test('has ended when the loop has been left', async () => {
    installZstd('echo "<d>"; while echo "<r>$$</r>"; do :; done');
    let id;
    for await (id of records(ZSTD, 'r', { shape: 'compact', decompress: true })) break;
    expect(() => process.kill(Number(id), 0)).toThrow('ESRCH');
  });
});
