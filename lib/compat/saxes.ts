// expat-sax/saxes: stands in for the package saxes.
import { isChunk, toChunk } from '../input/chunk-reader';
import type { SAXParseException } from '../sax/exceptions';
import { checkBinding, SaxesListener } from './saxes-listener';
import type { Handlers } from './saxes-listener';
import type { EventName, EventNameToHandler, SaxesOptions, XMLDecl } from './saxes-types';
import { isStrayText, NO_RECOVERY, reasonOf, START, TagReader } from './tag-reader';
import type { Place } from './tag-reader';
import { unsupported } from './unsupported';

export type * from './saxes-types';

export const EVENTS: readonly EventName[] = [
  'xmldecl',
  'text',
  'processinginstruction',
  'doctype',
  'comment',
  'opentagstart',
  'attribute',
  'opentag',
  'closetag',
  'cdata',
  'error',
  'end',
  'ready',
];

const XML_ENTITIES = { __proto__: null, amp: '&', gt: '>', lt: '<', quot: '"', apos: "'" };

/** saxes' parser. docs/migrating.md lists how it differs. */
export class SaxesParser<O extends SaxesOptions = object> {
  readonly opt: SaxesOptions;
  ENTITIES!: Record<string, string>;
  xmlDecl!: XMLDecl;

  readonly #handlers: Handlers = {};
  #listener!: SaxesListener;
  #reader: TagReader | null = null;
  #isClosed = false;

  constructor(opt?: O) {
    this.opt = opt ?? {};
    const { defaultXMLVersion, forceXMLVersion, xmlns, additionalNamespaces } = this.opt;
    if (defaultXMLVersion === '1.1') {
      throw unsupported('XML 1.1, which "defaultXMLVersion" asks for');
    }
    if (forceXMLVersion && !defaultXMLVersion) {
      throw new Error('forceXMLVersion set but defaultXMLVersion is not set');
    }
    if (xmlns && additionalNamespaces) {
      for (const [prefix, uri] of Object.entries(additionalNamespaces)) {
        checkBinding(this, prefix, uri);
      }
    }
    this._init();
  }

  get closed(): boolean {
    return this.#isClosed;
  }

  get line(): number {
    return this.#place().line;
  }

  get column(): number {
    return this.#place().column;
  }

  /** The same as `column`, where saxes would count an astral character twice. */
  get columnIndex(): number {
    return this.column;
  }

  get position(): number {
    return this.#place().offset;
  }

  _init(): void {
    this.ENTITIES = Object.create(XML_ENTITIES) as Record<string, string>;
    this.xmlDecl = { version: undefined, encoding: undefined, standalone: undefined };
    this.#listener = new SaxesListener(this, this.#handlers);
    this.#reader = null;
    this.#isClosed = false;
    this.#handlers.ready?.call(this);
  }

  /** An event has one listener, which the next replaces. */
  on<Name extends EventName>(name: Name, handler: EventNameToHandler<O, Name>): void {
    (this.#handlers as Record<string, unknown>)[name] = handler;
  }

  off(name: EventName): void {
    this.#handlers[name] = undefined;
  }

  makeError(message: string): Error {
    const { fileName, position } = this.opt;
    const place = [fileName, position !== false && `${this.line}:${this.column}`].filter(Boolean);
    return new Error(place.length > 0 ? `${place.join(':')}: ${message}` : message);
  }

  fail(message: string): this {
    return this.#raise(this.makeError(message));
  }

  write(chunk: string | object | null): this {
    if (this.#isClosed) return this.fail('cannot write after close; assign an onready handler.');
    const reader = (this.#reader ??= new TagReader(
      this.#listener,
      { fragment: !!this.opt.fragment },
      START,
    ));
    const wasBroken = reader.failure !== null;
    if (chunk === null) reader.end();
    else if (wasBroken) return this.fail(`${NO_RECOVERY}.`);
    // eslint-disable-next-line @typescript-eslint/no-base-to-string
    else reader.write(isChunk(chunk) ? toChunk(chunk) : String(chunk));

    if (reader.failure && !wasBroken) {
      const cause = reader.failure;
      this.#raise(Object.assign(this.makeError(this.#describe(cause)), { cause }));
    }
    if (chunk !== null) return this;
    this.#isClosed = true;
    this.#handlers.end?.call(this);
    this._init();
    return this;
  }

  close(): this {
    return this.write(null);
  }

  resolve(prefix: string): string | undefined {
    return this.#listener.resolve(prefix);
  }

  #place(): Place {
    return this.#reader?.place() ?? START;
  }

  #raise(error: Error): this {
    if (!this.#handlers.error) throw error;
    this.#handlers.error(error);
    return this;
  }

  /** Programs match on saxes' words for its commonest errors. */
  #describe(error: SAXParseException): string {
    if (isStrayText(error)) return 'text data outside of root node.';
    const open = this.#listener.tags.at(-1);
    switch (error.code) {
      case 'NO_ELEMENTS':
        return open ? `unclosed tag: ${open.name}` : 'document must contain a root element.';
      case 'TAG_MISMATCH':
        return 'unexpected close tag.';
      case 'UNDEFINED_ENTITY':
        return 'undefined entity.';
      case 'JUNK_AFTER_DOC_ELEMENT':
        return 'documents may contain only one root.';
      default:
        return `${reasonOf(error)}.`;
    }
  }
}
