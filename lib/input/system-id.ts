// A system id is a path, or a file:, http: or https: URL.
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { quote } from '../messages/printable';

export function isRemote(systemId: string | null): boolean {
  return systemId !== null && /^https?:/i.test(systemId);
}

function isUrl(systemId: string): boolean {
  return /^(file:|https?:|[a-z][a-z\d+.-]+:\/\/)/i.test(systemId);
}

/** Resolves a system id against that of the entity in which it stands. */
export function resolveSystemId(systemId: string, base: string | null): string {
  if (!base || isUrl(systemId)) return systemId;
  if (isUrl(base)) return new URL(systemId, base).href;
  const resolve = (path: string): string => (isAbsolute(path) ? path : join(dirname(base), path));
  // In a document, a system id is a URI reference, but many are written as plain paths.
  const unescaped = resolve(percentDecode(systemId));
  return existsSync(resolve(systemId)) || !existsSync(unescaped) ? resolve(systemId) : unescaped;
}

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function toPath(systemId: string): string {
  if (/^file:/i.test(systemId)) return fileURLToPath(systemId);
  if (/^\s*</.test(systemId) && !existsSync(systemId)) {
    throw new TypeError(
      `${quote(systemId)} looks like XML, and is not the name of a file: use parseString(), or pass Buffer.from(xml)`,
    );
  }
  if (isUrl(systemId)) {
    throw new Error(
      `cannot read ${quote(systemId)}: only file:, http: and https: URLs can be read`,
    );
  }
  return systemId;
}
