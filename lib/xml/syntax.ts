// Productions of XML 1.0 fifth edition, and the names that Namespaces in XML reserves.

export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';
export const XSI_NAMESPACE = 'http://www.w3.org/2001/XMLSchema-instance';

/** These three are the insides of character classes. */
export const BMP_NAME_START =
  ':A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D' +
  '\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD';
const NAME_START = `${BMP_NAME_START}\\u{10000}-\\u{EFFFF}`;
export const NAME_REST = '\\u0300-\\u036F\\-.0-9\\xB7\\u203F-\\u2040';

// Searches for a wrong character: matching a whole long name could overflow the regex stack.
const STARTS_NAME = new RegExp(`^[${NAME_START}]`, 'u');
const NOT_IN_NAME = new RegExp(`[^${NAME_REST}${NAME_START}]`, 'u');

// With the u flag, the surrogate range matches only those that are unpaired.
// eslint-disable-next-line no-control-regex
export const NOT_A_CHARACTER = /[\0-\x08\x0B\x0C\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF]/u;

/** Production [2]. */
export function isXmlCharacter(code: number): boolean {
  if (code < 0x20) return code === 0x9 || code === 0xa || code === 0xd;
  return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code > 0xffff && code <= 0x10ffff);
}

export function isNameToken(text: string): boolean {
  return text !== '' && !NOT_IN_NAME.test(text);
}

export function isName(text: string): boolean {
  return STARTS_NAME.test(text) && !NOT_IN_NAME.test(text);
}

export function isSpace(character: string): boolean {
  return character === ' ' || character === '\n' || character === '\t' || character === '\r';
}

export function isQuote(character: string): character is '"' | "'" {
  return character === '"' || character === "'";
}

export function isWhitespace(text: string): boolean {
  // Most text shows at its first character that it is none, which spares the call of the pattern.
  return !(text.charCodeAt(0) > 0x20 || /[^ \t\r\n]/.test(text));
}

/** The prefix is '' if there is none. */
export function splitQName(qname: string): [prefix: string, localName: string] {
  const colon = qname.indexOf(':');
  return colon < 0 ? ['', qname] : [qname.slice(0, colon), qname.slice(colon + 1)];
}

/** The attribute that declares a prefix. */
export function xmlnsAttribute(prefix: string | null): string {
  return prefix ? `xmlns:${prefix}` : 'xmlns';
}

/** Returns the prefix that an attribute declares, or null if it is no declaration. */
export function declaredPrefix(attribute: string): string | null {
  if (attribute === 'xmlns') return '';
  return (attribute.startsWith('xmlns:') && attribute.slice(6)) || null;
}

/** Whether Namespaces in XML 1.0 lets `prefix`, or '' for the default, stand for `uri`. */
export function mayBind(prefix: string, uri: string): boolean {
  if (prefix === 'xmlns' || uri === XMLNS_NAMESPACE) return false;
  return (prefix === 'xml') === (uri === XML_NAMESPACE) && (uri !== '' || prefix === '');
}

/** Unlike `trim()`, this leaves a no-break space, and all else that is no whitespace in XML. */
export function trimWhitespace(text: string): string {
  let [from, to] = [0, text.length];
  while (from < to && isSpace(text[from])) from++;
  while (from < to && isSpace(text[to - 1])) to--;
  return text.slice(from, to);
}
