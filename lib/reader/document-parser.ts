// The way of one document: source → decoder → expat → batch → dispatcher → handler.
import type { ChunkReader } from '../input/chunk-reader';
import { Decoder } from '../input/decoder';
import type { OpenSource, Origin } from '../input/open';
import type { SAXParseException } from '../sax/exceptions';
import { askResolver, report } from '../sax/handlers';
import type { Handlers } from '../sax/handlers';
import type { AsyncSource, Chunk } from '../sax/input-source';
import { messageOf, quote } from '../sax/printable';
import { isThenable } from '../sax/waiting';
import { Event } from '../engine/batch';
import { Feed, Status } from '../engine/binding';
import { Dispatcher, NO_RECORD } from './dispatcher';
import type { Notice } from './dispatcher';
import { Engine } from '../engine/engine';
import { FragmentStart } from './fragment-start';
import { DocumentLocator } from './locator';
import type { Settings } from './settings';
import type { Steps } from './steps';

/** Small enough that input, batch and strings stay in the processor's cache. */
const SLICE = 32 * 1024;

const errors = (): typeof import('./parse-errors') =>
  require('./parse-errors') as typeof import('./parse-errors');

export class DocumentParser {
  readonly locator: DocumentLocator;
  /** No more events will come from the input: it is complete or broken, or we were stopped. */
  isOver = false;

  private isStopped = false;
  private isFinished = false;
  private engine: Engine | null;
  private readonly handlers: Handlers;
  private readonly dispatcher: Dispatcher;
  private fragmentStart: FragmentStart | null;
  /** The system ids of the entities that can declare others, by OpenEntity.id. */
  private readonly bases: (string | null)[];
  private readonly sources: ChunkReader[] = [];

  constructor(
    handlers: Handlers,
    private readonly settings: Settings,
    origin: Origin,
    private readonly isAsync: boolean,
  ) {
    this.handlers = settings.validation ? this.validating(handlers) : handlers;
    this.engine = Engine.acquire(settings);
    this.dispatcher = new Dispatcher(this.engine, this.handlers, settings);
    const decoder = new Decoder(origin.encoding ?? settings.encoding, settings.ownCodec);
    const entity = { origin, decoder, depth: 0, id: 0 };
    this.locator = new DocumentLocator(this.engine, this.dispatcher, entity);
    this.fragmentStart = settings.fragment ? new FragmentStart() : null;
    this.bases = [origin.systemId];
  }

  *start(): Steps {
    let result: unknown = this.handlers.content.setDocumentLocator?.(this.locator);
    if (isThenable(result)) yield result;
    result = this.isStopped || this.handlers.content.startDocument?.();
    if (isThenable(result)) yield result;
  }

  *finish(): Steps {
    const result: unknown = this.isStopped || this.handlers.content.endDocument?.();
    if (isThenable(result)) yield result;
  }

  /** Safe at any time, also inside a handler and while a source is being waited for. */
  stop(): void {
    this.isOver = this.isStopped = true;
    this.dispatcher.stop();
    for (const source of this.sources) void source.close();
  }

  /** Not while a handler runs. */
  release(): void {
    if (!this.engine) return;
    this.isOver = true;
    this.locator.detach(this.isFinished);
    this.engine.release();
    this.engine = null;
  }

  setEntities(packed: string): void {
    this.engine?.setEntities(packed);
  }

  /** Parses the current entity to its end. The caller closes the source. */
  *read(source: ChunkReader, first?: Chunk | null): Steps {
    const { entity } = this.locator;
    this.sources.push(source);
    for (let next = first; !this.isOver; next = undefined) {
      const pending = next === undefined ? source.read() : next;
      const chunk = (isThenable(pending) ? yield pending : pending) as Chunk | null;
      if (source.finalUrl) this.bases[entity.id] = entity.origin.systemId = source.finalUrl;
      yield* this.feed(chunk ?? '', chunk === null ? Feed.Final : Feed.More);
      if (chunk === null) break;
    }
    this.sources.pop();
  }

  *feed(chunk: Chunk, mode: Feed): Steps {
    const { decoder } = this.locator.entity;
    const { length } = chunk;
    for (let at = 0; !this.isOver; at += SLICE) {
      if (chunk.length !== length) {
        throw new TypeError('the buffer was detached or resized mid-parse');
      }
      const isLastSlice = at + SLICE >= length;
      const slice = length <= SLICE ? chunk : sliceOf(chunk, at, at + SLICE);
      let input = decoder.decode(slice, isLastSlice && mode === Feed.Final);
      const sliceMode = decoder.failure ? Feed.Flush : isLastSlice ? mode : Feed.More;

      if (this.fragmentStart) {
        input = yield* this.openFragment(this.fragmentStart, input, sliceMode);
      }
      if (!this.isOver) yield* this.deliver((this.engine as Engine).feed(input, sliceMode));
      if (decoder.failure && !this.isOver) {
        const { code, explanation } = decoder.failure;
        yield* this.fail(errors().ownError(code, explanation, this.locator));
      }
      if (isLastSlice) return;
    }
  }

  private validating(handlers: Handlers): Handlers {
    const { validate } = require('../validation/filter') as typeof import('../validation/filter');
    const { namespaces, limits } = this.settings;
    return validate(handlers, {
      namespaces,
      isStopped: () => this.isStopped || !this.engine,
      workAllowed: (bytes) => limits.amplificationThreshold + limits.amplification * bytes,
      tooMuchWork: () => errors().limitError('amplification', limits, this.locator),
    });
  }

  /** Dispatches the engine's batch, and those that follow, until it needs input. */
  private *deliver(status: Status): Steps {
    const { dispatcher } = this;
    for (;;) {
      for (dispatcher.load(); dispatcher.hasEvents;) {
        const promise = dispatcher.run();
        const { notice } = dispatcher;
        dispatcher.notice = null;
        if (promise) yield promise;
        else if (notice) yield* this.handle(notice);
      }
      if (this.isOver) return;
      dispatcher.record = NO_RECORD;
      if (status === Status.Finished && this.locator.entity.depth === 0) {
        this.isOver = this.isFinished = true;
        return;
      }
      yield null;
      if (status !== Status.Suspended || this.isOver) return;
      status = (this.engine as Engine).resume();
    }
  }

  private *handle(notice: Notice): Steps {
    const { locator, settings } = this;
    if (notice.kind === Event.ExternalEntity) return yield* this.readExternalEntity(notice);
    if (notice.kind === Event.Error) {
      return yield* this.fail(errors().nativeError(notice, settings.limits, locator));
    }
    const warning = errors().droppedEntityWarning(notice.fields[0] as string, locator);
    const result = report(this.handlers.error, settings.validation ? 'error' : 'warning', warning);
    if (isThenable(result)) yield result;
  }

  private *fail(exception: SAXParseException): Steps {
    this.isOver = true;
    const result = report(this.handlers.error, 'fatalError', exception);
    if (isThenable(result)) yield result;
  }

  private *openFragment(start: FragmentStart, input: Chunk, mode: Feed): Steps<Chunk> {
    const parts = start.split(input, mode === Feed.Final || !!this.locator.entity.decoder.failure);
    if (!parts) return '';
    const [declaration, content] = parts;
    const engine = this.engine as Engine;
    this.fragmentStart = null;
    if (declaration.length > 0) yield* this.deliver(engine.feed(declaration, Feed.Flush));
    if (!this.isOver) engine.native.openFragment();
    return content;
  }

  private *readExternalEntity({ value, fields }: Notice): Steps {
    const { locator, settings, bases } = this;
    const parent = locator.entity;
    if (parent.depth >= settings.limits.externalEntityDepth) {
      return yield* this.fail(errors().limitError('externalEntityDepth', settings.limits, locator));
    }
    const [publicId, systemId] = fields as [string | null, string];
    const answer = askResolver(this.handlers.resolver, publicId, systemId);
    const resolved = (isThenable(answer) ? yield answer : answer) as AsyncSource | null;

    let source: OpenSource | undefined;
    try {
      let first: Chunk | null;
      try {
        if (this.isOver && !resolved) return;
        const options = { isAsync: this.isAsync, timeout: settings.timeout };
        const { openEntity } =
          require('./external-entities') as typeof import('./external-entities');
        source = openEntity({ publicId, systemId, base: bases[value] }, resolved, options);
        const pending = this.isOver ? null : source.chunks.read();
        first = (isThenable(pending) ? yield pending : pending) as Chunk | null;
      } catch (cause) {
        if (settings.signal?.aborted) throw cause;
        const explanation = `cannot read ${quote(systemId)}: ${messageOf(cause)}`;
        return yield* this.fail(
          errors().ownError('EXTERNAL_ENTITY_HANDLING', explanation, locator, cause),
        );
      }
      if (this.isOver) return;

      const id = bases.push(source.systemId) - 1;
      const decoder = new Decoder(source.encoding);
      (this.engine as Engine).enterEntity(id);
      this.dispatcher.record = NO_RECORD;
      locator.entity = { origin: source, decoder, depth: parent.depth + 1, id };
      yield* this.read(source.chunks, first);
      if (!this.isOver) locator.entity = parent;
    } finally {
      const closing = source?.chunks.close();
      if (closing) yield closing;
    }
  }
}

function sliceOf(chunk: Chunk, from: number, to: number): Chunk {
  return typeof chunk === 'string' ? chunk.slice(from, to) : chunk.subarray(from, to);
}
