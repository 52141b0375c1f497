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

/** What `SAXParseException.code` can be. `APPLICATION` is for one that a program has made. */
export type ErrorCode = ExpatCode | 'LIMIT_EXCEEDED' | 'INVALID' | 'INVALID_SCHEMA' | 'APPLICATION';

/** Expat's texts, for those of its errors that we also find or repair ourselves. */
export const EXPAT_TEXTS = {
  SYNTAX: 'syntax error',
  NO_ELEMENTS: 'no element found',
  INVALID_TOKEN: 'not well-formed (invalid token)',
  UNCLOSED_TOKEN: 'unclosed token',
  PARTIAL_CHAR: 'partial character',
  TAG_MISMATCH: 'mismatched tag',
  DUPLICATE_ATTRIBUTE: 'duplicate attribute',
  JUNK_AFTER_DOC_ELEMENT: 'junk after document element',
  UNDEFINED_ENTITY: 'undefined entity',
  BAD_CHAR_REF: 'reference to invalid character number',
  MISPLACED_XML_PI: 'XML or text declaration not at start of entity',
  UNKNOWN_ENCODING: 'unknown encoding',
  INCORRECT_ENCODING: 'encoding specified in XML declaration is incorrect',
  UNCLOSED_CDATA_SECTION: 'unclosed CDATA section',
  EXTERNAL_ENTITY_HANDLING: 'error in processing external entity reference',
  UNBOUND_PREFIX: 'unbound prefix',
  XML_DECL: 'XML declaration not well-formed',
} as const;

export const STRAY_TEXT = 'there is text outside the root element';
