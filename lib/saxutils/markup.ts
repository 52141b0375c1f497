// Spells the pieces of a document for one encoding, and refuses what XML cannot express.
import { SAXException } from '../sax/exceptions';
import { codePointName, quote } from '../sax/printable';
import { isName, NOT_A_CHARACTER } from '../sax/syntax';
import { escape, quoteattr } from './escape';
import type { Output } from './output';

export function refuse(reason: string): never {
  throw new SAXException(`cannot write XML: ${reason}`);
}

// Most text has none of these, and is written as it is.
/* eslint-disable no-control-regex */
const NEEDS_CARE = /[\0-\x08\x0B-\x1F&<>\uD800-\uDFFF\uFFFE\uFFFF]/;
const NEEDS_CARE_IN_VALUE = /[\0-\x1F"&<>\uD800-\uDFFF\uFFFE\uFFFF]/;
/* eslint-enable no-control-regex */
const MOST_KEPT_NAMES = 4096;

const reference = (codePoint: number): string => `&#${codePoint};`;

/** A name, and the strings that it is written in: making them once saves most concatenation. */
export interface Spelling {
  name: string;
  startTag: string;
  endTag: string;
  attribute: string;
}

export class Markup {
  private readonly spellings = new Map<string, Spelling>();

  constructor(private readonly output: Output) {}

  spell(name: string): Spelling {
    let spelling = this.spellings.get(name);
    if (spelling) return spelling;
    if (typeof name !== 'string' || !isName(name)) refuse(`${quote(String(name))} is not a name`);
    this.verbatim(name, 'a name');
    if (this.spellings.size >= MOST_KEPT_NAMES) this.spellings.clear();
    spelling = { name, startTag: `<${name}`, endTag: `</${name}>`, attribute: ` ${name}=` };
    this.spellings.set(name, spelling);
    return spelling;
  }

  text(text: string): string {
    if (NEEDS_CARE.test(text)) text = escape(checked(text)).replaceAll('\r', '&#13;');
    return this.output.replaceMissing(text, reference);
  }

  quotedValue(value: string): string {
    if (typeof value !== 'string') {
      refuse(`an attribute's value is a ${typeof value}, not a string`);
    }
    const quoted = NEEDS_CARE_IN_VALUE.test(value) ? quoteattr(checked(value)) : `"${value}"`;
    return this.output.replaceMissing(quoted, reference);
  }

  /** `before` is the end of what the section holds so far, which may be the start of a "]]>". */
  cdata(text: string, before: string): string {
    const outside = (codePoint: number): string => `]]>${reference(codePoint)}<![CDATA[`;
    const split = (before + checked(text))
      .replaceAll(']]>', ']]]]><![CDATA[>')
      .slice(before.length);
    return this.output.replaceMissing(split.replaceAll('\r', outside(13)), outside);
  }

  comment(text: string): string {
    if (/--|-$/.test(text)) refuse('a comment must not contain "--", or end in "-"');
    return `<!--${this.verbatim(text, 'a comment')}-->`;
  }

  instruction(target: string, data: string): string {
    if (/^xml$/i.test(this.spell(target).name)) refuse('an instruction must not be named "xml"');
    if (data.includes('?>')) refuse('an instruction must not contain "?>"');
    return `<?${target} ${this.verbatim(data, 'an instruction')}?>`;
  }

  /** Without its closing ">". */
  doctype(name: string, publicId: string | null, systemId: string | null): string {
    const start = `<!DOCTYPE ${this.spell(name).name}`;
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

  /** For the places where a reference would not be recognised. */
  private verbatim(text: string, place: string): string {
    return this.output.replaceMissing(checked(text), (codePoint) =>
      refuse(`the encoding lacks ${codePointName(codePoint)}, which is in ${place}`),
    );
  }
}

function checked(text: string): string {
  const at = text.search(NOT_A_CHARACTER);
  return at < 0 ? text : refuse(`${codePointName(text.charCodeAt(at))} is not allowed in XML`);
}
