// What a service sees: requests a second on loopback.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { fileURLToPath } from 'node:url';
import { order, orders } from './generated.mjs';
import { quantile } from '../../dist/bench.js';

const CONNECTIONS = 16;
const MILLISECONDS = 1500;
/** With small bodies, a server's speed still rises for about so long. */
const WARM_UP_MILLISECONDS = 3500;

/** @param {string} body */
const elementsIn = (body) => `${body.match(/<\w/g)?.length}`;

/** @param {string} name */
const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

/**
 * With raw sockets, because Node's HTTP client is slower than the server.
 * @param {number} port
 * @param {string} body
 * @param {number} milliseconds
 * @returns {Promise<number>} requests a second
 */
async function load(port, body, milliseconds) {
  const request = Buffer.from(
    `POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
  );
  const expected = `\r\n\r\n${elementsIn(body)}`;
  const start = performance.now();
  let answers = 0;
  async function client() {
    const socket = connect(port, '127.0.0.1').setEncoding('latin1');
    socket.write(request);
    for await (const answer of socket) {
      if (!answer.endsWith(expected))
        throw new Error(`the server answered ${JSON.stringify(answer)}`);
      answers++;
      if (performance.now() > start + milliseconds) return;
      socket.write(request);
    }
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
  return (1000 * answers) / (performance.now() - start);
}

/** @type {(parser: string, body: string) => Promise<[first: number, warm: number]>} */
async function serve(parser, body) {
  const server = fork(beside('server.mjs'), [parser, elementsIn(body)]);
  try {
    const [port] = await once(server, 'message');
    const first = await load(port, body, 1000);
    await load(port, body, WARM_UP_MILLISECONDS);
    return [first, await load(port, body, MILLISECONDS)];
  } finally {
    server.kill();
  }
}

/** @param {number} rounds */
export async function measureService(rounds) {
  console.error('Measuring a service');
  const rows = [];
  for (const [size, body] of Object.entries({ '1 KB': order(), '100 KB': orders(115) })) {
    /** @type {Record<string, number[][]>} */
    const samples = { 'expat-sax': [], saxes: [], 'no parsing': [] };
    await serve('no parsing', body); // The client has to warm up too.
    for (let round = 0; round < rounds; round++) {
      for (const parser in samples) samples[parser].push(await serve(parser, body));
    }
    const labels = [
      `Requests in the first second, ${size} bodies`,
      `Requests a second, ${size} bodies`,
    ];
    for (const [i, label] of labels.entries()) {
      const medians = Object.entries(samples).map(([parser, all]) => [
        parser,
        quantile(
          all.map((sample) => sample[i]),
          0.5,
        ),
      ]);
      rows.push({ label, values: Object.fromEntries(medians) });
    }
  }
  return rows;
}
