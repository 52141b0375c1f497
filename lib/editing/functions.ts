// The functions that change a document and keep every other byte.
import type { Output } from '../output/sink';
import type { AsyncSource } from '../sax/input-source';
import type { EditOptions, Rules } from './types';
import defer * as runs from './runs';

/**
 * Returns a string for a string, and bytes for bytes, changed as the rules say.
 *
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
  return runs.editString(xml, rules, options);
}

/**
 * Streams a document from a source to an output, changed as the rules say. The output may be the
 * source's own path, and is then replaced only if all goes well. Rules may return promises.
 *
 * @example
 * await edit('pom.xml', 'pom.xml', { '/project/version': (version) => (version.text = '2.1') });
 */
export function edit(
  source: AsyncSource,
  out: Output,
  rules: Rules,
  options?: EditOptions | null,
): Promise<void> {
  return runs.edit(source, out, rules, options);
}
