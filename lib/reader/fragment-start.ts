import { asBuffer } from '../input/chunk-reader';
import { LONGEST_DECLARATION, mayStartDeclaration } from '../input/detect-encoding';
import type { Chunk } from '../sax/input-source';

/** Splits off a fragment's XML declaration, which expat must read before the content opens. */
export class FragmentStart {
  private held = Buffer.alloc(0);

  /** Returns null while it takes more input to tell. */
  split(chunk: Chunk, isLast: boolean): [declaration: Buffer, content: Buffer] | null {
    const bytes = (this.held = Buffer.concat([this.held, asBuffer(chunk)]));
    let length = 0;
    if (mayStartDeclaration(bytes.toString('latin1', 0, 6))) {
      const close = bytes.indexOf('?>');
      if (close < 0 && !isLast && bytes.length < LONGEST_DECLARATION) return null;
      if (close >= 0) length = close + 2;
    }
    return [bytes.subarray(0, length), bytes.subarray(length)];
  }
}
