// expat-sax/saxes: stands in for the package saxes.
import { withCause } from '../common/errors';
import { InputQueue } from '../common/input-queue';
import { PREDEFINED_ENTITIES } from '../common/references';
import { DocumentState } from './document-state';
import { ON_CLOSE_TAG, ON_OPEN_TAG, ON_TEXT } from './frequent-listeners';
import { checkBinding } from './namespaces';
import { SaxesTokenizer } from './tokenizer';
import type { EventName, EventNameToHandler, Listeners, SaxesOptions, XMLDecl } from './types';

export type * from './types';

export const EVENTS = [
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
] as const;

const XML_ENTITIES = { __proto__: null, ...PREDEFINED_ENTITIES };

/** saxes' parser. docs/migrating.md lists how it differs. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export class SaxesParser<O extends SaxesOptions = {}> {
  readonly opt: SaxesOptions;
  /** The text of each entity. A program may add to it, for the current document. */
  declare ENTITIES: Record<string, string>;
  declare xmlDecl: XMLDecl;
  /** @internal */
  [ON_TEXT]: Listeners['text'];
  /** @internal */
  [ON_OPEN_TAG]: Listeners['opentag'];
  /** @internal */
  [ON_CLOSE_TAG]: Listeners['closetag'];

  readonly #listeners: Listeners = {};
  #tokenizer!: SaxesTokenizer;
  #queue!: InputQueue;
  #isClosed = false;
  /** The reason of the syntax error that is being reported. */
  #reason: string | null = null;

  constructor(opt?: O) {
    this.opt = opt ?? {};
    const { defaultXMLVersion, forceXMLVersion, xmlns, additionalNamespaces } = this.opt;
    if (forceXMLVersion && !defaultXMLVersion) {
      throw new Error('forceXMLVersion set but defaultXMLVersion is not set');
    }
    this._init();
    if (!xmlns || !additionalNamespaces) return;
    for (const [prefix, uri] of Object.entries(additionalNamespaces)) {
      checkBinding(prefix, uri, (message) => this.fail(message));
    }
  }

  get closed(): boolean {
    return this.#isClosed;
  }

  /** From 1. */
  get line(): number {
    return this.#tokenizer.input.line;
  }

  set line(line: number) {
    this.#tokenizer.input.line = line;
  }

  /** From 0, in characters. */
  get column(): number {
    return this.#tokenizer.input.column;
  }

  set column(column: number) {
    this.#tokenizer.input.column = column;
  }

  /** From 0, in UTF-16 units. */
  get columnIndex(): number {
    return this.#tokenizer.input.columnIndex;
  }

  /** How many UTF-16 units have been read. */
  get position(): number {
    return this.#tokenizer.input.position;
  }

  /** Starts a new document. */
  _init(): void {
    this.ENTITIES = Object.create(XML_ENTITIES) as Record<string, string>;
    this.xmlDecl = { version: undefined, encoding: undefined, standalone: undefined };
    this.#tokenizer?.stop();
    const fail = (reason: string): void => void this.fail((this.#reason = reason));
    this.#tokenizer = new SaxesTokenizer(new DocumentState(this, this.#listeners, fail));
    this.#queue = new InputQueue();
    this.#isClosed = false;
    this.#listeners.ready?.call(this);
  }

  /** An event has one listener, which the next replaces. */
  on<Name extends EventName>(name: Name, handler: EventNameToHandler<O, Name>): void {
    this.#setListener(name, handler);
  }

  off(name: EventName): void {
    this.#setListener(name, undefined);
  }

  #setListener(name: EventName, handler: unknown): void {
    const listeners = this.#listeners;
    (listeners as Record<string, unknown>)[name] = handler;
    this[ON_TEXT] = listeners.text;
    this[ON_OPEN_TAG] = listeners.opentag;
    this[ON_CLOSE_TAG] = listeners.closetag;
  }

  /** The message gets the file's name and the position. */
  makeError(message: string): Error {
    const { fileName, position } = this.opt;
    const { line, column } = this;
    const place = [fileName, position !== false && `${line}:${column}`].filter(Boolean);
    const error = new Error(place.length > 0 ? `${place.join(':')}: ${message}` : message);
    return message === this.#reason ? withCause(error, message, line, column) : error;
  }

  /** Gives an error to the listener, or throws it if there is none. */
  fail(message: string): this {
    const error = this.makeError(message);
    if (!this.#listeners.error) throw error;
    this.#listeners.error(error);
    return this;
  }

  /** Null closes the document. */
  write(chunk: string | object | null): this {
    if (this.#isClosed) return this.fail('cannot write after close; assign an onready handler.');
    const tokenizer = this.#tokenizer;
    const queue = this.#queue;
    if (chunk !== null && !queue.write(tokenizer, queue.textOf(chunk))) return this;
    if (!queue.close(tokenizer)) return this;
    tokenizer.end();
    this.#isClosed = true;
    this.#listeners.end?.call(this);
    this._init();
    return this;
  }

  close(): this {
    return this.write(null);
  }

  /** The URI that a prefix stands for here. */
  resolve(prefix: string): string | undefined {
    return this.#tokenizer.state.namespaces?.resolve(prefix);
  }
}
