// Builds the SAXParseExceptions of a document.
import type { Field } from '../engine/batch';
import { Phase, State } from '../engine/binding';
import type { DecodingFailure } from '../input/detect-encoding';
import { EXPAT_CODES, EXPAT_TEXTS } from '../sax/error-codes';
import { SAXParseException, type Explanation, type PrintCounter } from '../sax/exceptions';
import type { EventLocator } from '../front-end/front-end';
import { describeExceededLimit, NATIVE_LIMITS, type Limits } from '../sax/limits';
import type { Locator } from '../sax/locator';
import { codePointName } from '../messages/printable';
import { explain, type ErrorFacts } from './explanations';
import { explainFormat } from './formats';
import { HINTS, hintsFor, withHints } from './hints';

/** The codes of the errors that JavaScript finds or repairs, and words as expat would. */
export type OwnCode = keyof typeof EXPAT_TEXTS;

export interface ErrorLocator extends EventLocator {
  /** Returns the bytes on either side of the start of the current event, as far as they are at hand. */
  getContext(reach: number): [before: Buffer, after: Buffer];
}

/** The engine always keeps so many bytes, so a message does not depend on where chunks were cut. */
export const REACH = 256;

export function limitError(
  name: keyof Limits,
  limits: Limits,
  locator: Locator,
  { text = 'limit exceeded', cause }: { text?: string; cause?: string } = {},
): SAXParseException {
  return new SAXParseException(text, null, locator, {
    code: 'LIMIT_EXCEEDED',
    explain: ({ limitAdvice }) => describeExceededLimit(name, limits, cause) + limitAdvice(name),
  });
}

export function errorAt(
  locator: ErrorLocator,
  code: OwnCode,
  explanation: Explanation,
  { cause = null, printCounter }: { cause?: unknown; printCounter?: PrintCounter } = {},
): SAXParseException {
  const [before, after] = locator.getContext(REACH).map(String);
  const details = { code, explain: explanation, excerpt: { before, after }, printCounter };
  return new SAXParseException(EXPAT_TEXTS[code], cause, locator, details);
}

export function decodingError(
  { code, explanation, hint }: DecodingFailure,
  locator: ErrorLocator,
): SAXParseException {
  const hints = hint ? [HINTS[hint]] : [];
  // For an unknown encoding, `recover` could only guess.
  if (code !== 'UNKNOWN_ENCODING') hints.push(HINTS.recover);
  return errorAt(locator, code, withHints(explanation, hints));
}

export function describeLiteralControl(codePoint: number): string {
  return `XML 1.1 allows the character ${codePointName(codePoint)} only as a reference`;
}

export function literalControlError(codePoint: number, locator: ErrorLocator): SAXParseException {
  return errorAt(
    locator,
    'INVALID_TOKEN',
    withHints(describeLiteralControl(codePoint), [HINTS.recover]),
  );
}

/** Makes the exception for a batch's Error event. `state` is the engine's. */
export function nativeError(
  value: number,
  [text, openElement, undeclared, openedIn]: Field[],
  locator: ErrorLocator,
  state: number,
  options: ErrorFacts['options'] & { limits: Limits },
): SAXParseException {
  const { limits } = options;
  if (text === null) return limitError(NATIVE_LIMITS[-value - 1], limits, locator);
  const code = EXPAT_CODES[value] ?? 'UNEXPECTED_STATE';
  if (code === 'AMPLIFICATION_LIMIT_BREACH') {
    return limitError('amplification', limits, locator, { text });
  }
  // Expat reports its guard on allocations as it would a failed malloc().
  if (code === 'NO_MEMORY') return limitError('allocationAmplification', limits, locator, { text });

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
    // A start tag on the last few lines is found without help.
    openedIn: openedIn && locator.getLineNumber() - Number(openedIn) > 2 ? openedIn : null,
    undeclaredEntity: undeclared || (/^&([^;]+);/.exec(excerpt.after)?.[1] ?? ''),
    phase,
    hasDoctype: (state & State.HasDoctype) !== 0,
    declaresXml11: (state & State.DeclaresXml11) !== 0,
    isInExternalDtd: locator.isInExternalEntity && phase !== Phase.Content,
    encoding: locator.encoding,
    options,
  };
  const mayBeOtherFormat = code === 'INVALID_TOKEN' || code === 'SYNTAX' || code === 'NO_ELEMENTS';
  const format = mayBeOtherFormat && explainFormat(facts.opening, 'any');
  const explanation = format || withHints(explain(code, facts), hintsFor(code, facts));
  return new SAXParseException(text, null, locator, { code, explain: explanation, excerpt });
}
