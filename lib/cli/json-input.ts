// Reads the JSON of `expat-sax xml`.
import { TextDecoder } from 'node:util';

/** One pattern for a whole string would overflow the stack at millions of escapes. */
const ESCAPE_QUOTE_OR_NUMBER = /\\.|"|-?\d[\d.eE+-]*/g;

/** A number becomes its own text, because 1.10 or an id of twenty digits would change as a number. */
export async function readJson(chunks: AsyncIterable<Buffer>): Promise<object> {
  const parts: Buffer[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  const bytes = Buffer.concat(parts);
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0
      ? 'utf-16le'
      : bytes[0] === 0xfe || bytes[0] === 0
        ? 'utf-16be'
        : 'utf-8';
  const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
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
