import { expect, test } from 'vitest';
import { inChild, isSanitized } from '../support/system.mjs';

// UPLOADS=100000 makes it a soak test.
const UPLOADS = Number(process.env.UPLOADS ?? 6000);

test(
  'a server answers good and bad uploads over HTTP/1 and HTTP/2, in flat memory',
  { timeout: 900_000 },
  () => {
    const { wrong, answered, early, late } = inChild(
      async (sax, require) => {
        const { connectTo } = require('./test/support/http.mjs');
        const total = Number(process.env.UPLOADS);
        async function listener(request, response) {
          let rows = 0;
          const handler = { startElement: (name) => void (rows += name === 'row') };
          const options = { limits: { documentBytes: 200_000 } };
          response.end(
            await sax.parseAsync(request, handler, options).then(
              () => `${rows}`,
              (error) => error.code,
            ),
          );
        }
        const rows = (i) => `<row n${i}="é">text</row>`.repeat(i % 50);
        const kinds = [
          (i) => [`<r>${rows(i)}</r>`, `${i % 50}`],
          (i) => [`<!DOCTYPE r [<!ENTITY e "<row/>">]><r>${rows(i)}&e;</r>`, `${(i % 50) + 1}`],
          (i) => [`<r>${rows(i)}</x>${rows(i)}`, 'TAG_MISMATCH'],
          (i) => [`${'<a>'.repeat(i % 2000)}<${'n'.repeat(33_000 >> (i % 11))}>`, 'NO_ELEMENTS'],
          (i) => [Buffer.from(`<r>${rows(i)}\xFF</r>`, 'latin1'), 'INVALID_TOKEN'],
          (i) =>
            i % 100 < 2
              ? [`<r>${'<row/>'.repeat(50_000)}</r>`, 'LIMIT_EXCEEDED']
              : ['', 'NO_ELEMENTS'],
          (i) => [`<r xmlns="urn:${i}"/>`, '0'],
        ];
        const peers = await Promise.all([1, 2].map((version) => connectTo(version, listener)));
        const result = { wrong: [], answered: 0 };
        const used = () => (globalThis.gc(), process.memoryUsage.rss());
        let next = 0;
        async function client() {
          for (let i; (i = next++) < total;) {
            if (i === total / 2) result.early = used();
            const [xml, expected] = kinds[i % kinds.length](i);
            const { body, answer } = peers[i % 2].upload();
            body.end(xml);
            if ((await answer()) !== expected) result.wrong.push(i);
            result.answered++;
          }
        }
        await Promise.all(Array.from({ length: 16 }, client));
        result.late = used();
        for (const peer of peers) peer.close();
        return result;
      },
      { flags: ['--expose-gc', '--max-semi-space-size=4'], env: { UPLOADS } },
    );
    expect([wrong, answered]).toEqual([[], UPLOADS]);
    if (!isSanitized) expect(late - early).toBeLessThan(25e6);
    if (process.env.UPLOADS) console.log({ early, late });
  },
);
