// Reads the JSON of `expat-sax xml`.
import { TextDecoder } from 'node:util';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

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
  return JSON.parse(
    text.replace(STRING_OR_NUMBER, (token) => (token[0] === '"' ? token : `"${token}"`)),
  ) as object;
}
