// Decides what an external entity may be read from.
import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { openSource } from '../input/open';
import type { OpenOptions, OpenSource } from '../input/open';
import { isRemote, resolveSystemId } from '../input/system-id';
import { InputSource } from '../sax/input-source';
import type { AsyncSource } from '../sax/input-source';

export interface EntityReference {
  publicId: string | null;
  systemId: string;
  /** The system id of the entity that declares it. */
  base: string | null;
}

/** `resolved` is the resolver's answer, which is trusted, unlike the document. */
export function openEntity(
  { publicId, systemId, base }: EntityReference,
  resolved: AsyncSource | null | undefined,
  options: OpenOptions,
): OpenSource {
  if (resolved === null || resolved === undefined) {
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
