// Python's xml.sax.xmlreader.
export { IncrementalParser } from './input/incremental-parser';
export { AttributesImpl, AttributesNSImpl } from './sax/attributes';
export type { NSName } from './sax/attributes';
export { InputSource } from './sax/input-source';
export type { AsyncSource, Chunk, FileLike, Source } from './sax/input-source';
export { Locator } from './sax/locator';
export { XMLReader } from './sax/xml-reader';
