import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { Readable, Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { edit } from 'expat-sax';
import { expect, test, vi } from 'vitest';
import { cli } from '../support/command.mjs';
import { inChild, isPosix, isSanitized, withFiles } from '../support/system.mjs';

const many = `<r>\n${' <a k="1"/>\n'.repeat(200_000)}`;
const rules = { a: (a) => a.setAttribute('k', 2) };

test('edits a file in place', async () => {
  const at = withFiles({ 'a.xml': `${many}</r>` });
  await edit(at('a.xml'), at('a.xml'), rules);
  expect(readFileSync(at('a.xml'), 'utf8') === `${many.replaceAll('1', '2')}</r>`).toBe(true);
});

test.each([
  ['the document is broken', `${many}</x>`, rules, 'mismatched tag'],
  [
    'a rule throws',
    `${many}<b/></r>`,
    { ...rules, b: () => Promise.reject(new Error('no')) },
    'no',
  ],
])('leaves the file as it was if %s', async (_, xml, given, message) => {
  const at = withFiles({ 'a.xml': xml });
  await expect(edit(at('a.xml'), at('a.xml'), given)).rejects.toThrow(message);
  expect(readFileSync(at('a.xml'), 'utf8') === xml).toBe(true);
  expect(readdirSync(at())).toEqual(['a.xml']);
});

test('waits for a slow output, and closes the source if that fails', async () => {
  let taken = 0;
  const source = Readable.from(
    (function* () {
      for (yield '<r>'; ; taken++) yield '<a k="1"/>'.repeat(1000);
    })(),
  );
  const out = new Writable({ write: (_, __, done) => setTimeout(done, 50, new Error('full')) });
  await expect(edit(source, out, rules)).rejects.toThrow('full');
  expect(taken).toBeLessThan(50);
  expect(source.destroyed).toBe(true);
});

test.skipIf(isSanitized)('edits in flat memory', () => {
  const written = inChild(
    async ({ edit }) => {
      const records = Buffer.from(`<a k="1"><b>${'x'.repeat(1000)}</b></a>\n`.repeat(64));
      const source = ['<r>', ...Array(3000).fill(records), '</r>'];
      let length = 0;
      const out = { write: (text) => (length += text.length) };
      await edit(source, out, { a: (a) => a.setAttribute('k', 22) });
      return { length, peak: process.resourceUsage().maxRSS * 1024 };
    },
    { flags: ['--max-old-space-size=48'] },
  );
  expect(written.length).toBe(3000 * 64 * 1022 + 7);
  expect(written.peak).toBeLessThan(150e6);
});

test.runIf(isPosix).each(['link/../c.xml', 'indirect.xml'])(
  'edits the file that the system finds at %s',
  async (path) => {
    const at = withFiles({ 'real/sub/x': '', 'real/c.xml': '<a/>', 'c.xml': 'another file' });
    symlinkSync('real/sub', at('link'));
    symlinkSync('link/../c.xml', at('indirect.xml'));
    await edit(`${at()}/${path}`, `${at()}/${path}`, rules);
    expect(readFileSync(at('c.xml'), 'utf8')).toBe('another file');
    expect(readFileSync(at('real/c.xml'), 'utf8')).toBe('<a k="2"/>');
  },
);

test('the output may be a file: URL in a string', async () => {
  const at = withFiles();
  await edit(['<a/>'], pathToFileURL(at('a b.xml')).href, rules);
  expect(readFileSync(at('a b.xml'), 'utf8')).toBe('<a k="2"/>');
});

test('a signal ends the last wait for a stalled output', async () => {
  const stalled = new Writable({ write() {} });
  await expect(
    edit(['<a/>'], stalled, rules, { signal: AbortSignal.timeout(100) }),
  ).rejects.toMatchObject({ name: 'TimeoutError' });
}, 5000);

test.runIf(isPosix).each(['SIGINT', 'SIGTERM', 'SIGHUP'])(
  'the command removes its temporary file at %s',
  async (signal) => {
    const at = withFiles({ 'a.xml': `<r>${many.slice(3).repeat(20)}</r>` });
    const args = [cli, 'edit', at('a.xml'), '--in-place', '--set', 'a/@k=2'];
    const child = spawn(process.execPath, args);
    const exit = once(child, 'exit');
    await vi.waitUntil(() => readdirSync(at()).length === 2, { interval: 2, timeout: 60_000 });
    child.kill(signal);
    expect(await exit).toEqual([null, signal]);
    expect(readdirSync(at())).toEqual(['a.xml']);
  },
);
