// Turns a program's values into text that XML can hold, or refuses them with the path of their key.
import { describeType } from '../input/chunk-reader';
import { SAXException } from '../sax/exceptions';
import { codePointName, printable, shorten } from '../sax/printable';
import { NOT_A_CHARACTER } from '../sax/syntax';
import { EVERY_INVALID, NEEDS_ESCAPING, NEEDS_ESCAPING_IN_VALUE } from './markup';

export type Fields = Record<string, unknown>;

/** Escapes text, or with a quote an attribute's value. Characters that XML forbids are not handled. */
export function escapeMarkup(text: string, mark: '' | '"' | "'"): string {
  let escaped = '';
  let from = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x3e) continue;
    let reference: string;
    if (code === 0x26) reference = '&amp;';
    else if (code === 0x3c) reference = '&lt;';
    else if (code === 0x3e) reference = '&gt;';
    else if (code === 0xd || (code < 0x20 && mark !== '')) reference = `&#${code};`;
    else if (text[at] === mark) reference = mark === '"' ? '&quot;' : '&apos;';
    else continue;
    escaped += text.slice(from, at) + reference;
    from = at + 1;
  }
  return escaped + text.slice(from);
}

export class ValueReader {
  /** The keys and indexes that lead to the current value. */
  protected keys: (string | number)[] = [];

  constructor(private readonly replacesInvalid = false) {}

  /** Returns a value as unescaped text, and throws if XML cannot hold it. */
  checkedText(value: unknown): string {
    const text = this.textOf(value);
    this.escaped(text, '');
    return text;
  }

  protected textOf(value: unknown): string {
    if (typeof value === 'string') return value;
    if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint') {
      return String(value);
    }
    if (value === null || value === undefined) return '';
    if (!(value instanceof Date)) this.refuse(`${describeType(value)} cannot be written as text`);
    return Number.isNaN(value.getTime()) ? this.refuse('the date is invalid') : value.toISOString();
  }

  protected escaped(text: string, mark: '' | '"'): string {
    if (!(mark === '' ? NEEDS_ESCAPING : NEEDS_ESCAPING_IN_VALUE).test(text)) return text;
    const at = text.search(NOT_A_CHARACTER);
    if (at < 0) return escapeMarkup(text, mark);
    if (!this.replacesInvalid) {
      this.refuse(`${codePointName(text.charCodeAt(at))} is not allowed in XML`);
    }
    return escapeMarkup(text.replace(EVERY_INVALID, '\uFFFD'), mark);
  }

  protected refuse(reason: string): never {
    const steps = this.keys.map((key) =>
      typeof key === 'number' ? `[${key}]` : `/${shorten(key, 40)}`,
    );
    const path = steps.length > 24 ? [...steps.slice(0, 12), '/…', ...steps.slice(-12)] : steps;
    const place = path.length > 0 ? ` at ${printable(path.join(''))}` : '';
    throw new SAXException(`cannot write XML${place}: ${reason}`);
  }

  protected fieldsOf(value: object): Fields {
    // A Map or a Buffer would otherwise become an empty element, or one with numbers for names.
    if (value.constructor !== Object && (Symbol.iterator in value || value instanceof Promise)) {
      this.refuse(
        Array.isArray(value)
          ? 'an array cannot hold another array'
          : `${describeType(value)} cannot be written`,
      );
    }
    return value as Fields;
  }
}
