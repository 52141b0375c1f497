// Prints the kilobytes of RSS that an open stream takes, before and after a burst:
// node --expose-gc open-streams.mjs PARSER
import { createRequire } from 'node:module';
import { setTimeout } from 'node:timers/promises';
import { ours } from './contenders.mjs';
import { orders, stanza } from './generated.mjs';

const STREAMS = 5000;
const load = createRequire(import.meta.url);

/** @type {Record<string, () => (chunk: Buffer) => unknown>} each opens a stream */
const OPENERS = {
  'expat-sax'() {
    const reader = ours().createParser({ namespaces: true, contentHandler: {} });
    return (chunk) => reader.feed(chunk);
  },
  saxes() {
    const parser = new (load('saxes').SaxesParser)({ xmlns: true });
    return (chunk) => parser.write(chunk.toString());
  },
  'node-expat'() {
    const parser = new (load('node-expat').Parser)();
    return (chunk) => parser.write(chunk);
  },
};

async function kilobytes() {
  for (let i = 0; i < 3; i++) await setTimeout(50, globalThis.gc?.());
  return process.memoryUsage.rss() / 1e3;
}

const start = Buffer.from(`<stream xmlns="urn:example:stream">${stanza()}${stanza().slice(0, 40)}`);
const burst = Buffer.from(`${stanza().slice(40)}${orders(56)}`);
function open() {
  const write = OPENERS[process.argv[2]]();
  write(start);
  return write;
}

// The code and V8's young generation grow to their size first.
for (let i = 0; i < 300; i++) open()(burst);
const before = await kilobytes();
const streams = Array.from({ length: STREAMS }, open);
const opened = await kilobytes();
for (const write of streams) write(burst);
console.log(
  JSON.stringify([opened, await kilobytes()].map((size) => (size - before) / streams.length)),
);
