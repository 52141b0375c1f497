// Spells the pieces of a document for one encoding, and refuses what XML cannot express.
import { describeType } from '../input/chunk-reader';
import { SAXException } from '../sax/exceptions';
import { codePointName, quote } from '../sax/printable';
import { NOT_A_CHARACTER } from '../sax/syntax';
import { Treatment, type ByteBuffer } from './byte-buffer';
import { encodedNameOf, type EncodedName } from './encoded-name';
import type { Encoder } from './encoder';
import { escape, quoteattr } from './escape';

export function refuse(reason: string): never {
  throw new SAXException(`cannot write XML: ${reason}`);
}

// Most text has none of these, and is written as it is.
/* eslint-disable no-control-regex */
export const NEEDS_ESCAPING = /[\0-\x08\x0B-\x1F&<>\uD800-\uDFFF\uFFFE\uFFFF]/;
export const NEEDS_ESCAPING_IN_VALUE = /[\0-\x1F"&<>\uD800-\uDFFF\uFFFE\uFFFF]/;
/* eslint-enable no-control-regex */

const reference = (codePoint: number): string => `&#${codePoint};`;

/** Returns the Treatment of each character of ASCII. */
function treatmentsFor(needsEscaping: RegExp, missing: string): Uint8Array {
  return Uint8Array.from({ length: 0x80 }, (_, code) => {
    const character = String.fromCharCode(code);
    if ('&<>'.includes(character)) return Treatment.Escape;
    return needsEscaping.test(character) || missing.includes(character)
      ? Treatment.Decline
      : Treatment.Copy;
  });
}

export const IN_TEXT = treatmentsFor(NEEDS_ESCAPING, '');
export const IN_VALUE = treatmentsFor(NEEDS_ESCAPING_IN_VALUE, '');
const NOT_ASCII = /[^\0-\x7F]/gu;
export const EVERY_INVALID = new RegExp(NOT_A_CHARACTER, 'gu');

export class Markup {
  /** The names that the encoding has been found to have, where that was in doubt. */
  private encodableNames: WeakSet<EncodedName> | null = null;
  private readonly inText: Uint8Array;
  private readonly inValue: Uint8Array;
  /** Finds the characters that the encoding may lack. */
  private readonly maybeMissing: RegExp;

  constructor(
    private readonly output: ByteBuffer,
    private readonly encoder: Encoder,
    private readonly replacesInvalid: boolean,
  ) {
    const missing = encoder.missingAscii;
    this.inText = missing ? treatmentsFor(NEEDS_ESCAPING, missing) : IN_TEXT;
    this.inValue = missing ? treatmentsFor(NEEDS_ESCAPING_IN_VALUE, missing) : IN_VALUE;
    this.maybeMissing = missing
      ? new RegExp(`[^\\0-\\x7F]|[${missing.replace(/[\\^]/g, '\\$&')}]`, 'gu')
      : NOT_ASCII;
  }

  encodeName(name: string): EncodedName {
    const encoded = encodedNameOf(name);
    if (encoded === null) refuse(`${quote(String(name))} is not a name`);
    if (!this.encoder.isComplete) this.checkEncodable(encoded);
    return encoded;
  }

  addText(text: string): void {
    if (this.output.addEscaped(text, this.inText)) return;
    if (NEEDS_ESCAPING.test(text)) text = escape(this.checked(text)).replaceAll('\r', '&#13;');
    this.output.add(this.replaceMissing(text, reference));
  }

  /** Replaces what the encoding lacks, in markup whose names it has. */
  encodable(markup: string): string {
    return this.replaceMissing(markup, reference);
  }

  addAttribute(name: string, value: string): void {
    const { output } = this;
    if (typeof value !== 'string') {
      refuse(`the value of the attribute ${quote(name)} is ${describeType(value)}, not a string`);
    }
    output.addPacked(this.encodeName(name).attribute);
    if (output.addEscaped(value, this.inValue)) return output.addByte(0x22);
    output.length--; // The quote is taken back, because quoteattr() chooses its own.
    const quoted = NEEDS_ESCAPING_IN_VALUE.test(value)
      ? quoteattr(this.checked(value))
      : `"${value}"`;
    output.add(this.replaceMissing(quoted, reference));
  }

  /** `before` is the end of what the section holds so far, which may be the start of a "]]>". */
  cdata(text: string, before: string): string {
    const outside = (codePoint: number): string => `]]>${reference(codePoint)}<![CDATA[`;
    const split = (before + this.checked(text))
      .replaceAll(']]>', ']]]]><![CDATA[>')
      .slice(before.length);
    return this.replaceMissing(split.replaceAll('\r', outside(13)), outside);
  }

  comment(text: string): string {
    if (/--|-$/.test(text)) refuse('a comment must not contain "--", or end in "-"');
    return `<!--${this.verbatim(text, 'a comment')}-->`;
  }

  instruction(target: string, data: string): string {
    if (/^xml$/i.test(this.encodeName(target).name)) {
      refuse('an instruction must not be named "xml"');
    }
    if (data.includes('?>')) refuse('an instruction must not contain "?>"');
    return `<?${target} ${this.verbatim(data, 'an instruction')}?>`;
  }

  /** Returns the start of a DOCTYPE, without its closing ">". */
  doctype(name: string, publicId: string | null, systemId: string | null): string {
    const start = `<!DOCTYPE ${this.encodeName(name).name}`;
    if (systemId === null) {
      return publicId === null ? start : refuse('a public id needs a system id');
    }
    if (publicId !== null && /[^-'()+,./:=?;!*#@$%\w \r\n]/.test(publicId)) {
      refuse(`${quote(publicId)} is not a public id`);
    }
    const mark = systemId.includes('"') ? "'" : '"';
    if (systemId.includes(mark)) refuse('a system id must not contain both kinds of quote');
    const literal = mark + this.verbatim(systemId, 'a system id') + mark;
    return `${start} ${publicId === null ? 'SYSTEM' : `PUBLIC "${publicId}"`} ${literal}`;
  }

  private checkEncodable(encoded: EncodedName): void {
    if (encoded.isAscii && this.encoder.missingAscii === '') return;
    if (this.encodableNames?.has(encoded)) return;
    this.verbatim(encoded.name, 'a name');
    (this.encodableNames ??= new WeakSet()).add(encoded);
  }

  /** Checks text for a place where a reference would not be recognised. */
  private verbatim(text: string, place: string): string {
    return this.replaceMissing(this.checked(text), (codePoint) =>
      refuse(`the encoding lacks ${codePointName(codePoint)}, which is in ${place}`),
    );
  }

  private replaceMissing(text: string, replace: (codePoint: number) => string): string {
    const { encoder } = this;
    if (encoder.isComplete) return text;
    return text.replace(this.maybeMissing, (character) =>
      encoder.has(character) ? character : replace(character.codePointAt(0) as number),
    );
  }

  private checked(text: string): string {
    const at = text.search(NOT_A_CHARACTER);
    if (at < 0) return text;
    if (!this.replacesInvalid) {
      refuse(`${codePointName(text.charCodeAt(at))} is not allowed in XML`);
    }
    return text.replace(EVERY_INVALID, '\uFFFD');
  }
}
