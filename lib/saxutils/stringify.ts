// Implements `stringify`: checks its options, and makes one document of the serializer's pieces.
import { SAXException } from '../sax/exceptions';
import { checkPrefixes } from '../sax/prefixes';
import { checkOptions, STRINGIFY_CHECKS, unitOf, type StringifyOptions } from './generator-options';
import { Serializer } from './serializer';

export function stringify(value: object, options?: StringifyOptions | null): string {
  const { indent, invalidCharacters, declaration, prefixes, fragment } = checkOptions(
    options ?? {},
    STRINGIFY_CHECKS,
  );
  const unit = unitOf(indent);
  const pieces = new Serializer({
    unit,
    replacesInvalid: invalidCharacters === 'replace',
    prefixes: prefixes && prefixes !== 'none' ? checkPrefixes(prefixes) : null,
    declaresPrefixes: true,
  }).serialize(value, unit ? '\n' : null);

  const hasText = pieces.some(({ isText }) => isText);
  if (
    (hasText || pieces.length !== 1) &&
    !fragment &&
    (value as { name?: unknown }).name !== '#fragment'
  ) {
    const found = hasText ? 'text outside the root' : `${pieces.length} elements at the top`;
    throw new SAXException(
      `cannot write XML: a document has one root element, but the value has ${found}; the \`fragment\` option allows that`,
    );
  }
  const start = declaration
    ? `<?xml version="1.0" encoding="UTF-8"?>${pieces.length === 1 && !hasText ? '\n' : ''}`
    : '';
  return start + pieces.map(({ markup }) => markup).join(unit && !hasText ? '\n' : '');
}
