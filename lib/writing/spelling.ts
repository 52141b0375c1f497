// Spells text and markup for one version of XML in one encoding, and refuses what those cannot express.
import { codePointName, quote as quoted } from '../messages/printable';
import { NOT_A_CHARACTER } from '../xml/syntax';
import { treatmentsFor } from './byte-buffer';
import { encodedNameOf, type EncodedName } from './encoded-name';
import { UTF_8, type Encoder } from './encoder';
import { refuse } from './refusal';

export type Quote = '"' | "'";

export interface Dialect {
  encoder?: Encoder;
  isXml11?: boolean;
  /** Gives the text for a character that XML does not allow. Without this, such a one is refused. */
  replaceInvalid?: (character: string) => string;
}

/* eslint-disable no-control-regex */
/** Most text has none of these, and is written as it is. */
const SPECIAL_IN_TEXT = /[\0-\x08\x0B-\x1F&<>\uD800-\uDFFF\uFFFE\uFFFF]/;
const SPECIAL_IN_VALUE = /[\0-\x1F"'&<>\uD800-\uDFFF\uFFFE\uFFFF]/;
/** XML 1.1 allows these only as references, or would read them as line ends. */
const RESTRICTED_IN_XML11 = /[\x01-\x08\x0B\x0C\x0E-\x1F\x7F-\x9F\u2028]/;
const IN_TEXT = treatmentsFor(SPECIAL_IN_TEXT);
const IN_VALUE = treatmentsFor(/[\0-\x1F"]/);
/* eslint-enable no-control-regex */
const DECLINE_ALL = new Uint8Array(0x80);
const INVALID = new RegExp(NOT_A_CHARACTER, 'gu');
const INVALID_IN_XML11 = /[\0\uD800-\uDFFF\uFFFE\uFFFF]/gu;
const NOT_ASCII = /[^\0-\x7F]/gu;
const NOT_PLAIN = /[^\w\t\n\r <>&#;="'/?![\]-]/gu;

const REFERENCES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
};
const ESCAPED = { '': [...'&<>\r'], '"': [...'&<>\r\t\n"'], "'": [..."&<>\r\t\n'"] };

const reference = (character: string): string => `&#${character.codePointAt(0)};`;
const nameOf = (character: string): string => codePointName(character.codePointAt(0) as number);

export class Spelling {
  /** Whether every character beyond ASCII that XML allows can be written as it is. */
  readonly takesUnicode: boolean;
  /** The tables for `ByteBuffer.addEscaped`, for text and for a value in double quotes. */
  readonly inText: Uint8Array;
  readonly inValue: Uint8Array;
  /** Finds the characters that may have to be references, or is null if there are none. */
  private readonly doubtful: RegExp | null;
  private readonly encoder: Encoder;

  constructor(private readonly dialect: Dialect) {
    const encoder = (this.encoder = dialect.encoder ?? UTF_8);
    const takesAscii = encoder.missingAscii === '' && !dialect.isXml11;
    this.takesUnicode = encoder.isComplete && takesAscii;
    this.inText = takesAscii ? IN_TEXT : DECLINE_ALL;
    this.inValue = takesAscii ? IN_VALUE : DECLINE_ALL;
    this.doubtful = this.takesUnicode ? null : takesAscii ? NOT_ASCII : NOT_PLAIN;
  }

  /** Checks the name that `key` has from the index `from` on, as in "@id". */
  name(key: string, from = 0): EncodedName {
    const encoded = encodedNameOf(key, from);
    if (encoded === null) refuse(`${quoted(String(key).slice(from))} is not a name`);
    if (this.doubtful !== null && (this.doubtful === NOT_PLAIN || !encoded.isAscii)) {
      this.verbatim(encoded.name, 'a name');
    }
    return encoded;
  }

  /** Escapes text, or with a quote the value that will stand between two of those. */
  escape(text: string, quote: Quote | '' = ''): string {
    if ((quote === '' ? SPECIAL_IN_TEXT : SPECIAL_IN_VALUE).test(text)) {
      text = this.allowed(text);
      for (const special of ESCAPED[quote]) {
        if (!text.includes(special)) continue;
        text = text.replaceAll(special, REFERENCES[special] ?? reference(special));
      }
    }
    return this.withoutGaps(text, reference);
  }

  /** Spells text inside a CDATA section. `before` is the end of what that holds, which may begin a "]]>". */
  cdata(text: string, before = ''): string {
    const outside = (character: string): string => `]]>${reference(character)}<![CDATA[`;
    const split = (before + this.allowed(text))
      .replaceAll(']]>', ']]]]><![CDATA[>')
      .slice(before.length);
    return this.withoutGaps(split.replaceAll('\r', outside), outside);
  }

  comment(text: string): string {
    if (/--|-$/.test(text)) refuse('a comment must not contain "--", or end in "-"');
    return `<!--${this.verbatim(text, 'a comment')}-->`;
  }

  instruction(target: string, data: string): string {
    if (/^xml$/i.test(this.name(target).name)) refuse('an instruction must not be named "xml"');
    if (data.includes('?>')) refuse('an instruction must not contain "?>"');
    return `<?${target} ${this.verbatim(data, 'an instruction')}?>`;
  }

  /** Returns the start of a DOCTYPE, without its closing ">". */
  doctype(name: string, publicId: string | null, systemId: string | null): string {
    const start = `<!DOCTYPE ${this.name(name).name}`;
    if (systemId === null) {
      return publicId === null ? start : refuse('a public id needs a system id');
    }
    if (publicId !== null && /[^-'()+,./:=?;!*#@$%\w \r\n]/.test(publicId)) {
      refuse(`${quoted(publicId)} is not a public id`);
    }
    const quote = systemId.includes('"') ? "'" : '"';
    if (systemId.includes(quote)) refuse('a system id must not contain both kinds of quote');
    const literal = quote + this.verbatim(systemId, 'a system id') + quote;
    return `${start} ${publicId === null ? 'SYSTEM' : `PUBLIC "${publicId}"`} ${literal}`;
  }

  /** Replaces or refuses the characters that not even a reference may stand for. */
  allowed(text: string): string {
    const { isXml11, replaceInvalid } = this.dialect;
    const invalid = isXml11 ? INVALID_IN_XML11 : INVALID;
    if (text.search(invalid) < 0) return text;
    return text.replace(
      invalid,
      replaceInvalid ??
        ((character) =>
          refuse(
            `${nameOf(character)} is not allowed in XML; \`invalidCharacters\` or --invalid-characters can replace it`,
          )),
    );
  }

  /** Checks text for a place where a reference would not be recognised. */
  private verbatim(text: string, place: string): string {
    return this.withoutGaps(this.allowed(text), (character) =>
      this.encoder.has(character)
        ? refuse(`XML 1.1 does not allow ${nameOf(character)} in ${place}`)
        : refuse(`the encoding lacks ${nameOf(character)}, which is in ${place}`),
    );
  }

  /** Replaces the characters that the encoding lacks, and those that XML 1.1 restricts. */
  private withoutGaps(text: string, replace: (character: string) => string): string {
    if (this.doubtful === null) return text;
    return text.replace(this.doubtful, (character) => {
      const isRestricted = this.dialect.isXml11 && RESTRICTED_IN_XML11.test(character);
      return isRestricted || !this.encoder.has(character) ? replace(character) : character;
    });
  }
}
