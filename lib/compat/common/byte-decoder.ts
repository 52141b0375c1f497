import { isAscii, isUtf8, transcode } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { asBuffer } from '../../input/chunk-reader';

/** For fewer bytes than this, `transcode` costs more than it saves. */
const WORTH_TRANSCODING = 512;

const DECLARATION = /^<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']/;
const LONGEST_DECLARATION = 256;

/**
 * Most peers take bytes for UTF-8 whatever the declaration says, and programs convert them first. Only UTF-16 is
 * told apart, by how it begins. A byte-order mark stays in the text. sax 2 follows the declaration.
 */
export class ByteDecoder {
  /** The encoding under sax's name for it, or null until two bytes have come. */
  encoding: string | null = null;
  /** The bytes of a character that the next chunk has to complete. */
  private held: Buffer | null = null;
  /** It is null for UTF-8. */
  private other: TextDecoder | null = null;

  /** The first characters, for as long as the declaration in them may still count. */
  private opening: string | null;

  constructor(followsDeclaration = false) {
    this.opening = followsDeclaration ? '' : null;
  }

  decode(chunk: Uint8Array): string {
    const bytes = this.held ? Buffer.concat([this.held, chunk]) : asBuffer(chunk);
    this.held = null;
    if (this.encoding === null) {
      if (bytes.length < 2) return this.hold(bytes, 0);
      this.detect(bytes);
    }
    if (this.opening !== null && !this.other) this.followDeclaration(this.opening, bytes);
    if (this.other) return this.other.decode(bytes, { stream: true });
    if (isAscii(bytes)) return bytes.toString('latin1');
    return this.hold(bytes, wholeCharacters(bytes));
  }

  end(): string {
    const rest = this.other?.decode() ?? this.held?.toString() ?? '';
    this.held = null;
    return rest;
  }

  /** The first character beyond ASCII decides. If it is UTF-8, the program has converted its input. */
  private followDeclaration(opening: string, bytes: Buffer): void {
    this.opening = opening + bytes.toString('latin1', 0, LONGEST_DECLARATION - opening.length);
    const whole = bytes.subarray(0, wholeCharacters(bytes));
    if (isAscii(whole)) return;
    const declared = DECLARATION.exec(this.opening)?.[1];
    this.opening = null;
    if (declared === undefined || /^utf/i.test(declared) || isUtf8(whole)) return;
    try {
      this.other = new TextDecoder(declared);
    } catch {
      // Node lacks that encoding, so the bytes count as UTF-8.
    }
  }

  private detect([first, second]: Buffer): void {
    if (first === 0 || (first === 0xfe && second === 0xff)) this.encoding = 'utf-16be';
    else if (second === 0 || (first === 0xff && second === 0xfe)) this.encoding = 'utf-16le';
    else return void (this.encoding = 'utf8');
    this.other = new TextDecoder(this.encoding, { ignoreBOM: true });
  }

  /** Returns the UTF-8 before `from`. */
  private hold(bytes: Buffer, from: number): string {
    if (from < bytes.length) this.held = Buffer.from(bytes.subarray(from));
    const whole = bytes.subarray(0, from);
    // transcode() is several times as fast as toString(), but it needs ICU and valid input.
    return from >= WORTH_TRANSCODING && process.versions.icu && isUtf8(whole)
      ? transcode(whole, 'utf8', 'utf16le').toString('utf16le')
      : whole.toString();
  }
}

/** How many bytes come before a character that the end has cut. */
function wholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return Math.clz32(~byte << 24) > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}
