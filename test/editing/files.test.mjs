import { readdirSync, readFileSync } from 'node:fs';
import { Readable, Writable } from 'node:stream';
import { edit } from 'expat-sax';
import { expect, test } from 'vitest';
import { inChild, isSanitized, withFiles } from '../support/system.mjs';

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
