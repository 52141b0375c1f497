// Takes one input along the pipeline: source → decoder → engine → batch → dispatcher → handler.
import { warnOfHandlerMistakes } from '../diagnostics/handler-mistakes';
import type { RepairFacts } from '../diagnostics/repair-warning';
import type { Warnings } from '../diagnostics/warnings';
import { Event, type Field } from '../engine/batch';
import { Feed, Status } from '../engine/binding';
import { Engine } from '../engine/engine';
import type { Namespaces } from '../engine/namespaces';
import type { ChunkReader } from '../input/chunk-reader';
import type { OpenSource, Origin } from '../input/open';
import type { SAXParseException } from '../sax/exceptions';
import type { FrontEnd, ParseContext } from '../front-end/front-end';
import { offerSkippedEntity, report, type Handlers } from '../sax/handlers';
import type { Chunk } from '../sax/input-source';
import type { Limits } from '../sax/limits';
import type { Place } from '../sax/locator';
import type { Wait } from '../sax/waiting';
import { Dispatcher, NO_ENTRY, type ReaderEvents } from './dispatcher';
import type { EntityHost, ExternalEntities } from './external-entities';
import { DocumentLocator } from './locator';
import { openEntity } from './open-entity';
import type { Settings } from './settings';
import { PAUSE, DONE, valueOf, waitFor, type Steps } from './steps';
import defer * as parseErrors from '../diagnostics/parse-errors';
import defer * as warningsModule from '../diagnostics/warnings';
import defer * as dtdValidation from '../dtd-validation/filter';
import defer * as chains from './chain';
import defer * as entityReading from './external-entities';

/** A slice of this size keeps the input, the batch and its strings in the processor's cache. */
const SLICE = 32 * 1024;
/**
 * V8 would copy each part of a text that outgrows its young generation twice, unless the part is this large.
 * The larger slices read a text of 50 MB 1.5 times as fast.
 */
const VERY_LONG_TEXT = 8 * 1024 * 1024;
const SLICE_IN_LONG_TEXT = 256 * 1024;

/** A front end that decides itself what of the input the engine gets, and when. */
export interface InputDriver extends FrontEnd {
  /** Returns the part of a source that is to be decoded. */
  partOf(source: OpenSource): ChunkReader;
  /** Gets each slice of the document, as UTF-8 of its own and as it came. */
  drive(parser: DocumentParser, input: Buffer, original: Chunk, isLast: boolean): Steps;
}

export function isDriver(frontEnd: FrontEnd | null): frontEnd is InputDriver {
  return frontEnd !== null && 'drive' in frontEnd;
}

export class DocumentParser implements ParseContext, ReaderEvents, EntityHost {
  readonly locator: DocumentLocator;
  readonly engine: Engine;
  readonly dispatcher: Dispatcher;
  /** Whether the input will give no more events, because it is complete, broken or stopped. */
  isOver = false;
  isStopped = false;
  isPartial = false;
  suppliedDtd: ParseContext['suppliedDtd'] = 'none';

  schemaInfo: ParseContext['schemaInfo'] = null;

  private isReleased = false;
  private outcome: 'open' | 'read' | 'failed' = 'open';
  private readonly frontEnds: FrontEnd[] = [];
  private readonly driver: InputDriver | null;
  private sources: ChunkReader[] | null = null;
  private externalEntities: ExternalEntities | null = null;
  private knownWarnings: Warnings | null = null;

  constructor(
    private readonly given: Handlers,
    readonly settings: Settings,
    last: FrontEnd | null,
    origin: Origin,
    readonly isAsync: boolean,
  ) {
    const engine = (this.engine = Engine.acquire(
      settings.pack(),
      settings.entities,
      settings.selection,
    ));
    if (settings.validation) this.frontEnds.push(new dtdValidation.DtdValidation());
    if (settings.schemaValidation) this.frontEnds.push(settings.schemaValidation);
    if (last) this.frontEnds.push(last);
    this.driver = isDriver(last) ? last : null;
    this.dispatcher = new Dispatcher(engine, given, settings, this);
    const encoding = origin.encoding ?? settings.encoding ?? origin.charset ?? null;
    const entity = openEntity(origin, encoding, settings, 0);
    this.locator = new DocumentLocator(engine, this.dispatcher, entity, isAsync);
    if (settings.recover) engine.learnHtmlEntities();
    warnOfHandlerMistakes(given, settings.namespaces);
  }

  get handlers(): Handlers {
    return this.dispatcher.handlers;
  }

  get namespaces(): boolean {
    return this.settings.namespaces;
  }

  get scope(): ParseContext['scope'] {
    return (this.dispatcher.namespaces as Namespaces).scope;
  }

  get limits(): Limits {
    return this.settings.limits;
  }

  get isSourcePlain(): boolean {
    const { entities, recover, xml11 } = this.settings;
    const hasDefaults = this.dispatcher.declarations?.hasDtd || this.schemaInfo !== null;
    return entities === '' && !recover && !xml11 && !hasDefaults;
  }

  private get warnings(): Warnings {
    return (this.knownWarnings ??= new warningsModule.Warnings(this));
  }

  /** Begins a document. With `multipleDocuments`, an input has several. */
  start(): Steps {
    this.suppliedDtd = this.settings.dtd === null ? 'none' : 'ahead';
    const { frontEnds } = this;
    if (frontEnds.length > 0) this.dispatcher.sendTo(chains.chainOf(frontEnds, this.given, this));
    const wait = waitFor(this.handlers.content.setDocumentLocator?.(this.locator));
    return wait === DONE ? this.startDocument() : this.startDocumentAfter(wait);
  }

  /** Parses the current entity to its end. The caller closes the source. */
  *read(source: ChunkReader, first?: Chunk | null): Steps {
    const { origin } = this.locator.entity;
    (this.sources ??= []).push(source);
    for (let next = first; !this.isOver; next = undefined) {
      const chunk = next === undefined ? yield* valueOf(source.read()) : next;
      if (source.finalUrl) origin.systemId = source.finalUrl;
      yield* this.feed(chunk ?? '', chunk === null ? Feed.Final : Feed.More);
      if (chunk === null) break;
      yield PAUSE;
    }
    this.sources.pop();
  }

  feed(chunk: Chunk, mode: Feed): Steps {
    if (this.isOver) return DONE;
    return chunk.length > SLICE
      ? this.feedInSlices(chunk, mode)
      : this.feedSlice(chunk, mode, true);
  }

  /** Lets a parse go on that a fatal error has ended. Before any more input, it must be restarted. */
  revive(): void {
    this.isOver = this.isStopped;
    this.outcome = 'open';
    this.dispatcher.entry = NO_ENTRY;
  }

  /** Has the engine begin anew, and read what `replay` gives it. No front end hears of that. */
  *restart(replay: () => Steps): Steps {
    const { given, settings, locator } = this;
    const fatalError = (exception: SAXParseException): Wait =>
      report(own.error, 'fatalError', exception);
    const own = this.handlers;
    const error = { warning() {}, error() {}, fatalError };
    const silent = { ...given, content: {}, dtd: {}, error, lexical: null, declaration: null };
    const unmute = this.dispatcher.restart(silent);
    this.engine.restart();
    this.externalEntities = null;
    const { xml11, source } = openEntity(locator.entity.origin, null, settings, 0);
    locator.entity = { ...locator.entity, xml11, source };
    yield* replay();
    unmute();
  }

  /** Takes the next input to stand at this place. Returns false if the last has left a token unfinished. */
  moveTo(place: Place): boolean {
    this.locator.entity.source?.restartAt(place.byteIndex);
    return this.engine.moveTo(place);
  }

  /** Ends the input's last document. */
  finish(): Steps {
    this.noteOutcome('read');
    return this.endDocument();
  }

  /** Waits for the observers, before the reader returns to its caller without an error. */
  *settle(): Steps {
    for (const observer of this.locator.observers) yield* waitFor(observer.returning());
  }

  /** Tells the observers. A failure also counts after the input has been read, as in `endDocument`. */
  noteOutcome(outcome: 'read' | 'failed'): void {
    if (this.outcome === outcome || this.outcome === 'failed') return;
    this.outcome = outcome;
    if (!this.locator.isObserved) return;
    for (const observer of this.locator.observers) {
      if (outcome === 'read') observer.inputEnded();
      else observer.failed();
    }
  }

  /** This is safe at any time, also inside a handler and while a source is being waited for. */
  stop(): void {
    this.isOver = this.isStopped = true;
    this.dispatcher.stop();
    for (const source of this.sources ?? []) void source.close();
  }

  /** Gives the engine back. No handler may be running. */
  release(): void {
    if (this.isReleased) return;
    if (this.outcome === 'open') this.noteOutcome(this.isStopped ? 'read' : 'failed');
    this.isOver = this.isReleased = true;
    this.locator.detach();
    this.dispatcher.longText = null;
    this.engine.release();
  }

  fail(exception: SAXParseException): Wait {
    this.isOver = true;
    this.dispatcher.stop();
    this.noteOutcome('failed');
    return report(this.handlers.error, 'fatalError', exception);
  }

  get prefixes(): ParseContext['prefixes'] {
    return this.settings.prefixes;
  }

  limitError(limit: keyof Limits, cause?: string): SAXParseException {
    return parseErrors.limitError(limit, this.limits, this.locator, { cause });
  }

  repair(facts: RepairFacts): Wait {
    return this.warnings.repair(facts);
  }

  handle(kind: Event, value: number, fields: Field[]): Steps {
    const name = fields[0] as string;
    switch (kind) {
      case Event.ExternalEntity:
        this.externalEntities ??= new entityReading.ExternalEntities(this);
        return this.externalEntities.read(value, fields[0], fields[1] as string);
      case Event.SkippedEntity:
        return this.skipEntity(name);
      case Event.DroppedEntity:
        if (value !== 0) this.handlers.notices?.keptReference?.(name);
        return waitFor(this.warnings.droppedEntity(name, value !== 0));
      case Event.IgnoredDeclaration:
        return waitFor(this.warnings.ignoredDeclaration());
      case Event.NextDocument:
        return this.nextDocument();
      default: {
        const { locator, engine, settings } = this;
        return waitFor(
          this.fail(parseErrors.nativeError(value, fields, locator, engine.state, settings)),
        );
      }
    }
  }

  private startDocument(): Steps {
    return this.isStopped ? DONE : waitFor(this.handlers.content.startDocument?.());
  }

  private *startDocumentAfter(wait: Steps): Steps {
    yield* wait;
    yield* this.startDocument();
  }

  private endDocument(): Steps {
    return this.isStopped ? DONE : waitFor(this.handlers.content.endDocument?.());
  }

  private *nextDocument(): Steps {
    yield* this.endDocument();
    this.dispatcher.declarations = this.knownWarnings = null;
    if (!this.isStopped) yield* this.start();
  }

  private *skipEntity(name: string): Steps {
    const { wait, isUnhandled } = offerSkippedEntity(
      this.dispatcher.elements ?? this.handlers.content,
      name,
    );
    yield* waitFor(wait);
    if (this.isOver) return;
    const isExternal = this.dispatcher.declarations?.externalEntities.has(name) === true;
    yield* waitFor(this.warnings.skippedEntity(name, isUnhandled, isExternal));
  }

  private *feedInSlices(chunk: Chunk, mode: Feed): Steps {
    const { length } = chunk;
    for (let at = 0, end; at < length && !this.isOver; at = end) {
      if (chunk.length !== length) {
        throw new TypeError('the buffer was detached or resized mid-parse');
      }
      const { longText } = this.dispatcher;
      end =
        at +
        (longText?.isOpen && longText.sourceLength > VERY_LONG_TEXT ? SLICE_IN_LONG_TEXT : SLICE);
      const slice = typeof chunk === 'string' ? chunk.slice(at, end) : chunk.subarray(at, end);
      yield* this.feedSlice(slice, end >= length ? mode : Feed.More, false);
      yield PAUSE;
    }
  }

  private feedSlice(slice: Chunk, mode: Feed, isWhole: boolean): Steps {
    const { decoder, source, depth } = this.locator.entity;
    if (source && depth === 0) for (const frontEnd of this.frontEnds) frontEnd.inputComing?.(slice);
    const input = decoder.decode(slice, mode === Feed.Final);
    const needsInspection = decoder.failure !== null || source !== null || this.driver !== null;
    return needsInspection
      ? this.feedAndInspect(input, slice, mode)
      : this.parse(input, mode, isWhole);
  }

  /** Feeds input that needs more than the engine, and reports bytes that could not be decoded. */
  private *feedAndInspect(decoded: Chunk, original: Chunk, mode: Feed): Steps {
    const { decoder, depth } = this.locator.entity;
    // A handler may run another decoder, which would overwrite the output.
    const input = Buffer.from(decoded);
    const { failure } = decoder;
    if (failure && !this.settings.recover) {
      const isDriven = this.driver !== null && depth === 0;
      if (isDriven) yield* (this.driver as InputDriver).drive(this, input, original, false);
      yield* this.parseDecoded(isDriven ? Buffer.alloc(0) : input, Feed.Flush);
      if (!this.isOver) yield* waitFor(this.fail(parseErrors.decodingError(failure, this.locator)));
      return;
    }
    decoder.failure = null;
    if (failure) yield* waitFor(this.warnings.wrongEncoding(failure));
    if (this.driver === null || depth > 0) yield* this.parseDecoded(input, mode);
    else yield* this.driver.drive(this, input, original, mode === Feed.Final);
  }

  /** Applies the line ends and controls of XML 1.1, and keeps the source for the front ends that want it. */
  *parseDecoded(input: Buffer, mode: Feed): Steps {
    const { xml11, source } = this.locator.entity;
    const { recover } = this.settings;
    source?.append(input, this.locator.earliestByteIndex());
    for (const piece of xml11?.split(input, mode, this.engine) ?? [{ input, mode }]) {
      if (this.isOver) return;
      if (!('control' in piece)) yield* this.parse(piece.input, piece.mode, false);
      else if (recover) yield* waitFor(this.warnings.literalControl(piece.control));
      else yield* waitFor(this.fail(parseErrors.literalControlError(piece.control, this.locator)));
    }
    if (source === null || this.isOver) return;
    for (const frontEnd of this.frontEnds) yield* waitFor(frontEnd.inputRead?.());
  }

  /** Hands decoded input to the engine, and dispatches batches until the engine needs more. */
  private parse(input: Chunk, modeAndFlags: number, isWhole: boolean): Steps {
    if (this.isOver) return DONE;
    this.engine.feed(input, modeAndFlags, isWhole);
    this.dispatcher.load();
    const interruption = this.dispatcher.run();
    return interruption === null && this.endBatch() ? DONE : this.deliverRest(interruption);
  }

  /** Goes on with a batch that was interrupted, or after one that was not the last. */
  private *deliverRest(first: Steps | null): Steps {
    for (let interruption = first; ; interruption = this.dispatcher.run()) {
      if (interruption !== null) {
        yield* interruption;
        continue;
      }
      if (this.endBatch()) return;
      yield PAUSE;
      if (this.isOver) return;
      this.engine.resume();
      this.dispatcher.load();
    }
  }

  /** Returns false if the engine has another batch to make from the same input. */
  private endBatch(): boolean {
    if (this.isOver) return true;
    const { engine, dispatcher } = this;
    dispatcher.entry = NO_ENTRY;
    if (engine.status === Status.NeedsInput) engine.trim();
    if (engine.status === Status.Finished && this.locator.entity.depth === 0) this.isOver = true;
    return engine.status !== Status.Suspended;
  }
}
