/** The values of `SAXParseException.code` for expat's errors, in the order of its XML_Error. */
export const EXPAT_CODES = [
  'NONE', 'NO_MEMORY', 'SYNTAX', 'NO_ELEMENTS', 'INVALID_TOKEN', 'UNCLOSED_TOKEN', 'PARTIAL_CHAR',
  'TAG_MISMATCH', 'DUPLICATE_ATTRIBUTE', 'JUNK_AFTER_DOC_ELEMENT', 'PARAM_ENTITY_REF',
  'UNDEFINED_ENTITY', 'RECURSIVE_ENTITY_REF', 'ASYNC_ENTITY', 'BAD_CHAR_REF', 'BINARY_ENTITY_REF',
  'ATTRIBUTE_EXTERNAL_ENTITY_REF', 'MISPLACED_XML_PI', 'UNKNOWN_ENCODING', 'INCORRECT_ENCODING',
  'UNCLOSED_CDATA_SECTION', 'EXTERNAL_ENTITY_HANDLING', 'NOT_STANDALONE', 'UNEXPECTED_STATE',
  'ENTITY_DECLARED_IN_PE', 'FEATURE_REQUIRES_XML_DTD', 'CANT_CHANGE_FEATURE_ONCE_PARSING',
  'UNBOUND_PREFIX', 'UNDECLARING_PREFIX', 'INCOMPLETE_PE', 'XML_DECL', 'TEXT_DECL', 'PUBLICID',
  'SUSPENDED', 'NOT_SUSPENDED', 'ABORTED', 'FINISHED', 'SUSPEND_PE', 'RESERVED_PREFIX_XML',
  'RESERVED_PREFIX_XMLNS', 'RESERVED_NAMESPACE_URI', 'INVALID_ARGUMENT', 'NO_BUFFER',
  'AMPLIFICATION_LIMIT_BREACH',
] as const; // prettier-ignore

export type ExpatCode = (typeof EXPAT_CODES)[number];

/** Expat's texts, for those of its errors that we also find ourselves. */
export const EXPAT_TEXTS = {
  INVALID_TOKEN: 'not well-formed (invalid token)',
  UNDEFINED_ENTITY: 'undefined entity',
  UNKNOWN_ENCODING: 'unknown encoding',
  INCORRECT_ENCODING: 'encoding specified in XML declaration is incorrect',
  EXTERNAL_ENTITY_HANDLING: 'error in processing external entity reference',
  XML_DECL: 'XML declaration not well-formed',
} as const;

/** Expat has no code for it: depending on what follows, it is a syntax error or an invalid token. */
export const STRAY_TEXT = 'there is text outside the root element; `fragment` allows that';
