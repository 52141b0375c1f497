// The public reader. It keeps the settings between documents, and refuses calls out of turn.
import { Feed } from '../engine/binding';
import { toChunk, type ChunkReader } from '../input/chunk-reader';
import { IncrementalParser } from '../input/incremental-parser';
import { openSource, type Origin } from '../input/open';
import { SAXException, SAXNotSupportedException } from '../sax/exceptions';
import * as names from '../sax/features';
import type { FrontEnd } from '../front-end/front-end';
import type { AsyncSource, Chunk, InputSource, Source } from '../sax/input-source';
import type { Locator } from '../sax/locator';
import { DocumentParser, isDriver } from './document-parser';
import type { DocumentLocator } from './locator';
import { settingsFrom, type Options } from './options';
import { featureNamed, Settings } from './settings';
import { PAUSE, runAsync, runSync, waitFor, type Task } from './steps';
import defer * as progress from '../input/progress';
import defer * as unpacking from '../input/unpacking/unpack';

/**
 * The reader on expat. It is also the Locator of its current document.
 *
 * @example
 * const reader = createParser({ namespaces: true });
 * reader.setContentHandler(handler);
 * socket.on('data', (chunk) => reader.feed(chunk)).on('end', () => reader.close());
 */
export class ExpatParser extends IncrementalParser implements Locator {
  /** @internal */
  readonly settings: Settings;
  private frontEnd: FrontEnd | null = null;
  /** The current document, from its first input until it is closed or reset. */
  private document: DocumentParser | null = null;
  private locator: DocumentLocator | null = null;
  private origin: Origin | null = null;
  /** The exception that has ended the current document. */
  private failure: { error: unknown } | null = null;
  private isBusy = false;
  private isClosed = false;

  constructor(options?: Options | null) {
    super();
    this.settings = options instanceof Settings ? options : settingsFrom(options ?? {});
    if (this.settings.handlers) Object.assign(this.handlers, this.settings.handlers);
  }

  /** Parses a whole document. One that was being fed is dropped. */
  override parse(source: Source): void {
    runSync(this.parseSteps(source, false), this.settings.signal);
  }

  /** Like `parse`, but also reads streams, and waits for the promises that handlers return. */
  override parseAsync(source: AsyncSource): Promise<void> {
    return runAsync(this.parseSteps(source, true), this.settings.signal);
  }

  override prepareParser(source: InputSource): void {
    const [systemId, publicId] = [source.getSystemId(), source.getPublicId()];
    this.origin = { systemId, publicId, encoding: source.getEncoding() };
  }

  override feed(data: Chunk): void {
    runSync(this.feedSteps(toChunk(data), Feed.More, false), this.settings.signal);
  }

  override flush(): void {
    this.checkNotBusy('flush');
    if (this.document) runSync(this.feedSteps('', Feed.Flush, false), this.settings.signal);
  }

  override close(): void {
    this.checkNotBusy('close');
    if (this.failure) this.endDocument();
    if (!this.isClosed) runSync(this.feedSteps('', Feed.Final, false), this.settings.signal);
  }

  override reset(): void {
    this.checkNotBusy('reset');
    this.endDocument();
    this.isClosed = false;
    this.locator = null;
  }

  override stop(): void {
    this.document?.stop();
    if (!this.isBusy) this.document?.release();
  }

  /** @internal Makes a reader whose last front end is this one. The settings must meet its needs. */
  static with(frontEnd: FrontEnd | null, settings: Settings): ExpatParser {
    const reader = new ExpatParser(settings as unknown as Options);
    reader.frontEnd = frontEnd;
    return reader;
  }

  /** @internal Like `stop`, for a parse that has failed outside the reader. */
  abort(): void {
    this.document?.noteOutcome('failed');
    this.stop();
  }

  /**
   * @internal Parses a document that is in memory, on a reader that has not been used. It does what
   * `feedSteps` would, without a generator, which takes a tenth of the time for a small message.
   */
  parseWhole(xml: Chunk): void {
    const { signal, decompress, onProgress } = this.settings;
    if (decompress || onProgress) return this.parse(typeof xml === 'string' ? [xml] : xml);
    this.isBusy = true;
    try {
      signal?.throwIfAborted();
      const document = this.beginDocument(null, false);
      runSync(document.start(), signal);
      runSync(document.feed(xml, Feed.Final), signal);
      signal?.throwIfAborted();
      runSync(document.finish(), signal);
      if (document.locator.isObserved) runSync(document.settle(), signal);
    } catch (error) {
      this.document?.noteOutcome('failed');
      throw error;
    } finally {
      this.isBusy = false;
      this.endDocument();
    }
  }

  /** @internal */
  *parseSteps(source: AsyncSource, isAsync: boolean): Task {
    this.checkNotBusy(isAsync ? 'parseAsync' : 'parse');
    this.endDocument();
    const { timeout, decompress, onProgress } = this.settings;
    const opened = openSource(source, null, { isAsync, timeout });
    if (onProgress) opened.chunks = progress.withProgress(opened, onProgress);
    if (decompress) opened.chunks = unpacking.unpacked(opened.chunks, decompress, isAsync);
    if (isDriver(this.frontEnd)) opened.chunks = this.frontEnd.partOf(opened);
    this.origin = opened;
    try {
      yield* this.feedSteps(opened.chunks, Feed.Final, isAsync);
    } finally {
      yield* waitFor(opened.chunks.close());
    }
  }

  /** @internal The life cycle of a call: it begins a document if need be, reads its input, and ends the document if that is final. */
  *feedSteps(input: Chunk | ChunkReader, mode: Feed, isAsync: boolean): Task {
    this.checkNotBusy('feed');
    if (this.failure) throw this.failure.error;
    this.isBusy = true;
    try {
      this.settings.signal?.throwIfAborted();
      let { document } = this;
      if (document === null) yield* (document = this.beginDocument(this.origin, isAsync)).start();
      if (typeof input === 'string' || ArrayBuffer.isView(input)) {
        yield* document.feed(input, mode);
        if (isAsync || this.settings.signal) yield PAUSE;
      } else yield* document.read(input);
      if (mode === Feed.Final) yield* document.finish();
      // A Writable always has an end, whereas a program need not close what it has fed.
      if (document.locator.isObserved && (mode === Feed.Final || !isAsync)) {
        yield* document.settle();
      }
    } catch (error) {
      this.document?.noteOutcome('failed');
      this.failure = { error };
      throw error;
    } finally {
      this.isBusy = false;
      if (mode === Feed.Final) this.endDocument();
      else if (this.failure || this.document?.isOver) this.document?.release();
    }
  }

  private beginDocument(given: Origin | null, isAsync: boolean): DocumentParser {
    const origin = given ?? { systemId: null, publicId: null, encoding: null };
    origin.systemId ??= this.settings.systemId;
    this.document = new DocumentParser(
      this.handlers,
      this.settings,
      this.frontEnd,
      origin,
      isAsync,
    );
    this.locator = this.document.locator;
    this.isClosed = false;
    return this.document;
  }

  private endDocument(): void {
    this.document?.release();
    this.document = this.origin = this.failure = null;
    this.isClosed = true;
  }

  private checkNotBusy(method: string): void {
    if (!this.isBusy) return;
    throw new SAXException(
      `cannot call ${method}() while this reader is already parsing, as inside one of its handlers`,
    );
  }

  private checkNotParsing(what: string): void {
    if (this.document && (this.isBusy || !this.document.isOver)) {
      throw new SAXNotSupportedException(`cannot change ${what} while parsing`);
    }
  }

  override getFeature(name: string): boolean {
    const feature = featureNamed(name);
    return feature ? this.settings.isOn(feature) : super.getFeature(name);
  }

  override setFeature(name: string, state: boolean | number): void {
    const feature = featureNamed(name);
    if (!feature) return super.setFeature(name, state);
    this.checkNotParsing('a feature');
    if (typeof state !== 'boolean' && typeof state !== 'number') {
      throw new SAXNotSupportedException(`a feature is true or false, not a ${typeof state}`);
    }
    this.settings[feature] = Boolean(state);
  }

  override getProperty(name: string): unknown {
    switch (name) {
      case names.propertyLexicalHandler:
        return this.handlers.lexical;
      case names.propertyDeclarationHandler:
        return this.handlers.declaration;
      case names.propertyEncoding:
        return this.settings.encoding;
      case names.propertyInterningDict:
        return null;
      case names.propertyXmlString:
        if (this.locator?.isInEvent) return this.locator.getSourceText();
        if (this.isBusy) return '';
        throw new SAXNotSupportedException('there is no XML string outside an event');
      case names.propertyDomNode:
        throw new SAXNotSupportedException('this reader does not walk a DOM');
      default:
        return super.getProperty(name);
    }
  }

  override setProperty(name: string, value: unknown): void {
    const accepts = (type: string): boolean => value === null || typeof value === type;
    if (name === names.propertyLexicalHandler && accepts('object')) {
      this.handlers.lexical = value as object | null;
    } else if (name === names.propertyDeclarationHandler && accepts('object')) {
      this.handlers.declaration = value as object | null;
    } else if (name === names.propertyEncoding && accepts('string')) {
      this.checkNotParsing('the encoding');
      this.settings.encoding = value as string | null;
    } else if (!names.allProperties.includes(name)) {
      super.setProperty(name, value);
    } else if (name !== names.propertyInterningDict || value !== null) {
      throw new SAXNotSupportedException(`the property "${name}" cannot be set to this value`);
    }
  }

  /** Messages exist in English only. */
  override setLocale(locale: string): void {
    if (!/^(en([-_.].*)?|C|POSIX)$/i.test(locale)) super.setLocale(locale);
  }

  getLineNumber(): number {
    return this.locator?.getLineNumber() ?? 1;
  }

  getColumnNumber(): number {
    return this.locator?.getColumnNumber() ?? 0;
  }

  getByteIndex(): number {
    return this.locator?.getByteIndex() ?? 0;
  }

  getPublicId(): string | null {
    return this.locator?.getPublicId() ?? null;
  }

  getSystemId(): string | null {
    return this.locator?.getSystemId() ?? null;
  }
}

/**
 * Makes a reader on expat, which can parse a source or be fed chunks.
 *
 * @param options As in Python, a number or a boolean says whether namespaces are on.
 * @throws TypeError for an unknown option, or one of the wrong type.
 */
export function createParser(options?: Options | number | boolean | null): ExpatParser {
  const isSwitch = typeof options === 'number' || typeof options === 'boolean';
  return new ExpatParser(isSwitch ? { namespaces: Boolean(options) } : options);
}
