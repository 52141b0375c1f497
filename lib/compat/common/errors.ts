// Attaches our own exception to the errors that the layers report in their peers' words.
import type { ErrorCode } from '../../sax/error-codes';
import { SAXParseException } from '../../sax/exceptions';
import { FixedLocator } from '../../sax/locator';
import { LIMIT_EXCEEDED } from './limit-checker';

/** The code for each message of either peer. */
const CODES: [RegExp, ErrorCode][] = [
  [new RegExp(`^${LIMIT_EXCEEDED}`), 'LIMIT_EXCEEDED'],
  [/^(unexpected close|unmatched closing) tag/i, 'TAG_MISMATCH'],
  [/^(unclosed|document must contain)/i, 'NO_ELEMENTS'],
  [/^unexpected end/i, 'UNCLOSED_TOKEN'],
  [/^(undefined|invalid character) entity/i, 'UNDEFINED_ENTITY'],
  [/^malformed character entity/, 'BAD_CHAR_REF'],
  [/^duplicate attribute/, 'DUPLICATE_ATTRIBUTE'],
  [/^(text data outside|documents may contain|more than one root)/i, 'JUNK_AFTER_DOC_ELEMENT'],
  [/^unbound namespace prefix/i, 'UNBOUND_PREFIX'],
];

/** Gives a peer's error a SAXParseException as its `cause`, which is made if someone looks. */
export function withCause(
  error: Error,
  reason: string,
  line: number,
  column: number,
  more?: object,
): Error {
  let cause: unknown;
  const make = (): SAXParseException => {
    const code = CODES.find(([words]) => words.test(reason))?.[1] ?? 'INVALID_TOKEN';
    const place = new FixedLocator({ line, column, byteIndex: -1 });
    return Object.assign(new SAXParseException(reason, null, place, { code }), more);
  };
  return Object.defineProperty(error, 'cause', {
    configurable: true,
    get: () => (cause ??= make()),
    set: (other: unknown) => (cause = other),
  });
}
