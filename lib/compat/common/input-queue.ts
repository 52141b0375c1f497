import { isChunk, toChunk } from '../../input/chunk-reader';
import { ByteDecoder } from './byte-decoder';
import type { Tokenizer } from './tokenizer';

/** Decodes what a program writes to a layer's parser, and holds back what its listeners write meanwhile. */
export class InputQueue {
  private decoder: ByteDecoder | null = null;
  /** The text that listeners have written, which waits until the tokenizer has returned. */
  private queued = '';
  private wantsClose = false;

  constructor(private readonly followsDeclaration = false) {}

  textOf(chunk: string | object): string {
    if (typeof chunk === 'string') return this.decoder ? this.decoder.end() + chunk : chunk;
    // eslint-disable-next-line @typescript-eslint/no-base-to-string
    if (!isChunk(chunk)) return this.textOf(String(chunk));
    return (this.decoder ??= new ByteDecoder(this.followsDeclaration)).decode(
      toChunk(chunk) as Uint8Array,
    );
  }

  /** Returns whether a listener has closed the parser meanwhile. */
  write(tokenizer: Tokenizer, text: string): boolean {
    if (tokenizer.isBusy) {
      this.queued += text;
      return false;
    }
    this.wantsClose = false;
    do {
      this.queued = '';
      tokenizer.write(text);
    } while ((text = this.queued) !== '' && !this.wantsClose);
    return this.wantsClose;
  }

  /** Returns false inside a listener: the document then ends after the current token. */
  close(tokenizer: Tokenizer): boolean {
    if (tokenizer.isBusy) {
      this.wantsClose = true;
      tokenizer.stop();
      return false;
    }
    const rest = this.decoder?.end();
    if (rest) tokenizer.write(rest);
    return true;
  }
}
