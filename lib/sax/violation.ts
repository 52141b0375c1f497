/** The ways in which a document can break its schema. The manual says what each has found and expected. */
export type ViolationKind =
  | 'unexpectedElement'
  | 'missingElement'
  | 'unexpectedAttribute'
  | 'missingAttribute'
  | 'unexpectedText'
  | 'type'
  | 'enumeration'
  | 'pattern'
  | 'fixed'
  | 'length'
  | 'minLength'
  | 'maxLength'
  | 'totalDigits'
  | 'fractionDigits'
  | 'minInclusive'
  | 'minExclusive'
  | 'maxInclusive'
  | 'maxExclusive'
  | 'xsiType'
  | 'nil'
  | 'duplicate'
  | 'reference'
  | 'keyField';

/** The facts of a violation of a schema, from which a program can word a message in any language. */
export interface Violation {
  /** Which rule of the schema is broken. */
  readonly kind: ViolationKind;
  /** The name or the value that the document has, or null if something is missing. */
  readonly found: string | null;
  /** What the schema asks for: names, values, patterns, or the one bound of a facet. It may be empty. */
  readonly expected: readonly string[];
}
