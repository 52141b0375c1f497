// Runs one row of `expat-sax bench`, in a process of its own, so that no parser's compiled code or garbage
// affects another. It is sent its Task, and then a number of milliseconds for each turn.
import { pathToFileURL } from 'node:url';
import { countElements, inputOf, Reading, saxesDriver, type Tally } from '../../bench/drivers';
import { referenceParse } from '../../bench/reference';
import { sample } from '../../bench/sampler';
import { parseObject } from '../../objects/functions';
import { parse, parseAsync } from '../../parse';
import type { Options } from '../../reader/options';
import type { Handler } from '../../sax/handlers';
import { messageOf } from '../../sax/printable';
import { loadSchema } from '../../schema/functions';
import { optionsFrom } from '../flags';
import { EVENTS, HANDLER, OBJECTS, PEERS, projectRequire, REFERENCE } from './contenders';
import type { Answer, Task } from './turns';

type Parse = () => unknown;

/** The default export is a handler, a class of them, or a function that returns one. */
async function parseWithHandler(file: string, chunks: Buffer[], options: Options): Promise<Parse> {
  type Exports = { default?: unknown; options?: Options; __esModule?: boolean };
  let exported = (await import(pathToFileURL(file).href)) as Exports;
  if ((exported.default as Exports | null)?.__esModule) exported = exported.default as Exports;
  const given = exported.default;
  const isClass = typeof given === 'function' && /^class\b/.test(String(given));
  const make = (): Handler => {
    if (typeof given !== 'function') return given as Handler;
    return isClass ? new (given as new () => Handler)() : (given as () => Handler)();
  };
  if (Object(given) !== given) {
    throw new Error('the module has no default export that is a handler');
  }
  const all = { ...options, ...exported.options };
  try {
    parse(chunks, make(), all);
    return () => parse(chunks, make(), all);
  } catch {
    // The handler may return promises. Any other fault is thrown again.
    return () => parseAsync(chunks, make(), all);
  }
}

async function prepare({ row, bytes, flags }: Task, tally: Tally): Promise<Parse> {
  const input = inputOf(bytes);
  if (row === REFERENCE) return () => referenceParse(input, tally);
  if (Object.hasOwn(PEERS, row)) {
    const driver = row === 'saxes' && flags.namespaces ? saxesDriver(true) : PEERS[row].driver;
    return driver(projectRequire()(row) as never, input, tally);
  }
  const errorHandler = { warning() {} };
  const schema = flags.schema && loadSchema(flags.schema, { errorHandler });
  const options = { ...optionsFrom(flags), schema, errorHandler };
  if (row === EVENTS) return () => parse(input.chunks, new Reading(tally), options);
  if (row === OBJECTS) return () => parseObject(bytes, options);
  return parseWithHandler(flags.handler as string, input.chunks, options);
}

let current: { run: Parse; size: number };

async function answer(message: Task | number): Promise<Answer> {
  if (typeof message === 'number') {
    return { times: await sample(current.run, current.size, message, 1) };
  }
  const { row, bytes, elements } = message;
  const tally = { elements: 0, length: 0 };
  current = { run: await prepare(message, tally), size: bytes.length };
  const result = await current.run();
  const counted = result === undefined ? tally.elements : countElements(result);
  // The reference is no parser, and our reader gives a handler every element, or throws.
  if (counted === elements || row === REFERENCE || row === HANDLER) return { times: [] };
  return { failure: `it counted ${counted} elements, not ${elements}` };
}

/** When nothing else is left to run, a promise that is still pending can never settle. */
let isAnswering = false;
process.on('beforeExit', () => {
  if (isAnswering) process.send?.({ failure: 'a promise of the handler can never settle' });
  isAnswering = false;
});

process.on('message', (message: Task | number) => {
  isAnswering = true;
  process.channel?.unref();
  void answer(message)
    .catch((error: unknown) => ({ failure: messageOf(error) }))
    .then((result) => {
      isAnswering = false;
      process.channel?.ref();
      process.send?.(result);
    });
});
// A handler may have left a timer or a connection open.
process.on('disconnect', () => process.exit());
