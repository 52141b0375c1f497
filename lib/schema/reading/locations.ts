// Finds the files of a schema, and makes sure that each is read once, whatever it is called.
import { realpathSync, statSync } from 'node:fs';
import { normalize } from 'node:path';
import { isRemote, resolveSystemId, toPath } from '../../input/system-id';
import { EntityResolver } from '../../sax/handlers';
import { InputSource, type Source } from '../../sax/input-source';
import { printable, quote, withoutPassword } from '../../messages/printable';
import { isThenable } from '../../sax/waiting';
import type { SchemaOptions } from '../types';
import { readFile, type SchemaFile } from './schema-file';
import type { SchemaNode } from './schema-node';

const HAS_SCHEME = /^[a-z][a-z\d+.-]+:/i;

/** Returns the path or URL of a source that has no content of its own. */
function locationOf(source: Source): string | null {
  if (source instanceof InputSource) {
    return source.getByteStream() || source.getCharacterStream() ? null : source.getSystemId();
  }
  return typeof source === 'string' || source instanceof URL ? String(source) : null;
}

const normalized = (id: string): string =>
  HAS_SCHEME.test(id) ? (URL.canParse(id) ? new URL(id).href : id) : normalize(id);
const lastSegmentOf = (id: string): string => id.replace(/^.*[/\\]/s, '');
const outlineOf = ({ kind, attributes, children }: SchemaNode): string =>
  `${kind}${JSON.stringify([...attributes])}(${children.map(outlineOf).join()})`;

export class Locations {
  /** The files that the program has passed. */
  readonly given: SchemaFile[];
  /** The files by their real paths, or by the system ids of sources that have their own content. */
  private readonly known = new Map<string, SchemaFile>();
  private readonly givenIds: (string | null)[];

  constructor(
    sources: readonly Source[],
    private readonly options: SchemaOptions,
  ) {
    this.givenIds = sources.map((source) =>
      source instanceof InputSource ? source.getSystemId() : locationOf(source),
    );
    this.given = sources.map((source, index) => {
      const location = locationOf(source);
      if (isRemote(location)) {
        throw new TypeError(
          `loadSchema() does not read from the network: fetch ${quote(location ?? '')} first`,
        );
      }
      if (typeof source === 'string' && /^\s*</.test(source) && whyUnreadable(source) !== null) {
        throw new TypeError(
          `${quote(source)} looks like XML, but loadSchema() takes a string for a path: pass Buffer.from(xml)`,
        );
      }
      return this.read(source, this.givenIds[index]);
    });
  }

  /** Returns the file that an <import>, an <include> or a <redefine> names, or else why it cannot be had. */
  follow(node: SchemaNode, namespace: string): SchemaFile | string {
    const given = node.get('schemaLocation');
    const base = node.place.getSystemId();
    const name = normalized(resolveSystemId(given ?? namespace, base));
    const { entityResolver: resolver } = this.options;
    const isOwn = resolver?.resolveEntity !== EntityResolver.prototype.resolveEntity;
    const answer = isOwn
      ? resolver?.resolveEntity?.(namespace || null, given ?? namespace, given ? name : namespace)
      : null;
    if (isThenable(answer)) {
      throw new TypeError('loadSchema() cannot wait for a promise from the entityResolver');
    }
    let source = (answer === (given ?? namespace) ? given : (answer ?? given)) as
      Source | undefined;
    if (source === undefined) return `the <import> of ${quote(namespace)} has no schemaLocation`;
    if (typeof source === 'string') source = resolveSystemId(source, base);

    const location = locationOf(source);
    if (location === null) {
      return this.findUnnamed(
        this.read(source, (source instanceof InputSource && source.getSystemId()) || name),
      );
    }
    const known = this.known.get(normalized(location));
    const problem = known ? null : whyUnreadable(location);
    if (problem === null) return known ?? this.read(source, null);
    return this.findDownloaded(location, namespace) ?? problem;
  }

  private read(source: Source, name: string | null): SchemaFile {
    const location = locationOf(source);
    const origin = location === null ? name && normalized(name) : realpathSync(toPath(location));
    const file =
      (origin && this.known.get(origin)) || readFile(source, location === null ? name : null);
    if (origin) this.known.set(origin, file);
    return file;
  }

  /** A source without a name can be recognised only by its content, when a circle of includes leads back to it. */
  private findUnnamed(file: SchemaFile): SchemaFile {
    const outline = ({ documents }: SchemaFile): string =>
      documents.map(({ root }) => outlineOf(root)).join();
    return (
      this.given.find(
        (other, index) => this.givenIds[index] === null && outline(other) === outline(file),
      ) ?? file
    );
  }

  /** A file that the program has passed stands in for a URL that ends in its name. */
  private findDownloaded(url: string, namespace: string): SchemaFile | undefined {
    const fits = ({ documents, isWsdl }: SchemaFile): boolean =>
      isWsdl || (documents[0].root.get('targetNamespace') ?? namespace) === namespace;
    const name = HAS_SCHEME.test(url) && lastSegmentOf(url.replace(/[?#].*/s, ''));
    return this.given.find(
      (file, index) => lastSegmentOf(this.givenIds[index] ?? '/') === (name || null) && fits(file),
    );
  }
}

function whyUnreadable(location: string): string | null {
  const shown = `"${printable(withoutPassword(location))}"`;
  if (HAS_SCHEME.test(location) && !/^file:/i.test(location)) {
    return `${shown} is not a local file, so pass that schema as well, or supply it with an entityResolver`;
  }
  try {
    if (statSync(toPath(location)).isFile()) return null;
  } catch {
    // A path through a file, or a file: URL with a host, is as missing as any other.
  }
  return `there is no file ${shown}`;
}
