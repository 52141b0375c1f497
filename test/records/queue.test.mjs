// Runs the recipe docs/examples/queue.mjs against a Redis of its own.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import path from 'node:path';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test, vi } from 'vitest';
import { root, withFiles } from '../support/system.mjs';

const hasRedis = !spawnSync('redis-server', ['--version']).error;
if (!hasRedis)
  console.warn('Skipping the recipe for BullMQ, because redis-server is not installed.');

function start(program, args, options) {
  const child = spawn(program, args, { stdio: 'ignore', ...options });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

test.skipIf(!hasRedis)('two workers, of which one is killed, store each row once', async () => {
  const COUNT = 30_000;
  const pages = Array.from(
    { length: COUNT },
    (_, id) => `<page><id>${id}</id><title>t${id}</title></page>`,
  );
  const at = withFiles({
    'dump.xml': `<d>${pages.toSpliced(500, 0, '<page>&</page>').join('\n')}</d>`,
  });
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  start('redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', ''], { cwd: at() });
  const redis = new Redis(port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => redis.disconnect());
  await redis.ping();

  const env = {
    ...process.env,
    REDIS_URL: `redis://127.0.0.1:${port}`,
    RANGE_BYTES: 300_000,
    LOCK_MS: 1000,
  };
  const recipe = (...args) =>
    start(process.execPath, [path.join(root, 'docs/examples/queue.mjs'), ...args], { env });
  const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 2 });
  expect(await once(recipe('list', at('dump.xml')), 'close')).toEqual([0, null]);
  const victim = recipe('work');
  await until(() => redis.hlen('rows'));
  victim.kill('SIGKILL');
  await once(victim, 'close');
  expect(await redis.hlen('rows')).toBeLessThan(COUNT);
  recipe('work');

  await until(
    async () =>
      (await redis.zcard('bull:ranges:completed')) === Number(await redis.get('bull:ranges:id')),
  );
  const rows = (await redis.hvals('rows'))
    .map((row) => JSON.parse(row))
    .sort((a, b) => a.id - b.id);
  expect(rows).toEqual(pages.map((_, id) => ({ id: String(id), title: `t${id}` })));
  expect(await redis.hlen('bad')).toBe(1);
});
