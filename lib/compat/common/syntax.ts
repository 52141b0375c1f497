// The classes of characters that both layers test for.
export function isSpace(character: string): boolean {
  return character === ' ' || character === '\n' || character === '\t' || character === '\r';
}

export function isQuote(character: string): character is '"' | "'" {
  return character === '"' || character === "'";
}
