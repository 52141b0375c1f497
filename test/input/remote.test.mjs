import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { pathToFileURL } from 'node:url';
import * as sax from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { recorder } from '../support/events.mjs';
import { root, withFiles, withThreadedServer } from '../support/system.mjs';

describe.each(['parse', 'parseAsync'])('%s', (method) => {
  const run = async (...args) => sax[method](...args);

  test('a resolver that only repeats a remote document does not open a local file for it', async () => {
    const secret = pathToFileURL(withFiles({ secret: 'SECRET' })('secret'));
    const { origin } = await withThreadedServer({
      '/': `<!DOCTYPE r [<!ENTITY e SYSTEM "${secret}">]><r>&e;</r>`,
    });
    class Resolver extends sax.EntityResolver {
      resolveEntity(...ids) {
        return super.resolveEntity(...ids);
      }
    }
    await expect(
      run(origin, {}, { externalEntities: true, entityResolver: new Resolver() }),
    ).rejects.toThrow('a remote document may not read a local file');
  });

  test('no error shows the password of a URL', async () => {
    const { origin } = await withThreadedServer({});
    const url = `${origin.replace('//', '//user:s3cret@')}/a.xml`;
    for (const [source, options] of [
      [url],
      [url.replace('http', 'ftp')],
      [['<a>'], { systemId: url }],
      [[`<!DOCTYPE a SYSTEM "${url}"><a/>`], { externalEntities: true }],
    ]) {
      const error = inspect(await run(source, {}, options).catch((thrown) => thrown));
      expect([error.includes('user:***@'), error.includes('s3cret')]).toEqual([true, false]);
    }
  });

  test('a redirect in raw UTF-8 is encoded once', async () => {
    const location = Buffer.from('/café.xml').toString('latin1');
    const { origin } = await withThreadedServer({
      '/': { status: 302, headers: { location } },
      '/caf%C3%A9.xml': '<a>found</a>',
    });
    const handler = recorder();
    await run(origin, handler);
    expect(handler.events[2]).toEqual(['characters', 'found']);
  });
});

test('descriptor 0 is read from a slow pipe that process.stdin has made non-blocking', async () => {
  const script =
    "process.stdin; require('expat-sax').parseAsync(0, { startElement: (name) => console.log(name) })";
  const child = spawn(process.execPath, ['-e', script], { cwd: root });
  child.stdin.write('<r>');
  let output = '';
  for await (const line of child.stdout) {
    if (output === '') void sleep(50).then(() => child.stdin.end('<a/></r>'));
    output += line;
  }
  expect(output).toBe('r\na\n');
});
