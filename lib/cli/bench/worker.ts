// Runs one row of `expat-sax bench`, in a process of its own, so that no parser's compiled code or garbage
// affects another.
import { pathToFileURL } from 'node:url';
import { countElements, inputOf, Reading, saxesDriver, type Tally } from './drivers';
import { referenceParse } from './reference';
import { serve } from './sampler';
import { parseObject } from '../../objects/api';
import { parse, parseAsync } from '../../parse';
import type { Options } from '../../reader/options';
import type { Handler } from '../../sax/handlers';
import { loadSchema } from '../../schema/api';
import { optionsFrom, type Flags } from '../flags';
import { EVENTS, OBJECTS, PEERS, projectRequire, REFERENCE } from './contenders';

interface Task {
  row: string;
  bytes: Buffer;
  flags: Flags;
}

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

serve(async (task: Task) => {
  const tally = { elements: 0, length: 0 };
  const count = (result: unknown): number =>
    result === undefined ? tally.elements : countElements(result);
  return { run: await prepare(task, tally), bytes: task.bytes.length, count };
});
