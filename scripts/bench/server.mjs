// Answers each upload with the number of its elements: server.mjs PARSER ANSWER_WITHOUT_PARSING
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { listeners, Reading } from '../../dist/bench.js';
import { ours } from './contenders.mjs';

/** @type {Record<string, import('node:http').RequestListener>} */
const LISTENERS = {
  async 'expat-sax'(request, response) {
    const tally = { elements: 0, length: 0 };
    await parseAsync(request, new Reading(tally));
    response.end(`${tally.elements}`);
  },
  'no parsing'(request, response) {
    request.resume().on('end', () => response.end(process.argv[3]));
  },
  saxes(request, response) {
    const tally = { elements: 0, length: 0 };
    const { start, text } = listeners(tally);
    const parser = new SaxesParser();
    parser.on('opentag', (/** @type {{ attributes: never }} */ tag) => start(tag.attributes));
    parser.on('text', text);
    request.setEncoding('utf8').on('data', (chunk) => parser.write(chunk));
    request.on('end', () => parser.close() && response.end(`${tally.elements}`));
  },
};

const { parseAsync } = ours();
const { SaxesParser } = createRequire(import.meta.url)('saxes');
const server = createServer(LISTENERS[process.argv[2]]).listen(0, '127.0.0.1', () => {
  process.send?.(/** @type {import('node:net').AddressInfo} */ (server.address()).port);
});
process.on('disconnect', () => process.exit());
