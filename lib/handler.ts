// Python's xml.sax.handler.
export * from './sax/features';
export * from './sax/python-features';
export {
  ContentHandler,
  DeclHandler,
  DTDHandler,
  EntityResolver,
  ErrorHandler,
  LexicalHandler,
} from './sax/handlers';
