// Python's xml.sax.handler.
export * from './sax/features';
export * from './sax/python-features';
export type { Handler } from './sax/handlers';
export {
  ContentHandler,
  DeclHandler,
  DTDHandler,
  EntityResolver,
  ErrorHandler,
  LexicalHandler,
} from './sax/handlers';
