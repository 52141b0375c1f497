// The functions that change a document and keep every other byte.
import type { Output } from '../output/sink';
import type { AsyncSource } from '../sax/input-source';
import type { EditOptions, Rules } from './types';
import defer * as pipeline from './pipeline';

/**
 * Changes a document as the rules say, and keeps every other byte. It returns a string for a string, and
 * bytes for bytes.
 *
 * @param rules For each path, a function that gets the whole element, or `{ startTag(tag) {} }`.
 * @throws SAXParseException for a malformed document, or a change that cannot be written.
 * @throws TypeError for an unknown option, or one of the wrong type.
 * @example
 * editString('<a k="1"/>', { a: (a) => a.setAttribute('k', 2) }); // '<a k="2"/>'
 */
export function editString(xml: string, rules: Rules, options?: EditOptions | null): string;
export function editString(
  xml: Uint8Array | ArrayBuffer,
  rules: Rules,
  options?: EditOptions | null,
): Buffer;
export function editString(
  xml: string | Uint8Array | ArrayBuffer,
  rules: Rules,
  options?: EditOptions | null,
): string | Buffer;
export function editString(
  xml: string | Uint8Array | ArrayBuffer,
  rules: Rules,
  options?: EditOptions | null,
): string | Buffer {
  return pipeline.editString(xml, rules, options);
}

/**
 * Streams a document from a source to an output, changed as the rules say. The output may be the
 * source's own path, and is then replaced only if all goes well. Rules may return promises.
 *
 * @param out A path, a descriptor, a stream, or an object with `write`.
 * @param rules For each path, a function that gets the whole element, or `{ startTag(tag) {} }`.
 * @returns A promise that rejects with a `SAXParseException` for a malformed document or a change that cannot
 * be written, or with the error of the source, a rule or the output.
 * @example
 * await edit('pom.xml', 'pom.xml', { '/project/version': (version) => (version.text = '2.1') });
 */
export function edit(
  source: AsyncSource,
  out: Output,
  rules: Rules,
  options?: EditOptions | null,
): Promise<void> {
  return pipeline.edit(source, out, rules, options);
}
