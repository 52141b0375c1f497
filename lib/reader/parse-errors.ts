// Builds the SAXParseExceptions of a document. Loaded with the first error.
import { Phase, State } from '../engine/binding';
import type { DecodingFailure } from '../input/detect-encoding';
import { SAXParseException } from '../sax/exceptions';
import type { PrintCounter } from '../sax/exceptions';
import type { Locator } from '../sax/locator';
import type { Notice } from './dispatcher';
import type { DocumentParser } from './document-parser';
import { EXPAT_CODES, EXPAT_TEXTS } from '../sax/error-codes';
import { explain } from './explanations';
import type { ErrorFacts } from './explanations';
import { explainFormat } from './formats';
import { hintsFor, RECOVER_HINT } from './hints';
import { describeExceededLimit, NATIVE_LIMITS } from './limits';
import type { Limits } from './limits';
import type { DocumentLocator } from './locator';

export { RECOVER_HINT };
export type OwnCode = keyof typeof EXPAT_TEXTS;

/** The engine always keeps this much, so a message does not depend on where chunks were cut. */
const REACH = 256;

export function limitError(
  name: keyof Limits,
  limits: Limits,
  locator: Locator,
  text = 'limit exceeded',
): SAXParseException {
  const explanation = describeExceededLimit(name, limits);
  return new SAXParseException(text, null, locator, { code: 'LIMIT_EXCEEDED', explanation });
}

/** An error that we have found, in expat's words. */
export function ownError(
  code: OwnCode,
  explanation: string,
  locator: DocumentLocator,
  { cause = null, printCounter }: { cause?: unknown; printCounter?: PrintCounter } = {},
): SAXParseException {
  const [before, after] = locator.getContext(REACH).map(String);
  const details = { code, explanation, excerpt: { before, after }, printCounter };
  return new SAXParseException(EXPAT_TEXTS[code], cause, locator, details);
}

export function decodingError(
  { code, explanation, advice }: DecodingFailure,
  { locator }: DocumentParser,
): SAXParseException {
  // For an unknown encoding `recover` could only guess.
  const hint = code !== 'UNKNOWN_ENCODING' && RECOVER_HINT;
  return ownError(code, [explanation, advice, hint].filter(Boolean).join('; '), locator);
}

/** For the Error event of a batch. */
export function nativeError(
  { value, fields: [text, openElement, undeclared] }: Notice,
  { settings, locator, engine: { state } }: DocumentParser,
): SAXParseException {
  const { limits } = settings;
  if (text === null) return limitError(NATIVE_LIMITS[-value - 1], limits, locator);
  const code = EXPAT_CODES[value] ?? 'UNEXPECTED_STATE';
  if (code === 'AMPLIFICATION_LIMIT_BREACH') {
    return limitError('amplification', limits, locator, text);
  }
  // Expat reports its guard on allocations as it would a failed malloc().
  if (code === 'NO_MEMORY') return limitError('allocationAmplification', limits, locator, text);

  const [beforeBytes, afterBytes] = locator.getContext(REACH);
  const excerpt = { before: beforeBytes.toString(), after: afterBytes.toString() };
  const phase: Phase = state & State.PhaseMask;
  const facts: ErrorFacts = {
    before: excerpt.before,
    after: excerpt.after,
    beforeBytes,
    afterBytes,
    opening: beforeBytes.length < REACH ? Buffer.concat([beforeBytes, afterBytes]) : null,
    openElement,
    undeclaredEntity: undeclared || (/^&([^;]+);/.exec(excerpt.after)?.[1] ?? ''),
    phase,
    hasDoctype: (state & State.HasDoctype) !== 0,
    declaresXml11: (state & State.DeclaresXml11) !== 0,
    isInExternalDtd: locator.isInExternalEntity && phase !== Phase.Content,
    settings,
  };
  const mayBeOtherFormat = code === 'INVALID_TOKEN' || code === 'SYNTAX' || code === 'NO_ELEMENTS';
  const format = mayBeOtherFormat && explainFormat(facts.opening, 'any');
  const explanation =
    format || [explain(code, facts), ...hintsFor(code, facts)].filter(Boolean).join('; ');
  return new SAXParseException(text, null, locator, { code, explanation, excerpt });
}
