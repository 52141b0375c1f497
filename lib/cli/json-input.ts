// Reads the JSON of `expat-sax xml`.
import { buffer } from 'node:stream/consumers';
import { TextDecoder } from 'node:util';

/** One pattern for a whole string would overflow the stack at millions of escapes. */
const ESCAPE_QUOTE_OR_NUMBER = /\\.|"|-?\d[\d.eE+-]*/g;

function decoderFor(bytes: Buffer): TextDecoder {
  const isLittle = bytes[0] === 0xff || bytes[1] === 0;
  const encoding = isLittle
    ? 'utf-16le'
    : bytes[0] === 0xfe || bytes[0] === 0
      ? 'utf-16be'
      : 'utf-8';
  return new TextDecoder(encoding, { fatal: true });
}

export async function readJson(chunks: AsyncIterable<Buffer>): Promise<object> {
  const bytes = await buffer(chunks);
  return parseJson(decoderFor(bytes).decode(bytes));
}

/** Yields the lines of each chunk together, which saves a promise for each. */
export async function* readLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  let decoder: TextDecoder | undefined;
  let unfinished = '';
  for await (const chunk of chunks) {
    const lines = (decoder ??= decoderFor(chunk)).decode(chunk, { stream: true }).split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    yield lines;
  }
  yield [unfinished + (decoder?.decode() ?? '')];
}

/** A number becomes its own text, because 1.10 or an id of twenty digits would change as a number. */
export function parseJson(text: string): object {
  try {
    JSON.parse(text);
  } catch (cause) {
    throw new Error(`this is not JSON: ${(cause as Error).message}`, { cause });
  }
  return JSON.parse(quoteNumbers(text)) as object;
}

function quoteNumbers(json: string): string {
  let quoted = '';
  let from = 0;
  let isInString = false;
  for (const { 0: token, index } of json.matchAll(ESCAPE_QUOTE_OR_NUMBER)) {
    if (token === '"') isInString = !isInString;
    else if (!isInString) {
      quoted += `${json.slice(from, index)}"${token}"`;
      from = index + token.length;
    }
  }
  return quoted + json.slice(from);
}
