// Collects markup as UTF-8. That is two to three times as fast as joining strings.

const FULL_BYTES = 16 * 1024;
/** For a longer text, Node's own encoder is faster than a loop. */
const LONG_TEXT = 128;

/** What becomes of a character of ASCII. */
const enum Treatment {
  Decline,
  Copy,
  Escape,
}

const REFERENCES = new Array<Buffer>(0x40);
REFERENCES[0x26] = Buffer.from('&amp;');
REFERENCES[0x3c] = Buffer.from('&lt;');
REFERENCES[0x3e] = Buffer.from('&gt;');

/** Makes the table for `addEscaped`, which then declines the characters that match, but for &, < and >. */
export function treatmentsFor(special: RegExp): Uint8Array {
  return Uint8Array.from({ length: 0x80 }, (_, code) => {
    if (code in REFERENCES) return Treatment.Escape;
    return special.test(String.fromCharCode(code)) ? Treatment.Decline : Treatment.Copy;
  });
}

// V8 has many kinds of string, and would look the method up for each character.
// eslint-disable-next-line @typescript-eslint/unbound-method
const { charCodeAt } = String.prototype;

/** A short text as UTF-8, to be copied four bytes at a time. */
export interface Packed {
  words: Int32Array;
  size: number;
}

export function pack(text: string): Packed {
  const size = Buffer.byteLength(text);
  const bytes = Buffer.from(`${text}   `);
  return {
    words: Int32Array.from({ length: Math.ceil(size / 4) }, (_, i) => bytes.readInt32LE(4 * i)),
    size,
  };
}

export class ByteBuffer {
  /** Setting it back undoes what has been added since. */
  length = 0;
  private bytes = Buffer.allocUnsafe(2048);
  private view = viewOf(this.bytes);

  /** `takesUnicode` says whether characters beyond ASCII can be written without a closer look. */
  constructor(private readonly takesUnicode = true) {}

  get isFull(): boolean {
    return this.length >= FULL_BYTES;
  }

  add(text: string): void {
    const room = this.makeRoom(3 * text.length);
    this.length += room.write(text, this.length);
  }

  addByte(byte: number): void {
    this.makeRoom(1)[this.length++] = byte;
  }

  addPacked({ words, size }: Packed): void {
    this.makeRoom(size + 4);
    const { length, view } = this;
    for (let i = 0; i < words.length; i++) view.setInt32(length + 4 * i, words[i], true);
    this.length = length + size;
  }

  /**
   * Checks, escapes and encodes in one pass, which beats a pattern and concatenation. Returns false,
   * with nothing added, for a long text, and for a character that takes more thought.
   */
  addEscaped(text: string, treatments: Uint8Array): boolean {
    const { length } = text;
    if (length > LONG_TEXT) return false;
    const room = this.makeRoom(5 * length);
    const { takesUnicode } = this;
    let at = this.length;
    for (let i = 0; i < length; i++) {
      let code = charCodeAt.call(text, i);
      if (code < 0x80) {
        const treatment: Treatment = treatments[code];
        if (treatment === Treatment.Copy) room[at++] = code;
        else if (treatment === Treatment.Decline) return false;
        else at = addReference(room, at, code);
        continue;
      }
      if (!takesUnicode) return false;
      if (code < 0x800) {
        room[at++] = 0xc0 | (code >> 6);
      } else if (code < 0xd800 || (code >= 0xe000 && code < 0xfffe)) {
        room[at++] = 0xe0 | (code >> 12);
        room[at++] = 0x80 | ((code >> 6) & 0x3f);
      } else {
        if ((code = text.codePointAt(i++) as number) < 0x10000) return false;
        room[at++] = 0xf0 | (code >> 18);
        room[at++] = 0x80 | ((code >> 12) & 0x3f);
        room[at++] = 0x80 | ((code >> 6) & 0x3f);
      }
      room[at++] = 0x80 | (code & 0x3f);
    }
    this.length = at;
    return true;
  }

  /** Takes back what has been added since `start`. */
  takeSince(start: number): string {
    const text = this.bytes.toString('utf8', start, this.length);
    this.length = start;
    return text;
  }

  /** Empties the buffer. The result is valid until more is added. */
  takeBytes(): Buffer {
    const utf8 = this.bytes.subarray(0, this.length);
    this.length = 0;
    if (this.bytes.length > 8 * FULL_BYTES) this.resize(2 * FULL_BYTES);
    return utf8;
  }

  private makeRoom(count: number): Buffer {
    if (this.length + count > this.bytes.length) {
      this.resize(Math.max(this.length + count, 2 * this.bytes.length));
    }
    return this.bytes;
  }

  private resize(size: number): void {
    const bytes = Buffer.allocUnsafe(size);
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }
}

function addReference(room: Buffer, at: number, code: number): number {
  const reference = REFERENCES[code];
  for (let i = 0; i < reference.length; i++) room[at++] = reference[i];
  return at;
}

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
