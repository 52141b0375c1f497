/** Report elements through `startElementNS` and `endElementNS`, with their prefixes resolved. */
export const featureNamespaces = 'http://xml.org/sax/features/namespaces';
/** With namespaces, also report `xmlns` declarations as attributes. */
export const featureNamespacePrefixes = 'http://xml.org/sax/features/namespace-prefixes';
/** Promise interned names. The expat reader interns them either way. */
export const featureStringInterning = 'http://xml.org/sax/features/string-interning';
/** Check the document against its DTD. Implies reading external entities. */
export const featureValidation = 'http://xml.org/sax/features/validation';
/** Read external general entities, and by default the external DTD too. */
export const featureExternalGes = 'http://xml.org/sax/features/external-general-entities';
/** Read the external DTD and external parameter entities. */
export const featureExternalPes = 'http://xml.org/sax/features/external-parameter-entities';

export const allFeatures: readonly string[] = Object.freeze([
  featureNamespaces,
  featureNamespacePrefixes,
  featureStringInterning,
  featureValidation,
  featureExternalGes,
  featureExternalPes,
]);

/** A `LexicalHandler`, or null. */
export const propertyLexicalHandler = 'http://xml.org/sax/properties/lexical-handler';
/** A `DeclHandler`, or null. */
export const propertyDeclarationHandler = 'http://xml.org/sax/properties/declaration-handler';
/** Recognised, and not supported. */
export const propertyDomNode = 'http://xml.org/sax/properties/dom-node';
/** The source text of the current event. Read-only. */
export const propertyXmlString = 'http://xml.org/sax/properties/xml-string';
/** The encoding that overrides the document's declaration, or null. */
export const propertyEncoding = 'http://www.python.org/sax/properties/encoding';
/** Always null: JavaScript strings need no dictionary. */
export const propertyInterningDict = 'http://www.python.org/sax/properties/interning-dict';

export const allProperties: readonly string[] = Object.freeze([
  propertyLexicalHandler,
  propertyDomNode,
  propertyDeclarationHandler,
  propertyXmlString,
  propertyEncoding,
  propertyInterningDict,
]);
