// Builds the SAXParseExceptions of a document. Loaded with the first error.
import { SAXParseException } from '../sax/exceptions';
import type { Locator } from '../sax/locator';
import type { Notice } from './dispatcher';
import { EXPAT_CODES, EXPAT_TEXTS } from './error-codes';
import { explain, explainUndeclared } from './explanations';
import { describeExcess, NATIVE_LIMITS } from './limits';
import type { Limits } from './limits';
import type { DocumentLocator } from './locator';

/** The addon always keeps this much, so a message does not depend on where chunks were cut. */
const REACH = 256;

export function limitError(
  name: keyof Limits,
  limits: Limits,
  locator: Locator,
  text = 'limit exceeded',
): SAXParseException {
  const explanation = describeExcess(name, limits);
  return new SAXParseException(text, null, locator, { code: 'LIMIT_EXCEEDED', explanation });
}

/** An error that we have found, in expat's words. */
export function ownError(
  code: keyof typeof EXPAT_TEXTS,
  explanation: string,
  locator: DocumentLocator,
  cause: unknown = null,
): SAXParseException {
  const [before, after] = locator.getContext(REACH).map(String);
  const details = { code, explanation, excerpt: { before, after } };
  return new SAXParseException(EXPAT_TEXTS[code], cause, locator, details);
}

export function droppedEntityWarning(name: string, locator: DocumentLocator): SAXParseException {
  const explanation = `left out of an attribute value, because ${explainUndeclared(name)}`;
  return ownError('UNDEFINED_ENTITY', explanation, locator);
}

/** For the Error event of a batch. */
export function nativeError(
  { value, fields: [text, openElement, undeclared] }: Notice,
  limits: Limits,
  locator: DocumentLocator,
): SAXParseException {
  if (text === null) return limitError(NATIVE_LIMITS[-value - 1], limits, locator);
  const code = EXPAT_CODES[value] ?? 'UNEXPECTED_STATE';
  if (code === 'AMPLIFICATION_LIMIT_BREACH') {
    return limitError('amplification', limits, locator, text);
  }
  // Expat reports its guard on allocations as it would a failed malloc().
  if (code === 'NO_MEMORY') return limitError('allocationAmplification', limits, locator, text);

  const [beforeBytes, afterBytes] = locator.getContext(REACH);
  const excerpt = { before: beforeBytes.toString(), after: afterBytes.toString() };
  const opening = beforeBytes.length < REACH ? Buffer.concat([beforeBytes, afterBytes]) : null;
  const undeclaredEntity = undeclared || (/^&([^;]+);/.exec(excerpt.after)?.[1] ?? '');
  const scene = { ...excerpt, afterBytes, opening, openElement, undeclaredEntity };
  const details = { code, explanation: explain(code, scene), excerpt };
  return new SAXParseException(text, null, locator, details);
}
