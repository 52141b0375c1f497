// The parser object of the sax layer, with the fields and listeners that sax's has.
import { InputQueue } from '../common/input-queue';
import { callable, INITIALIZE } from './callable';
import { ROOT_BINDINGS } from './namespaces';
import { shared } from './shared';
import { SaxTokenizer } from './tokenizer';
import type { Host, SAXOptions } from './types';

// These keys are symbols, so that no field of a subclass can clash with them.
const TOKENIZER = Symbol('tokenizer');
const QUEUE = Symbol('queue');

/** The parser that types.ts declares. */
class SAXParser implements Host {
  declare strict: boolean;
  declare opt: SAXOptions;
  declare noscript: boolean;
  declare ENTITIES: Record<string, string>;
  declare ns?: Record<string, string>;
  declare encoding: string | null;
  declare error: Error | null;
  declare closed: boolean;
  declare onend?: () => void;
  declare onready?: () => void;
  declare [TOKENIZER]: SaxTokenizer;
  declare [QUEUE]: InputQueue;

  [INITIALIZE](strict?: boolean, given?: SAXOptions | null): void {
    // Like sax, we complete the program's own object.
    const opt = (this.opt = given || {});
    if (Object.isFrozen(opt)) return this[INITIALIZE](strict, { ...opt });
    opt.lowercase ||= opt.lowercasetags;
    opt.maxEntityCount ||= 512;
    opt.maxEntityDepth ||= 4;
    opt.unquotedAttributeValues ??= !strict;
    this.strict = Boolean(strict);
    this.noscript = Boolean(strict || opt.noscript);
    const { ENTITIES, XML_ENTITIES } = shared.exports;
    this.ENTITIES = Object.create(opt.strictEntities ? XML_ENTITIES : ENTITIES) as typeof ENTITIES;
    if (opt.xmlns) this.ns = Object.create(ROOT_BINDINGS) as typeof ROOT_BINDINGS;
    this.error = this.encoding = null;
    this.closed = false;
    this[QUEUE] = new InputQueue(true);
    this[TOKENIZER] = new SaxTokenizer(this);
    this.onready?.();
  }

  write(chunk: string | object | null): this {
    if (this.error) throw this.error;
    const tokenizer = this[TOKENIZER];
    if (this.closed) tokenizer.fail('Cannot write after close. Assign an onready handler.');
    else if (chunk === null) this.end();
    else if (this[QUEUE].write(tokenizer, this[QUEUE].textOf(chunk))) this.end();
    return this;
  }

  close(): this {
    return this.write(null);
  }

  end(): this {
    const tokenizer = this[TOKENIZER];
    if (!this[QUEUE].close(tokenizer)) return this;
    tokenizer.end();
    this.closed = true;
    this.onend?.();
    this[INITIALIZE](this.strict, this.opt);
    return this;
  }

  resume(): this {
    this.error = null;
    return this;
  }

  flush(): void {
    this[TOKENIZER].flush();
  }
}

/** Makes the fields of an inner object the parser's. A position is undefined if it is turned off. */
function expose(holder: 'state' | 'input', names: string[], arePositions: boolean): void {
  const fieldsOf = (parser: SAXParser): Record<string, unknown> =>
    parser[TOKENIZER][holder] as unknown as Record<string, unknown>;
  for (const name of names) {
    Object.defineProperty(SAXParser.prototype, name, {
      configurable: true,
      get(this: SAXParser) {
        return arePositions && this.opt.position === false ? undefined : fieldsOf(this)[name];
      },
      set(this: SAXParser, value: unknown) {
        fieldsOf(this)[name] = value;
      },
    });
  }
}

expose(
  'state',
  ['tag', 'tags', 'tagName', 'sawRoot', 'closedRoot', 'entityCount', 'tokenStart'],
  false,
);
expose('state', ['startTagPosition'], true);
expose('input', ['line', 'column', 'position'], true);

export const Parser = callable<[strict?: boolean, opt?: SAXOptions | null], SAXParser>(SAXParser);
export type Parser = SAXParser;
