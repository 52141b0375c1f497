// Helpers for reading, a character at a time, the tokens that the scanner has left out.
import { BMP_NAME_START, NAME_REST } from '../../xml/syntax';
import type { TokenSteps } from '../common/cursor';
import type { Part, DocumentState } from './document-state';

export const SPACES = /[ \t\r\n]*/y;

export const NAME = new RegExp(`[${NAME_REST}${BMP_NAME_START}]*`, 'y');
const NAME_START = new RegExp(`[${BMP_NAME_START}]`);

export function isNameStart(unit: string): boolean {
  return NAME_START.test(unit);
}

/** Adds a run to a part. Reads and returns the unit that ends it. */
export function* collect(state: DocumentState, part: Part, run: RegExp): TokenSteps<string> {
  for (const { input } = state; ; yield) {
    state[part] += part === 'attribValue' ? state.withSpaces(input.run(run)) : input.run(run);
    const unit = input.next();
    if (unit !== undefined) return unit;
  }
}

/** Reads and returns the first unit that is no space. */
export function* skipSpaces({ input }: DocumentState): TokenSteps<string> {
  for (; ; yield) {
    input.run(SPACES);
    const unit = input.next();
    if (unit !== undefined) return unit;
  }
}
