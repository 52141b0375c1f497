import { isAscii } from 'node:buffer';
import type { Chunk } from '../sax/input-source';
import { codePointName, quote } from '../messages/printable';
import { asBuffer } from './chunk-reader';
import type { Codec } from './codecs';
import { detectEncoding, encodingKey, type DecodingFailure } from './detect-encoding';
import { encodeIfWellFormed } from './encode-utf8';
import defer * as codecs from './codecs';

/** Gets the first say on an encoding other than UTF-8. */
export type OwnCodec = (encoding: string) => Codec | null;

export interface DecodingOptions {
  ownCodec?: OwnCodec | null;
  /** Go on after a failure. What cannot be decoded is passed on as the bytes of a surrogate. */
  recover?: boolean;
  /** Does just that for what cannot be decoded, so that the engine finds fault with it. */
  passesBadBytes?: boolean;
  fragment?: boolean;
}

const UNDECODABLE = Buffer.of(0xed, 0xa0, 0x80);
const UNPAIRED_SURROGATE = /[\uD800-\uDFFF]/u;
const NO_BYTES = Buffer.alloc(0);

/**
 * Turns an entity's chunks into what the addon takes: UTF-8, which passes untouched and which expat
 * checks, or well-formed strings. The byte-order mark is dropped.
 */
export class Decoder {
  /**
   * Why the last output stops short of the input. Under `recover`, why the declared encoding is not
   * used.
   */
  failure: DecodingFailure | null = null;
  /** The bytes that were dropped before the first output, counted as UTF-8. */
  skippedBytes = 0;

  /** The first bytes, until they tell the encoding. */
  private head: Buffer | null = NO_BYTES;
  private codec: Codec | null = null;
  /** Whether a chunk that is all ASCII can pass as it is, although there is a codec. */
  private passesAscii = false;
  private encoding = 'UTF-8';
  private highSurrogate = '';

  constructor(
    private readonly override: string | null,
    private readonly options: DecodingOptions = {},
  ) {}

  /** The encoding that is being converted, or null if the input passes as it is. */
  get convertsFrom(): string | null {
    return this.codec ? this.encoding : null;
  }

  /** The output lasts until any Decoder is called again. */
  decode(chunk: Chunk, isLast: boolean): Chunk {
    if (chunk.length === 0) chunk = this.highSurrogate && !this.codec ? '' : NO_BYTES;
    if (typeof chunk === 'string') return this.decodeString(chunk, isLast);
    if (this.highSurrogate && !this.codec) {
      const unpaired = this.check('', true);
      return this.failure ? unpaired : Buffer.concat([asBuffer(unpaired), chunk]);
    }
    const bytes = this.head ? this.detect(this.head, asBuffer(chunk), isLast) : chunk;
    if (!this.codec || typeof bytes === 'string') return bytes;
    if (this.passesAscii && !this.highSurrogate && isAscii(bytes)) return bytes;
    return this.check(this.codec(asBuffer(bytes), isLast), isLast);
  }

  private decodeString(text: string, isLast: boolean): Chunk {
    const { head } = this;
    this.head = null;
    if (head?.length) return Buffer.concat([head, asBuffer(this.check(text, isLast))]);
    if (head && text.charCodeAt(0) === 0xfeff) {
      this.skippedBytes = 3;
      text = text.slice(1);
    }
    return this.check(text, isLast);
  }

  private detect(earlier: Buffer, chunk: Buffer, isLast: boolean): Chunk {
    const head = earlier.length > 0 ? Buffer.concat([earlier, chunk]) : chunk;
    const { recover = false, fragment, ownCodec } = this.options;
    const detection = detectEncoding(head, this.override, isLast, recover && !fragment);
    if (!detection) {
      // The caller may reuse its chunk, so that is copied.
      this.head = head === chunk ? Buffer.from(chunk) : head;
      return '';
    }
    const { encoding, markLength, lead, failure } = detection;
    this.head = null;
    this.encoding = encoding;
    this.skippedBytes = markLength > 0 ? 3 : 0;
    let problem = failure;
    if ((!failure || recover) && encodingKey(encoding) !== 'utf8') {
      const own = ownCodec?.(encoding);
      this.codec =
        own ?? codecs.createCodec(encoding, recover || this.options.passesBadBytes === true);
      this.passesAscii = !own && codecs.extendsAscii(encoding);
      const explanation = `${quote(encoding)} is not supported`;
      if (!this.codec) problem = { code: 'UNKNOWN_ENCODING', explanation };
    }
    if (problem) this.failure = { ...problem, lead, readAs: this.codec ? encoding : 'UTF-8' };
    if (problem && !recover) return lead;
    return markLength > 0 ? head.subarray(markLength) : head;
  }

  /** Keeps a cut surrogate pair for the next call, and fails at an unpaired surrogate. */
  private check(chunk: string, isLast: boolean): Chunk {
    let text = this.highSurrogate + chunk;
    const endsInHigh = !isLast && (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
    this.highSurrogate = endsInHigh ? text.slice(-1) : '';
    if (endsInHigh) text = text.slice(0, -1);
    const output = encodeIfWellFormed(text) ?? (text.isWellFormed() ? text : null);
    if (output !== null) return output;

    if (this.options.recover || this.options.passesBadBytes) {
      const parts = text.split(UNPAIRED_SURROGATE);
      return Buffer.concat(parts.flatMap((part) => [UNDECODABLE, Buffer.from(part)]).slice(1));
    }

    const at = text.search(UNPAIRED_SURROGATE);
    this.failure = this.codec
      ? {
          code: 'INVALID_TOKEN',
          explanation: `the bytes here are not valid ${this.encoding}`,
          hint: 'nameEncoding',
        }
      : {
          code: 'INVALID_TOKEN',
          explanation: `the string has an unpaired surrogate, ${codePointName(text.charCodeAt(at))}`,
        };
    return text.slice(0, at);
  }
}
