// The command `expat-sax xml`, for one JSON value or for JSON Lines.
import { messageOf, quote } from '../messages/printable';
import type { Options } from '../reader/options';
import type { InputSource } from '../sax/input-source';
import type { StringifyOptions } from '../writing/options';
import { stringify } from '../writing/stringify';
import { isName } from '../xml/syntax';
import { prefixesFrom, type Flags } from './flags';
import { bytesOf } from './input-file';
import { parseJson, readJson, readLines } from './json-input';
import { keyOptionsFrom } from './object-flags';
import type { Printer } from './printer';

export function prepareXml(
  flags: Flags,
  printer: Printer,
): (source: InputSource, options: Options) => Promise<void> {
  const { root, 'invalid-characters': invalidCharacters = 'throw' } = flags;
  prefixesFrom(flags); // This throws for a wrong one.
  if (flags['validate-at']) throw new Error('xml takes no --validate-at');
  if (invalidCharacters !== 'throw' && invalidCharacters !== 'replace') {
    throw new Error('--invalid-characters takes "replace" or "throw"');
  }
  const names = root?.split('/') ?? [];
  if (names.length > 2 || !names.every(isName)) {
    throw new Error(`--root takes NAME or NAME/ITEM, not ${quote(root ?? '')}`);
  }

  return async (source, given) => {
    const { schema, fragment, errorHandler } = given;
    const options: StringifyOptions = {
      ...keyOptionsFrom(flags, schema),
      ...{ schema, fragment, errorHandler, invalidCharacters, keepOrder: flags['keep-order'] },
      shape: flags.shape as StringifyOptions['shape'],
    };
    const chunks = bytesOf(source, given);
    if (root !== undefined) {
      return writeLines(chunks, names, { ...options, fragment: !schema }, printer);
    }
    await printer.printXml(stringify(await readJson(chunks), options) + (fragment ? '' : '\n'));
  };
}

/** After an error the root has no end tag, so that nobody takes the output for whole. */
async function writeLines(
  chunks: AsyncIterable<Buffer>,
  [root, item]: string[],
  options: StringifyOptions,
  printer: Printer,
): Promise<void> {
  let number = 0;
  await printer.printXml(`<${root}>\n`);
  for await (const lines of readLines(chunks)) {
    for (const line of lines) {
      number++;
      if (line.trim() === '') continue;
      try {
        const value = parseJson(line);
        const wait = printer.printXml(`${stringify(item ? { [item]: value } : value, options)}\n`);
        if (wait) await wait;
      } catch (cause) {
        throw new Error(`line ${number}: ${messageOf(cause)}`, { cause });
      }
    }
  }
  await printer.printXml(`</${root}>\n`);
}
