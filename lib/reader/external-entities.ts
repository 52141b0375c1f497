// Reads external entities, and decides what they may be read from.
import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { errorAt } from '../diagnostics/parse-errors';
import type { Engine } from '../engine/engine';
import type { ChunkReader } from '../input/chunk-reader';
import { openSource, type OpenOptions, type OpenSource, type Origin } from '../input/open';
import { isRemote, resolveSystemId } from '../input/system-id';
import type { OPTION_NAMES } from '../sax/exceptions';
import type { ParseContext } from '../front-end/front-end';
import { askResolver, type Handlers } from '../sax/handlers';
import { InputSource, type AsyncSource, type Chunk } from '../sax/input-source';
import { messageOf, quote } from '../messages/printable';
import { NO_ENTRY, type Dispatcher } from './dispatcher';
import type { DocumentLocator } from './locator';
import { openEntity } from './open-entity';
import type { Settings } from './settings';
import { valueOf, waitFor, type Steps } from './steps';
import { openSuppliedDtd } from './supplied-dtd';

/** The engine reports this for the option `dtd`, in place of the id of the entity that declares it. */
const SUPPLIED_DTD = -1;

/** The parse in which the entities are read. */
export interface EntityHost extends Pick<ParseContext, 'fail' | 'limitError'> {
  readonly engine: Engine;
  readonly dispatcher: Dispatcher;
  readonly locator: DocumentLocator;
  readonly handlers: Handlers;
  readonly settings: Settings;
  readonly isAsync: boolean;
  readonly isOver: boolean;
  suppliedDtd: ParseContext['suppliedDtd'];
  read(source: ChunkReader, first: Chunk | null): Steps;
}

interface EntityReference {
  publicId: string | null;
  systemId: string;
  /** The system id of the entity that declares it. */
  base: string | null;
}

/** The resolver's answer is trusted, unless it is the system id that the document gave. */
function openReference(
  { publicId, systemId, base }: EntityReference,
  resolved: AsyncSource | null | undefined,
  options: OpenOptions,
): OpenSource {
  if (resolved === null || resolved === undefined || resolved === systemId) {
    if (isRemote(base) && !isRemote(resolveSystemId(systemId, base))) {
      throw new Error('a remote document may not read a local file');
    }
    return { ...openSource(systemId, base, options), publicId };
  }

  // Against a URL, "/a/b" would name a place on that server, but a resolver means a local file.
  const id = resolved instanceof InputSource ? resolved.getSystemId() : resolved;
  const isOwnPath = typeof id === 'string' && id !== systemId && isAbsolute(id) && existsSync(id);
  const source = openSource(resolved, isOwnPath ? null : base, options);
  source.publicId ??= publicId;
  source.systemId ??= resolveSystemId(systemId, base);
  return source;
}

export class ExternalEntities {
  /** The document and the entities that have been read. The engine knows each by its index here. */
  private readonly origins: Origin[];
  private readonly idsBySystemId = new Map<string, number>();
  /** The files and URLs that have been read, because a second reading multiplies the input. */
  private readonly places = new Set<string>();

  constructor(private readonly parser: EntityHost) {
    this.origins = [parser.locator.entity.origin];
  }

  *read(declaringId: number, publicId: string | null, systemId: string): Steps {
    const { parser } = this;
    const { locator, settings } = parser;
    if (locator.entity.depth >= settings.limits.externalEntityDepth) {
      return yield* waitFor(parser.fail(parser.limitError('externalEntityDepth')));
    }
    const isSuppliedDtd = declaringId === SUPPLIED_DTD;
    if (isSuppliedDtd) parser.suppliedDtd = 'reached';
    const resolved = isSuppliedDtd
      ? null
      : yield* valueOf(askResolver(parser.handlers.resolver, publicId, systemId));
    if (parser.isOver && !resolved) return;

    let source: OpenSource | undefined;
    try {
      let first: Chunk | null;
      try {
        const options = { isAsync: parser.isAsync, timeout: settings.timeout };
        const base = this.origins[declaringId]?.systemId;
        source = isSuppliedDtd
          ? openSuppliedDtd(settings.dtd as AsyncSource, options)
          : openReference({ publicId, systemId, base }, resolved, options);
        first = parser.isOver ? null : yield* valueOf(source.chunks.read());
      } catch (cause) {
        if (settings.signal?.aborted) throw cause;
        const explain = ({ dtd }: typeof OPTION_NAMES): string =>
          `cannot read ${isSuppliedDtd ? `the DTD that ${dtd} gives` : quote(systemId)}: ${messageOf(cause)}`;
        return yield* waitFor(
          parser.fail(errorAt(locator, 'EXTERNAL_ENTITY_HANDLING', explain, { cause })),
        );
      }
      if (!parser.isOver) yield* this.parse(source, first, isSuppliedDtd);
    } finally {
      yield* waitFor(source?.chunks.close());
    }
  }

  private *parse(
    { chunks, ...origin }: OpenSource,
    first: Chunk | null,
    isSuppliedDtd: boolean,
  ): Steps {
    const { parser } = this;
    const { locator, engine } = parser;
    const parent = locator.entity;
    const systemId = (origin.systemId = chunks.finalUrl ?? origin.systemId ?? '');
    const id = this.idsBySystemId.get(systemId) ?? this.origins.push(origin) - 1;
    this.idsBySystemId.set(systemId, id);
    const place = resolve(systemId.replace(/[?#].*/s, ''));
    engine.enterEntity(id, this.places.has(place) && !isSuppliedDtd);
    this.places.add(place);

    parser.dispatcher.entry = NO_ENTRY;
    const encoding = origin.encoding ?? origin.charset ?? null;
    locator.entity = openEntity(origin, encoding, parser.settings, parent.depth + 1);
    yield* parser.read(chunks, first);
    if (parser.isOver) return;
    locator.entity = parent;
    engine.leaveEntity();
  }
}
