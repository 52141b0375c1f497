// expat-sax/node-expat: stands in for the package node-expat.
import { Stream } from 'node:stream';
import { Feed } from '../../engine/binding';
import { INVALID, type Codec } from '../../input/codecs';
import { ExpatParser } from '../../reader/reader';
import type { Task } from '../../reader/steps';
import { SAXNotSupportedException } from '../../sax/exceptions';
import type { Chunk } from '../../sax/input-source';
import { NodeExpatHandler, PAUSE } from './handler';

type Field = string | null;

/** The arguments of each event. */
export interface ParserEvents {
  startElement: [name: string, attrs: Record<string, string>];
  endElement: [name: string];
  text: [text: string];
  processingInstruction: [target: string, data: string];
  comment: [text: string];
  xmlDecl: [version: Field, encoding: Field, standalone: boolean];
  startCdata: [];
  endCdata: [];
  entityDecl: [
    name: string,
    isParameter: boolean,
    value: Field,
    base: null,
    systemId: Field,
    publicId: Field,
    notation: Field,
  ];
  unknownEncoding: [name: string];
  /** The error is a string, unless a listener threw it. */
  error: [error: unknown];
  end: [];
  close: [];
  drain: [];
}

/** Input that waits its turn, because the parser is paused. */
interface Job {
  chunk: Chunk;
  mode: Feed;
  steps?: Task;
  done?: (error: string | null) => void;
}

/** node-expat's parser. docs/migrating.md lists how it differs. */
export class Parser extends Stream implements NodeJS.WritableStream {
  writable = true;
  readable = true;
  encoding: string | null | undefined;

  #reader!: ExpatParser;
  #handler!: NodeExpatHandler;
  #jobs: Job[] = [];
  #isRunning = false;
  #state: 'new' | 'parsing' | 'finished' = 'new';
  #misuse: string | null = null;
  #needsDrain = false;
  /** The map that a listener of unknownEncoding has set. It is undefined outside that event. */
  #byteMap: number[] | null | undefined;

  constructor(encoding?: string | null) {
    super();
    this.encoding = encoding;
    this.reset();
  }

  override on<Name extends keyof ParserEvents>(
    event: Name,
    listener: (...args: ParserEvents[Name]) => void,
  ): this;
  override on(event: string | symbol, listener: (...args: never[]) => void): this;
  override on(event: string | symbol, listener: (...args: never[]) => void): this {
    return super.on(event, listener as () => void);
  }

  /** Returns false on an error. While the parser is paused, the input is kept for `resume`. */
  parse(data: Chunk, isFinal?: boolean): boolean {
    return this.#submit(data, isFinal === true);
  }

  write(data: Chunk): boolean {
    const isOk = this.#stream(data, false, (error) => {
      if (error === null) return;
      this.emit('error', error);
      this.emit('close');
    });
    this.#needsDrain ||= this.#jobs.length > 0;
    return isOk && this.#jobs.length === 0;
  }

  end(data?: Chunk | (() => void)): this {
    if (typeof data === 'function') this.once('close', data);
    this.#stream(typeof data === 'function' ? '' : (data ?? ''), true, (error) => {
      this.#reader.stop(); // This frees expat.
      if (this.#state === 'parsing') this.#state = 'finished';
      if (error === null) this.emit('end');
      else this.emit('error', error);
      this.emit('close');
    });
    return this;
  }

  destroy(): this {
    this.#reader.stop();
    this.#dropJobs();
    this.#handler.pause = undefined;
    this.#state = 'finished';
    this.emit('end');
    this.emit('close');
    return this;
  }

  destroySoon(): void {
    this.destroy();
  }

  /** Pauses after the current event. Returns false if it is paused already, or finished. */
  stop(): boolean {
    if (this.#handler.pause) return this.#refuse('parser suspended');
    if (this.#state === 'finished') return this.#refuse('parsing finished');
    this.#handler.pause = PAUSE;
    return true;
  }

  pause(): boolean {
    return this.stop();
  }

  resume(): boolean {
    if (!this.#handler.pause) return this.#refuse('parser not suspended');
    this.#handler.pause = undefined;
    const isOk = this.#run();
    if (this.#needsDrain && this.#jobs.length === 0) {
      this.#needsDrain = false;
      this.emit('drain');
    }
    return isOk;
  }

  /** Drops the document, even from inside a listener. */
  reset(): boolean {
    this.#reader?.stop();
    this.#dropJobs();
    this.#reader = new ExpatParser({
      encoding: typeof this.encoding === 'string' ? this.encoding : null,
    });
    this.#reader.settings.meet({ keepsTextPieces: true }).takesAnyVersion = true;
    this.#reader.settings.ownCodec = this.#askForCodec.bind(this);
    const { handlers } = this.#reader;
    const handler = (this.#handler = new NodeExpatHandler(this));
    handlers.content = handlers.dtd = handlers.error = handler;
    handlers.lexical = handlers.declaration = handlers.notices = handler;
    this.#state = 'new';
    this.#misuse = null;
    return true;
  }

  setEncoding(encoding: string): boolean {
    if (typeof encoding !== 'string' || this.#state === 'parsing') return false;
    this.encoding = this.#reader.settings.encoding = encoding;
    return true;
  }

  /** Lets a listener of `unknownEncoding` give the character of each byte, or -1 for none. */
  setUnknownEncoding(map: number[]): void {
    if (this.#byteMap === undefined) {
      throw new Error('setUnknownEncoding() can be called only by a listener of unknownEncoding');
    }
    if (!Array.isArray(map) || map.length < 256 || !map.every(Number.isInteger)) {
      throw new TypeError('setUnknownEncoding() takes an array of 256 integers');
    }
    if (map.some((code) => code < -1)) {
      throw new SAXNotSupportedException(
        'expat-sax does not support a map for a multi-byte encoding',
      );
    }
    this.#byteMap = map;
  }

  /** Expat's text for the last error, or our own words for a limit. */
  getError(): string | null {
    const error = this.#handler.failure;
    if (!error) return this.#misuse;
    if (error.code !== 'LIMIT_EXCEEDED') return error.getMessage();
    return error.message.replace(/^<unknown>:\d+:\d+: /, '');
  }

  getCurrentLineNumber(): number {
    return this.#reader.getLineNumber();
  }

  getCurrentColumnNumber(): number {
    return this.#reader.getColumnNumber();
  }

  getCurrentByteIndex(): number {
    return this.#state === 'new' ? -1 : this.#reader.getByteIndex();
  }

  /** As `#submit`, but `done` also gets what a listener throws, and is called outside the parse. */
  #stream(data: Chunk, isFinal: boolean, done: (error: unknown) => void): boolean {
    let isSettled = false;
    try {
      return this.#submit(data, isFinal, (error) => {
        isSettled = true;
        done(error);
      });
    } catch (error) {
      if (isSettled) throw error;
      done(error);
      return false;
    }
  }

  #submit(data: Chunk, isFinal: boolean, done?: Job['done']): boolean {
    if (typeof data !== 'string' && !ArrayBuffer.isView(data)) {
      throw new TypeError('Parse buffer must be String or Buffer');
    }
    // To node-expat, an empty string is never the end: end() alone does not check the document.
    const mode = isFinal && data !== '' ? Feed.Final : Feed.Eager;
    // Bytes may follow a string that holds the declaration, which must then apply to them.
    const isOpening = this.#state === 'new' && typeof data === 'string' && data.startsWith('<?xml');
    const isText =
      typeof data === 'string' && !(isOpening && Buffer.byteLength(data) === data.length);
    // The bytes are copied, because a pause can outlast the caller's use of the buffer.
    this.#jobs.push({ chunk: isText ? data : Buffer.from(data), mode, done });
    return this.#run();
  }

  #run(): boolean {
    if (this.#isRunning) return true; // A listener has called, and the outer call goes on.
    this.#misuse = null;
    while (this.#jobs.length > 0 && !this.#handler.pause) {
      const job = this.#jobs[0];
      if (this.#advance(job)) job.done?.(this.getError());
    }
    return this.getError() === null;
  }

  /** Returns whether the job is done. */
  #advance(job: Job): boolean {
    let isDone = true;
    this.#isRunning = true;
    try {
      if (job.steps) this.#handler.emitPieces();
      if (this.#handler.pause) return (isDone = false);
      if (job.chunk === '' || this.#handler.failure) return true;
      if (this.#state === 'finished') return !this.#refuse('parsing finished');
      this.#state = 'parsing';
      const steps = (job.steps ??= this.#reader.feedSteps(job.chunk, job.mode, false));
      let step = steps.next();
      while (!step.done && !(this.#handler.pause && this.#jobs[0] === job)) step = steps.next();
      isDone = step.done === true;
      if (isDone && job.mode === Feed.Final && this.#jobs[0] === job) this.#state = 'finished';
      return isDone;
    } finally {
      this.#isRunning = false;
      if (isDone && this.#jobs[0] === job) this.#jobs.shift();
    }
  }

  #dropJobs(): void {
    this.#handler?.dropPieces();
    if (!this.#isRunning) this.#jobs[0]?.steps?.return();
    this.#jobs = [];
  }

  #refuse(reason: string): false {
    this.#misuse = reason;
    return false;
  }

  /** The encodings that expat has itself raise no event. Without a map, ours are used. */
  #askForCodec(encoding: string): Codec | null {
    if (/^(utf-16.*|iso-8859-1|us-ascii)$/i.test(encoding)) return null;
    this.#byteMap = null;
    let map: number[] | null;
    try {
      this.emit('unknownEncoding', encoding);
      map = this.#byteMap as number[] | null;
    } finally {
      this.#byteMap = undefined;
    }
    const characters = map?.map((code) => (code < 0 ? INVALID : String.fromCodePoint(code)));
    return characters ? (bytes) => Array.from(bytes, (byte) => characters[byte]).join('') : null;
  }
}

export function createParser(
  onStartElement?: (...args: ParserEvents['startElement']) => void,
): Parser {
  const parser = new Parser();
  return onStartElement ? parser.on('startElement', onStartElement) : parser;
}
