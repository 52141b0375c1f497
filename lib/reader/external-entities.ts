// Reads external entities, and decides what they may be read from.
import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { openSource } from '../input/open';
import type { OpenOptions, OpenSource, Origin } from '../input/open';
import { isRemote, resolveSystemId } from '../input/system-id';
import { askResolver } from '../sax/handlers';
import { InputSource } from '../sax/input-source';
import type { AsyncSource, Chunk } from '../sax/input-source';
import { messageOf, quote } from '../sax/printable';
import { isThenable } from '../sax/waiting';
import { NO_RECORD } from './dispatcher';
import type { Notice } from './dispatcher';
import type { DocumentParser } from './document-parser';
import { openSuppliedDtd } from './supplied-dtd';
import { limitError, ownError } from './parse-errors';
import type { Steps } from './steps';

/** In place of the entity that declares it. */
const SUPPLIED_DTD = -1;

interface EntityReference {
  publicId: string | null;
  systemId: string;
  /** The system id of the entity that declares it. */
  base: string | null;
}

/** `resolved` is the resolver's answer. It is trusted, unless it only repeats the document. */
function openEntity(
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

  // Against a URL, "/a/b" would be a place on that server: right for the document's own id only.
  const id = resolved instanceof InputSource ? resolved.getSystemId() : resolved;
  const isOwnPath = typeof id === 'string' && id !== systemId && isAbsolute(id) && existsSync(id);
  const source = openSource(resolved, isOwnPath ? null : base, options);
  source.publicId ??= publicId;
  source.systemId ??= resolveSystemId(systemId, base);
  return source;
}

export class ExternalEntities {
  /** The entities that can declare others, by OpenEntity.id. */
  private readonly origins: Origin[];
  /** Their ids, by where they were read from. Only a second reading multiplies the input. */
  private readonly ids = new Map<string, number>();
  private readonly places = new Set<string>();

  constructor(private readonly parser: DocumentParser) {
    this.origins = [parser.locator.entity.origin];
  }

  *read({ value, fields }: Notice): Steps {
    const { parser } = this;
    const { locator, settings } = parser;
    if (locator.entity.depth >= settings.limits.externalEntityDepth) {
      return yield* parser.fail(limitError('externalEntityDepth', settings.limits, locator)) ?? [];
    }
    const [publicId, systemId] = fields as [string | null, string];
    const isSuppliedDtd = value === SUPPLIED_DTD;
    parser.hasReachedSuppliedDtd ||= isSuppliedDtd;
    const answer = isSuppliedDtd ? null : askResolver(parser.handlers.resolver, publicId, systemId);
    const resolved = (isThenable(answer) ? yield answer : answer) as AsyncSource | null;

    let source: OpenSource | undefined;
    try {
      let first: Chunk | null;
      try {
        if (parser.isOver && !resolved) return;
        const options = { isAsync: parser.isAsync, timeout: settings.timeout };
        source = isSuppliedDtd
          ? openSuppliedDtd(settings.dtd as AsyncSource, options)
          : openEntity(
              { publicId, systemId, base: this.origins[value].systemId },
              resolved,
              options,
            );
        const pending = parser.isOver ? null : source.chunks.read();
        first = (isThenable(pending) ? yield pending : pending) as Chunk | null;
      } catch (cause) {
        if (settings.signal?.aborted) throw cause;
        const what = isSuppliedDtd ? 'the DTD that `dtd` gives' : quote(systemId);
        const explanation = `cannot read ${what}: ${messageOf(cause)}`;
        return yield* (
          parser.fail(ownError('EXTERNAL_ENTITY_HANDLING', explanation, locator, { cause })) ?? []
        );
      }
      if (!parser.isOver) yield* this.parse(source, first, isSuppliedDtd);
    } finally {
      const closing = source?.chunks.close();
      if (closing) yield closing;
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
    const id = this.ids.get(systemId) ?? this.origins.push(origin) - 1;
    this.ids.set(systemId, id);
    const place = resolve(systemId.replace(/[?#].*/s, ''));
    engine.enterEntity(id, this.places.has(place) && !isSuppliedDtd);
    this.places.add(place);

    parser.dispatcher.record = NO_RECORD;
    locator.entity = parser.openEntity(
      origin,
      origin.encoding ?? origin.charset ?? null,
      parent.depth + 1,
      id,
    );
    yield* parser.read(chunks, first);
    if (parser.isOver) return;
    locator.entity = parent;
    engine.leaveEntity();
  }
}
