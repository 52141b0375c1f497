// What is WebAssembly's own. All the other tests run on it too.
import { engine } from 'expat-sax';
import { expect, test } from 'vitest';
import { inChild } from '../support/system.mjs';

test('EXPAT_SAX_ENGINE chooses the engine, and the addon comes first without it', () => {
  const engineWith = (name, flags) =>
    inChild((sax) => sax.engine, { env: { EXPAT_SAX_ENGINE: name }, flags });
  expect([engine, engineWith(''), engineWith('', ['--no-addons'])]).toEqual([
    'wasm',
    'native',
    'wasm',
  ]);
  expect(() => engineWith('native', ['--no-addons'])).toThrow('cannot load its native addon');
  expect(() => engineWith('fast')).toThrow('must be native or wasm');
});

test('a trap ends the parses that are under way, and spoils no later one', () => {
  const outcomes = inChild(
    ({ createParser, parseObject }) => {
      const attempt = (action) => {
        try {
          return action();
        } catch (error) {
          return error.message;
        }
      };
      const options = { recover: true, entities: { e: 'é' }, errorHandler: { warning() {} } };
      const good = () => parseObject('<a k="v">&e;&nbsp;</a>', options);
      const before = good();
      const bystander = createParser();
      bystander.feed('<a>');
      const huge = () => parseObject(`<a k="${'x'.repeat(40e6)}"/>`);
      return [
        before,
        attempt(huge),
        attempt(() => bystander.feed('</a>')),
        good(),
        attempt(huge),
        good(),
      ];
    },
    { flags: ['--wasm-max-mem-pages=500'] },
  );
  const good = { a: { '@k': 'v', '#text': 'é\u00A0' } };
  const trapped = expect.stringContaining('lack of memory');
  expect(outcomes).toEqual([
    good,
    trapped,
    expect.stringContaining('another one'),
    good,
    trapped,
    good,
  ]);
});

test('parsers that are abandoned halfway give their memory back', () => {
  const rounds = inChild(
    async ({ createParser }) => {
      let rounds = 0;
      // Ten rounds need more than all the memory that there is.
      for (; rounds < 40; rounds++) {
        for (let i = 0; i < 20; i++) createParser().feed(`<a k="${'x'.repeat(200_000)}`);
        for (let turn = 0; turn < 3; turn++)
          await new Promise((go) => setTimeout(go, globalThis.gc()));
      }
      return rounds;
    },
    { flags: ['--expose-gc', '--wasm-max-mem-pages=500'] },
  );
  expect(rounds).toBe(40);
});

test('the memory of a huge token is given back once no parse is under way', () => {
  const { before, during, after, results } = inChild(
    async ({ createParser, parseObject }) => {
      const external = async () => {
        for (let turn = 0; turn < 3; turn++)
          await new Promise((go) => setTimeout(go, globalThis.gc()));
        return process.memoryUsage().external;
      };
      const before = await external();
      const bystander = createParser();
      bystander.feed('<a>');
      const results = [parseObject(`<a><!--${'x'.repeat(20e6)}--></a>`)];
      const during = await external();
      bystander.feed('</a>');
      bystander.close();
      return {
        before,
        during,
        after: await external(),
        results: [...results, parseObject('<b>x</b>')],
      };
    },
    { flags: ['--expose-gc'] },
  );
  expect(results).toEqual([{ a: '' }, { b: 'x' }]);
  expect(during).toBeGreaterThan(100e6);
  expect(after - before).toBeLessThan(5e6);
});
