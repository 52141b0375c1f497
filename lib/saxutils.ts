// Python's xml.sax.saxutils.
export {
  prepareInputSource,
  prepareInputSource as prepare_input_source,
} from './input/prepare-input-source';
export { escape, quoteattr, unescape } from './saxutils/escape';
export { XMLFilterBase } from './saxutils/xml-filter-base';
export type { GeneratorOptions } from './writing/options';
export { XMLGenerator } from './saxutils/xml-generator';
