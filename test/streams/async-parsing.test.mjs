import { once } from 'node:events';
import { request } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as sax from 'expat-sax';
import { describe, expect, test, vi } from 'vitest';
import { eventsOf, recorder } from '../support/events.mjs';
import { withServer } from '../support/system.mjs';

const FRONT_ENDS = {
  parseAsync: sax.parseAsync,
  createWritable: (source, handler, options) =>
    pipeline(source, sax.createWritable(handler, options)),
};

/** A stream that never ends. */
function silentAfter(xml) {
  const stream = new PassThrough();
  stream.write(xml);
  return stream;
}

describe.each(Object.entries(FRONT_ENDS))('%s', (_, run) => {
  test('20,000 rows come in order, and the source is not read far ahead', async () => {
    let [sent, received, lead] = [0, 0, 0];
    function* rows() {
      yield '<r>';
      while (sent < 20_000) yield Buffer.from(`<row n="${sent++}"/>`);
      yield '</r>';
    }
    let isInOrder = true;
    await run(Readable.from(rows(), { objectMode: false, highWaterMark: 1024 }), {
      startElement: (name, attrs) =>
        void (isInOrder &&= name === 'r' || attrs.get('n') === `${received++}`),
      async endElement() {
        lead = Math.max(lead, sent - received);
        if (received % 100 === 0) await nextTurn();
      },
    });
    expect([received, isInOrder]).toEqual([20_000, true]);
    expect(lead).toBeLessThan(6000);
  });

  test('every event waits for the promise of the one before', async () => {
    const xml = '<!DOCTYPE r [<!ELEMENT r ANY>]><r xmlns:p="u"><e/><!--c--><![CDATA[t]]><?p?></r>';
    let waiting = 0;
    const overlaps = [];
    const handler = recorder({
      after: () => (overlaps.push(waiting++), nextTurn().then(() => waiting--)),
    });
    await run(Readable.from([xml]), handler, {
      namespaces: true,
      lexicalHandler: handler,
      declarationHandler: handler,
    });
    expect(handler.events.slice(1, -1)).toEqual(eventsOf(xml, { namespaces: true }));
    expect([Math.max(...overlaps), waiting]).toEqual([0, 0]);
  });

  test('settles with the document', async () => {
    await expect(run(Readable.from(['<p/>']), {})).resolves.toBeUndefined();
    await expect(run(Readable.from(['<p>']), {})).rejects.toThrow('<p> is still open');
    await expect(run(Readable.from([]), {})).rejects.toThrow('the input is empty');
  });

  const mine = new Error('mine');
  test.each([
    [
      'a throw',
      () => {
        throw mine;
      },
    ],
    ['a rejection', () => Promise.reject(mine)],
    ['an abort', (controller) => controller.abort(mine)],
    [
      'an abort while a handler waits',
      (controller) => new Promise(() => setImmediate(() => controller.abort(mine))),
    ],
  ])('%s ends the events, and closes the source', async (_, end) => {
    const source = silentAfter('<r><a/><b/>');
    const controller = new AbortController();
    const handler = recorder({ after: ([, name]) => name === 'a' && end(controller) });
    const error = await run(source, handler, { signal: controller.signal }).catch(
      (thrown) => thrown,
    );
    expect(error.cause ?? error).toBe(mine); // a stream wraps the reason in an AbortError
    expect([handler.events.at(-1)[0], handler.events.at(-1)[1], source.destroyed]).toEqual([
      'startElement',
      'a',
      true,
    ]);
  });

  test('an abort ends the wait for a silent source, and so does its failure', async () => {
    const source = silentAfter('<r>');
    await expect(run(source, {}, { signal: AbortSignal.timeout(20) })).rejects.toThrow(/abort/);
    expect(source.destroyed).toBe(true);

    const failing = silentAfter('<r>');
    await expect(run(failing, { startElement: () => void failing.destroy(mine) })).rejects.toBe(
      mine,
    );
  });

  test('a signal that is aborted already lets no event through', async () => {
    const handler = recorder();
    await expect(
      run(silentAfter('<r/>'), handler, { signal: AbortSignal.abort() }),
    ).rejects.toThrow(/abort/);
    expect(handler.events).toEqual([]);
  });

  test('a stanza arrives without more input', async () => {
    const source = new PassThrough();
    const handler = recorder();
    const done = run(source, handler);
    for (const piece of ['<s>', '<message to="someone', '@example', '"/>'])
      await nextTurn(source.write(piece));
    await vi.waitFor(() => expect(handler.events.at(-1)).toEqual(['endElement', 'message']));
    source.end('</s>');
    await done;
  });

  test('one huge buffer lets the event loop turn', async () => {
    let turns = 0;
    const seenIn = new Set();
    let timer = setImmediate(function count() {
      turns++;
      timer = setImmediate(count);
    });
    const huge = Buffer.from(`<r>${'<row/>'.repeat(5e6)}</r>`);
    await run(Readable.from([huge]), { startElement: () => void seenIn.add(turns) });
    clearImmediate(timer);
    expect(seenIn.size).toBeGreaterThan(5);
  });
});

test('stop() resolves quietly, and closes every kind of source', async () => {
  const closed = [];
  const xml = '<r><a/><b/>';
  async function* generator() {
    try {
      yield xml;
      yield '<never/>';
    } finally {
      closed.push('generator');
    }
  }
  const web = new ReadableStream({
    start: (queue) => queue.enqueue(xml),
    cancel: () => void closed.push('web'),
  });
  for (const source of [
    generator(),
    web,
    silentAfter(xml).on('close', () => closed.push('node')),
  ]) {
    const handler = recorder({ after: ([, name]) => name === 'a' && reader.stop() });
    const reader = sax.createParser({ contentHandler: handler });
    await reader.parseAsync(source);
    expect(handler.events.at(-1)).toEqual(['startElement', 'a', []]);
  }
  await vi.waitFor(() => expect(closed).toEqual(['generator', 'web', 'node']));
});

test('a promise in a synchronous parse points to parseAsync', () => {
  expect(() => sax.parseString('<a/>', { async startElement() {} })).toThrow('use parseAsync()');
});

test('a server parses 200 concurrent uploads, some aborted and some malformed', async () => {
  const outcomes = new Map();
  const origin = await withServer(async (incoming, response) => {
    let sum = 0;
    const handler = {
      startElement: (name, attrs) => void (sum += Number(attrs.get('n', 0))),
      endElement: () => (sum % 97 === 0 ? nextTurn() : undefined),
    };
    const outcome = await sax.parseAsync(incoming, handler).then(
      () => `${sum}`,
      (error) => error.code,
    );
    outcomes.set(Number(incoming.url.slice(1)), [outcome, sum]);
    response.end(outcome);
  });

  async function upload(id) {
    const outgoing = request(`${origin}/${id}`, { method: 'POST', agent: false });
    const answer = once(outgoing, 'response');
    answer.catch(() => {}); // of those that are aborted
    outgoing.write('<r>');
    await once(await once(outgoing, 'socket').then(([socket]) => socket), 'connect');
    for (let i = 0; i < 10; i++)
      await new Promise((sent) => outgoing.write(`<v n="${id}">é</v>`.repeat(100), sent));
    if (id % 5 === 1) return void outgoing.destroy();
    outgoing.end(id % 5 === 2 ? '</x>' : '</r>');
    return (await (await answer)[0].toArray()).join('');
  }

  const ids = Array.from({ length: 200 }, (_, id) => id);
  const answers = await Promise.all(ids.map(upload));
  await vi.waitFor(() => expect(outcomes.size).toBe(200), 20_000);
  for (const id of ids) {
    const expected = { 1: 'ECONNRESET', 2: 'TAG_MISMATCH' }[id % 5] ?? `${1000 * id}`;
    if (id % 5 === 1) expect(outcomes.get(id)[0]).toBe(expected);
    else expect([answers[id], outcomes.get(id)]).toEqual([expected, [expected, 1000 * id]]);
  }
});
