import type { Limits } from '../reader/limits';
import { asBuffer, isChunk, toChunk } from '../input/chunk-reader';
import type { SAXParseException } from '../sax/exceptions';
import type { Chunk } from '../sax/input-source';
import { printable } from '../sax/printable';
import { ROOT_BINDINGS, SaxListener, TEXT_OUTSIDE_ROOT } from './sax-listener';
import { MAX_BUFFER_LENGTH, shared } from './sax-shared';
import type { QualifiedTag, SAXListeners, SAXOptions, Tag } from './sax-types';
import { isStrayText, NO_RECOVERY, reasonOf, START, TagReader } from './tag-reader';
import type { Place } from './tag-reader';
import { unsupported } from './unsupported';

const UNSUPPORTED_OPTIONS = ['unquotedAttributeValues', 'maxEntityCount', 'maxEntityDepth'];

/** Programs match on sax's words for its commonest errors. */
const MESSAGES: Partial<Record<string, string>> = {
  TAG_MISMATCH: 'Unexpected close tag',
  NO_ELEMENTS: 'Unclosed root tag',
  UNDEFINED_ENTITY: 'Invalid character entity',
  BAD_CHAR_REF: 'Invalid character entity',
};

// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unsafe-declaration-merging
export interface SAXParser extends SAXListeners {}

/** sax's parser. docs/migrating.md lists how it differs. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export class SAXParser {
  readonly strict: boolean;
  readonly opt: SAXOptions;
  readonly noscript: boolean;
  ENTITIES!: Record<string, string>;
  error!: Error | null;
  closed!: boolean;
  sawRoot!: boolean;
  closedRoot!: boolean;
  tag!: Tag | QualifiedTag | null;
  tagName!: string;
  tags!: (Tag | QualifiedTag)[];
  ns?: Record<string, string>;

  #listener!: SaxListener;
  #reader: TagReader | null = null;
  /** Where the next reader's input begins. */
  #origin = START;

  constructor(strict = false, opt?: SAXOptions | null) {
    this.strict = Boolean(strict);
    this.opt = opt ?? {};
    this.noscript = this.strict || Boolean(this.opt.noscript);
    for (const name of UNSUPPORTED_OPTIONS) {
      if (this.opt[name as keyof SAXOptions]) throw unsupported(`sax's option "${name}"`);
    }
    this.#begin();
  }

  get line(): number {
    return this.#place().line - 1;
  }

  get column(): number {
    return this.#place().column;
  }

  get position(): number {
    return this.#place().offset;
  }

  get startTagPosition(): number {
    return (this.#reader?.tagOffset() ?? 0) + 1;
  }

  write(chunk: string | object | null): this {
    if (this.error) throw this.error;
    if (this.closed) return this.#fail('Cannot write after close. Assign an onready handler.');
    if (chunk === null) return this.end();
    if (this.#reader?.failure) return this.#fail(NO_RECOVERY);

    // eslint-disable-next-line @typescript-eslint/no-base-to-string
    let input = isChunk(chunk) ? toChunk(chunk) : String(chunk);
    if (!this.#reader && (input = this.#skipWhitespace(input)).length === 0) return this;
    let reader = this.#reader ?? this.#startReader(false);
    reader.write(input);

    // sax takes any number of roots, so what follows the first goes to a reader of fragments.
    if (reader.failure?.code === 'JUNK_AFTER_DOC_ELEMENT' && !isStrayText(reader.failure)) {
      const rest = reader.takeRest();
      this.#origin = reader.place();
      (reader = this.#startReader(true)).write(rest);
    }
    if (reader.failure) this.#report(reader.failure);
    return this;
  }

  close(): this {
    return this.write(null);
  }

  end(): this {
    const reader = this.#reader;
    const wasBroken = reader?.failure;
    reader?.end();
    if (reader?.failure && !wasBroken && !reader.isMissingRoot) this.#report(reader.failure);
    this.#listener.flushText();
    this.closed = true;
    this.onend?.();
    this.#begin();
    return this;
  }

  /** Clears `error`. After a syntax error, the rest of the document still cannot be read. */
  resume(): this {
    this.error = null;
    return this;
  }

  flush(): void {
    this.#reader?.flush();
    this.#listener.flushText();
  }

  #begin(): void {
    const { ENTITIES, XML_ENTITIES } = shared.exports;
    this.ENTITIES = Object.create(
      this.opt.strictEntities ? XML_ENTITIES : ENTITIES,
    ) as typeof ENTITIES;
    this.error = this.tag = this.#reader = null;
    this.closed = this.sawRoot = this.closedRoot = false;
    this.tagName = '';
    this.tags = [];
    if (this.opt.xmlns) this.ns = Object.create(ROOT_BINDINGS) as typeof ROOT_BINDINGS;
    this.#origin = START;
    this.#listener = new SaxListener(this, (message) => this.#fail(message));
    this.onready?.();
  }

  #startReader(fragment: boolean): TagReader {
    let limits: Partial<Limits> | undefined;
    const tokenBytes = shared.exports.MAX_BUFFER_LENGTH;
    if (tokenBytes !== MAX_BUFFER_LENGTH) limits = { tokenBytes };
    if (this.opt.maxTagDepth) limits = { ...limits, depth: this.opt.maxTagDepth };
    const options = { fragment, limits, entersDoctype: true };
    return (this.#reader = new TagReader(this.#listener, options, this.#origin));
  }

  /** sax allows whitespace before the XML declaration. */
  #skipWhitespace(chunk: Chunk): Chunk {
    const isSpace = (code: number): boolean =>
      code === 32 || code === 10 || code === 9 || code === 13;
    const codeAt = (at: number): number =>
      typeof chunk === 'string' ? chunk.charCodeAt(at) : chunk[at];
    let { line, column } = this.#origin;
    let at = 0;
    for (; isSpace(codeAt(at)) || (at === 0 && codeAt(0) === 0xfeff); at++) {
      [line, column] = codeAt(at) === 10 ? [line + 1, 0] : [line, column + 1];
    }
    if (at === 0) return chunk;
    this.#origin = { line, column, offset: this.#origin.offset + at };
    return typeof chunk === 'string' ? chunk.slice(at) : asBuffer(chunk).subarray(at);
  }

  #place(): Place {
    return this.#reader?.place() ?? this.#origin;
  }

  #report(cause: SAXParseException): void {
    const stray = this.sawRoot ? TEXT_OUTSIDE_ROOT : 'Non-whitespace before first tag.';
    const message = isStrayText(cause) ? stray : MESSAGES[cause.code];
    this.#fail(message ?? reasonOf(cause), cause);
  }

  #fail(message: string, cause?: SAXParseException): this {
    this.#listener.flushText();
    if (this.opt.position !== false) {
      const [character = ''] =
        (cause ? cause.getExcerpt()?.after : this.#reader?.lastCharacter()) ?? '';
      message += `\nLine: ${this.line}\nColumn: ${this.column}\nChar: ${printable(character)}`;
    }
    this.error = new Error(message, cause && { cause });
    this.onerror?.(this.error);
    return this;
  }
}
