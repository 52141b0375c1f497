// The way of one input: source → decoder → engine → batch → dispatcher → handler.
import { Event } from '../engine/batch';
import { Feed, Status } from '../engine/binding';
import { Engine } from '../engine/engine';
import type { ChunkReader } from '../input/chunk-reader';
import { Decoder } from '../input/decoder';
import type { Origin } from '../input/open';
import type { SAXParseException } from '../sax/exceptions';
import { report } from '../sax/handlers';
import type { Handlers } from '../sax/handlers';
import type { Chunk } from '../sax/input-source';
import type { ParseObserver } from '../sax/parse-observer';
import { isThenable } from '../sax/waiting';
import type { Validation } from '../validation/filter';
import { Dispatcher, NO_RECORD, Notice } from './dispatcher';
import type { Interruption } from './dispatcher';
import type { ExternalEntities } from './external-entities';
import { DocumentLocator } from './locator';
import type { OpenEntity } from './locator';
import type { Settings } from './settings';
import { warnOfMisfit } from './misfits';
import { SourceLog } from './source-log';
import { waitFor } from './steps';
import type { Rest, Steps } from './steps';
import type { Warnings } from './warnings';

/** Small enough that input, batch and strings stay in the processor's cache. */
const SLICE = 32 * 1024;

const errors = (): typeof import('./parse-errors') =>
  require('./parse-errors') as typeof import('./parse-errors');

export class DocumentParser {
  readonly locator: DocumentLocator;
  readonly engine: Engine;
  readonly dispatcher: Dispatcher;
  /** No more events will come from the input: it is complete or broken, or we were stopped. */
  isOver = false;

  /** The declarations from here on are those of the option `dtd`. */
  hasReachedSuppliedDtd = false;

  private isStopped = false;
  private outcome: 'open' | 'read' | 'failed' = 'open';
  private isReleased = false;
  private sources: ChunkReader[] | null = null;
  // Each of these is loaded when it is first needed.
  private validation: Validation | null = null;
  private externalEntities: ExternalEntities | null = null;
  private warningsSoFar: Warnings | null = null;

  constructor(
    private readonly given: Handlers,
    readonly settings: Settings,
    origin: Origin,
    readonly isAsync: boolean,
  ) {
    const engine = (this.engine = Engine.acquire(settings.pack(), settings.entities));
    const handlers = this.filtered();
    this.dispatcher =
      settings.makeDispatcher?.(engine, handlers) ?? new Dispatcher(engine, handlers, settings);
    warnOfMisfit(given, settings.namespaces);
    const encoding = origin.encoding ?? settings.encoding ?? origin.charset ?? null;
    const entity = this.openEntity(origin, encoding, 0, 0);
    this.locator = new DocumentLocator(engine, this.dispatcher, entity, isAsync);
    if (settings.recover) {
      engine.learnHtmlEntities();
      this.dispatcher.onRepair = (value, field) => this.warnings.repair(value, field);
    }
  }

  get handlers(): Handlers {
    return this.dispatcher.handlers;
  }

  get warnings(): Warnings {
    return (this.warningsSoFar ??= new (
      require('./warnings') as typeof import('./warnings')
    ).Warnings(this));
  }

  start(): Rest {
    const result: unknown = this.handlers.content.setDocumentLocator?.(this.locator);
    return isThenable(result) ? this.startAfter(result) : this.startDocument();
  }

  finish(): Rest {
    this.noteOutcome('read');
    return this.endDocument();
  }

  /** Before the reader returns to its caller without an error. */
  settle(): Rest {
    const observers = this.locator.knownObservers;
    return observers && waitForEach(observers);
  }

  /** Tells the observers. A failure also counts after the input has been read, as in `endDocument`. */
  noteOutcome(outcome: 'read' | 'failed'): void {
    if (this.outcome === outcome || this.outcome === 'failed') return;
    this.outcome = outcome;
    const observers = this.locator.knownObservers;
    if (observers === null) return;
    for (const observer of observers) {
      if (outcome === 'read') observer.inputEnded();
      else observer.failed();
    }
  }

  /** Safe at any time, also inside a handler and while a source is being waited for. */
  stop(): void {
    this.isOver = this.isStopped = true;
    this.dispatcher.stop();
    for (const source of this.sources ?? []) void source.close();
  }

  /** Not while a handler runs. */
  release(): void {
    if (this.isReleased) return;
    this.isOver = this.isReleased = true;
    if (this.outcome === 'open') this.noteOutcome(this.isStopped ? 'read' : 'failed');
    this.locator.detach();
    this.dispatcher.longText = null;
    this.engine.release();
  }

  openEntity(origin: Origin, encoding: string | null, depth: number, id: number): OpenEntity {
    const { settings } = this;
    const xml11 = settings.xml11
      ? new (require('./xml11') as typeof import('./xml11')).Xml11Input(this)
      : null;
    const source = xml11 || settings.keepsSource ? new SourceLog() : null;
    return { origin, decoder: new Decoder(encoding, settings), xml11, source, depth, id };
  }

  /** Parses the current entity to its end. The caller closes the source. */
  *read(source: ChunkReader, first?: Chunk | null): Steps {
    const { origin } = this.locator.entity;
    (this.sources ??= []).push(source);
    for (let next = first; !this.isOver; next = undefined) {
      const pending = next === undefined ? source.read() : next;
      const chunk = (isThenable(pending) ? yield pending : pending) as Chunk | null;
      if (source.finalUrl) origin.systemId = source.finalUrl;
      const rest = this.feed(chunk ?? '', chunk === null ? Feed.Final : Feed.More);
      if (rest) yield* rest;
      if (chunk === null) break;
      yield null;
    }
    this.sources.pop();
  }

  feed(chunk: Chunk, mode: Feed): Rest {
    if (this.isOver) return null;
    return chunk.length > SLICE
      ? this.feedInSlices(chunk, mode)
      : this.feedSlice(chunk, mode, true);
  }

  /** Hands decoded input to the engine, and dispatches batches until that needs more. */
  parse(input: Chunk, modeAndFlags: number, isWhole = false): Rest {
    if (this.isOver) return null;
    this.engine.feed(input, modeAndFlags, isWhole);
    this.dispatcher.load();
    const interruption = this.dispatcher.run();
    return interruption === null && this.endBatch() ? null : this.deliver(interruption);
  }

  fail(exception: SAXParseException): Rest {
    return waitFor(this.failAtOnce(exception));
  }

  /** Returns what the error handler does. */
  failAtOnce(exception: SAXParseException): unknown {
    this.isOver = true;
    this.dispatcher.stop();
    this.noteOutcome('failed');
    return report(this.handlers.error, 'fatalError', exception);
  }

  private endDocument(): Rest {
    return this.isStopped ? null : waitFor(this.handlers.content.endDocument?.());
  }

  private *startAfter(promise: PromiseLike<unknown>): Steps {
    yield promise;
    yield* this.startDocument() ?? [];
  }

  private startDocument(): Rest {
    return this.isStopped ? null : waitFor(this.handlers.content.startDocument?.());
  }

  private *feedInSlices(chunk: Chunk, mode: Feed): Steps {
    const { length } = chunk;
    for (let at = 0; at < length && !this.isOver; at += SLICE) {
      if (chunk.length !== length) {
        throw new TypeError('the buffer was detached or resized mid-parse');
      }
      const end = at + SLICE;
      const slice = typeof chunk === 'string' ? chunk.slice(at, end) : chunk.subarray(at, end);
      const rest = this.feedSlice(slice, end >= length ? mode : Feed.More, false);
      if (rest) yield* rest;
      yield null;
    }
  }

  private feedSlice(slice: Chunk, mode: Feed, isWhole: boolean): Rest {
    const { decoder, xml11, source } = this.locator.entity;
    const input = decoder.decode(slice, mode === Feed.Final);
    source?.append(input, this.earliestByteIndex());
    const isPlain = decoder.failure === null && xml11 === null;
    return isPlain ? this.parse(input, mode, isWhole) : this.feedWithCare(input, mode);
  }

  /** Where the earliest event begins that is still to come. */
  private earliestByteIndex(): number {
    const { longText } = this.dispatcher;
    const keepsText = longText?.isOpen && longText.source !== null;
    return (keepsText ? longText.start : this.engine.locate(0)).byteIndex;
  }

  private *feedWithCare(decoded: Chunk, mode: Feed): Steps {
    const { decoder, xml11 } = this.locator.entity;
    const { failure } = decoder;
    // A handler may run another decoder, which would overwrite the output.
    const input = typeof decoded === 'string' ? decoded : Buffer.from(decoded);
    if (failure && this.settings.recover) {
      decoder.failure = null;
      yield* waitFor(this.warnings.wrongEncoding(failure)) ?? [];
    }
    if (decoder.failure) mode = Feed.Flush;
    yield* (xml11 ? xml11.parse(input, mode) : this.parse(input, mode)) ?? [];
    if (decoder.failure && !this.isOver) {
      yield* this.fail(errors().decodingError(decoder.failure, this)) ?? [];
    }
  }

  /** Goes on with a batch that was interrupted, or after one that was not the last. */
  private *deliver(first: Interruption | null): Steps {
    const { dispatcher, engine } = this;
    for (let interruption = first; ; interruption = dispatcher.run()) {
      if (interruption instanceof Notice) {
        yield* this.handle(interruption) ?? [];
      } else if (interruption) {
        yield interruption;
      } else if (this.endBatch()) {
        return;
      } else {
        yield null;
        if (this.isOver) return;
        engine.resume();
        dispatcher.load();
      }
    }
  }

  /** Returns false if the engine has another batch to make. */
  private endBatch(): boolean {
    if (this.isOver) return true;
    const { engine, dispatcher } = this;
    dispatcher.record = NO_RECORD;
    if (engine.status === Status.NeedsInput) engine.trim();
    if (engine.status === Status.Finished && this.locator.entity.depth === 0) this.isOver = true;
    return engine.status !== Status.Suspended;
  }

  private handle(notice: Notice): Rest {
    switch (notice.kind) {
      case Event.ExternalEntity:
        this.externalEntities ??= new (
          require('./external-entities') as typeof import('./external-entities')
        ).ExternalEntities(this);
        return this.externalEntities.read(notice);
      case Event.SkippedEntity:
        return this.warnings.skippedEntity(notice.fields[0] as string);
      case Event.DroppedEntity:
        return waitFor(this.warnings.droppedEntity(notice.fields[0] as string, notice.value !== 0));
      case Event.IgnoredDeclaration:
        return waitFor(this.warnings.ignoredDeclaration());
      case Event.NextDocument:
        return this.nextDocument();
      case Event.Error:
        return this.fail(errors().nativeError(notice, this));
      default:
        throw new Error(`unknown event ${notice.kind}: the engine and its JavaScript do not match`);
    }
  }

  private *nextDocument(): Steps {
    yield* this.endDocument() ?? [];
    this.dispatcher.handlers = this.filtered();
    this.dispatcher.declarations = this.warningsSoFar = null;
    this.hasReachedSuppliedDtd = false;
    if (!this.isStopped) yield* this.start() ?? [];
  }

  /** The handlers for one document. */
  private filtered(): Handlers {
    if (!this.settings.validation) return this.given;
    const { namespaces, limits } = this.settings;
    this.validation ??= new (
      require('../validation/filter') as typeof import('../validation/filter')
    ).Validation({
      namespaces,
      hasSuppliedDtd: this.settings.dtd !== null,
      refusesDeclarations: () => this.settings.dtd !== null && !this.hasReachedSuppliedDtd,
      isStopped: () => this.isStopped || this.isReleased,
      workAllowed: (bytes) => limits.amplificationThreshold + limits.amplification * bytes,
      tooMuchWork: () => errors().limitError('amplification', limits, this.locator),
    });
    return this.validation.filter(this.given);
  }
}

function* waitForEach(observers: Iterable<ParseObserver>): Steps {
  for (const observer of observers) yield* waitFor(observer.returning()) ?? [];
}
