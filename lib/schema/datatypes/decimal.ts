// Decimals of any size. They stay strings, so that the work on one is linear in its length.

export interface Digits {
  sign: -1 | 0 | 1;
  /** The digits before the point, without leading zeros, and those after it, without trailing zeros. */
  whole: string;
  fraction: string;
}

export function isDecimal(text: string, mayHavePoint: boolean): boolean {
  let hasDigit = false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= 0x30 && code <= 0x39) hasDigit = true;
    else if (code === 0x2e && mayHavePoint) mayHavePoint = false;
    else if (at > 0 || (code !== 0x2b && code !== 0x2d)) return false;
  }
  return hasDigit;
}

export function digitsOf(text: string): Digits {
  const point = text.indexOf('.');
  const wholeEnd = point < 0 ? text.length : point;
  let [from, to] = [0, text.length];
  while (from < wholeEnd && text[from] <= '0') from++;
  while (to > wholeEnd && text[to - 1] === '0') to--;
  const [whole, fraction] = [text.slice(from, wholeEnd), text.slice(wholeEnd + 1, to)];
  return { sign: whole === '' && fraction === '' ? 0 : text[0] === '-' ? -1 : 1, whole, fraction };
}

export function canonicalDecimal(text: string): string {
  const { sign, whole, fraction } = digitsOf(text);
  return `${sign < 0 ? '-' : ''}${whole}.${fraction}`;
}

/** Two decimals of up to so many characters are the same number only if they are equal. */
const SHORT = 15;

/** Returns a function that compares a decimal with a bound. It reads a short one several times as fast as Number() does. */
export function orderAgainst(bound: string): (text: string) => number {
  const rounded = Number(bound);
  return (text) => {
    if (text.length > SHORT) return compareDecimals(text, bound);
    let [digits, scale] = [0, 0];
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === 0x2e) scale = 1;
      if (code < 0x30) continue;
      digits = 10 * digits + code - 0x30;
      scale *= 10;
    }
    const difference = (text.charCodeAt(0) === 0x2d ? -digits : digits) / (scale || 1) - rounded;
    return difference !== 0 || bound.length <= SHORT ? difference : compareDecimals(text, bound);
  };
}

export function compareDecimals(left: string, right: string): number {
  // Rounding never reverses an order, so the digits matter only if the two round to the same number.
  const rough = Number(left) - Number(right);
  if (rough < 0 || rough > 0) return rough;
  const [a, b] = [digitsOf(left), digitsOf(right)];
  if (a.sign !== b.sign) return a.sign - b.sign;
  const [first, second] = [a.whole + a.fraction, b.whole + b.fraction];
  return (
    a.sign * (a.whole.length - b.whole.length || (first < second ? -1 : first > second ? 1 : 0))
  );
}
