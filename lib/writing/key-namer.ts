// Works out which namespace a key of a program's value means, and has the tag writer name it.
import type { Frame } from '../xml/namespace-scope';
import { splitExpanded } from '../xml/prefixes';
import { quote } from '../messages/printable';
import { splitQName, XSI_NAMESPACE } from '../xml/syntax';
import type { EncodedName } from './encoded-name';
import { refuse } from './refusal';
import type { TagWriter } from './tag-writer';

export interface Naming {
  /** The URI for each of the program's prefixes. */
  prefixes?: ReadonlyMap<string, string> | null;
  /** Hears of a name whose prefix nothing binds. Without this, such a name is written unchecked. */
  onUnbound?: ((name: string) => void) | null;
}

export function refuseUnbound(name: string): never {
  if (name.startsWith('xmlns:') || name.indexOf(':') < name.lastIndexOf(':')) {
    refuse(`with namespaces, ${quote(name)} is not a name`);
  }
  refuse(`the prefix of ${quote(name)} is not declared`);
}

export class KeyNamer {
  private readonly prefixes: ReadonlyMap<string, string> | null;
  /** The place for which the value is written. */
  private readonly surroundings: Frame;

  constructor(
    private readonly writer: TagWriter,
    private readonly naming: Naming,
  ) {
    this.prefixes = naming.prefixes ?? null;
    this.surroundings = writer.scope.frame;
  }

  /** Whether the key can be written as it is, which spares the tag a frame and lists of its own. */
  isAsWritten(name: EncodedName, isAttribute: boolean, knownUri?: string | null): boolean {
    const { prefix } = name;
    if (isAttribute && prefix === '') return name.isQualified && name.declares === null;
    const uri = knownUri === undefined ? this.uriOf(prefix) : (knownUri ?? '');
    if (uri === XSI_NAMESPACE) return false;
    return this.writer.means(name, uri ?? this.writer.scope.uriOf(prefix), isAttribute);
  }

  /** Names a whole tag, whose own declarations are in force already. */
  nameTag(
    key: string,
    knownUri: string | null | undefined,
    attributes: [key: string, value: string][],
  ): [name: string, attributes: [string, string][]] {
    // A value in no namespace takes the default one away, so the element must not come to rely on that.
    if (attributes.some(([name, value]) => value.startsWith('{}') && /[:}]type$/.test(name))) {
      this.writer.declare('', '');
    }
    const name = this.nameOf(key, false, knownUri);
    return [
      name,
      attributes.map(([attribute, value]) => {
        const written = this.nameOf(attribute, true);
        return [written, this.valueOf(written, value)];
      }),
    ];
  }

  /** Returns the name to write. `knownUri` is that of a node which was parsed with namespaces. */
  nameOf(key: string, isAttribute: boolean, knownUri?: string | null): string {
    const { writer } = this;
    const { scope } = writer;
    const expanded = splitExpanded(key);
    if (expanded) return writer.qualify(...expanded, null, isAttribute);
    const [prefix, localName] = splitQName(key);
    const uri = knownUri === undefined ? this.uriOf(prefix) : (knownUri ?? '');
    if (uri === undefined || (prefix === '' ? isAttribute : uri === '')) {
      return this.asWritten(key, isAttribute);
    }
    // A node keeps its own prefix. A key gets a default namespace, unless a prefix in scope will do.
    const declares = knownUri || (prefix === '' && uri && scope.prefixOf(uri, false) === undefined);
    const isFree = prefix !== '' || !scope.frame.declarations?.has('');
    if (declares && isFree && scope.uriOf(prefix) !== uri) writer.declare(prefix, uri);
    return writer.qualify(uri, localName, prefix, isAttribute);
  }

  /** Names an element that exists already. It gets a prefix rather than a new default namespace. */
  newNameOf(key: string, mayChangeDefault: boolean): string {
    const [prefix, rest] = splitQName(key);
    const [uri, localName] = splitExpanded(key) ?? [this.uriOf(prefix), rest];
    if (uri === undefined) return this.asWritten(key, false);
    return this.qualified(uri, localName, localName === rest ? prefix : null, mayChangeDefault);
  }

  /** Returns an attribute's value. That of `xsi:type` is a name, and so has the program's prefixes too. */
  valueOf(written: string, value: string, mayChangeDefault = true): string {
    if (!written.endsWith(':type') || this.writer.expand(written) !== `{${XSI_NAMESPACE}}type`) {
      return value;
    }
    const name = value.trim();
    const [prefix, localName] = splitQName(name);
    const [uri, local] = splitExpanded(name) ?? [this.uriOf(prefix), localName];
    if (uri === undefined || (local === localName && this.writer.scope.uriOf(prefix) === uri)) {
      return value;
    }
    return this.qualified(uri, local, local === localName ? prefix : null, mayChangeDefault);
  }

  private qualified(
    uri: string,
    localName: string,
    preferred: string | null,
    mayChangeDefault: boolean,
  ): string {
    if (uri === '' && !mayChangeDefault && this.writer.scope.uriOf('') !== '') {
      refuse(
        `${quote(localName)} is in no namespace, and xmlns="" would also move the elements inside`,
      );
    }
    return this.writer.qualify(uri, localName, preferred, false);
  }

  /** Returns undefined for a prefix that means whatever it does in the output. */
  private uriOf(prefix: string): string | undefined {
    const uri = this.prefixes?.get(prefix);
    if (uri !== undefined || prefix !== '' || this.prefixes === null) return uri;
    // Such a key is in no namespace when it is read, so only the value itself can give it one.
    const declarer = this.writer.scope.declarerOf('');
    return declarer && declarer.height <= this.surroundings.height ? '' : undefined;
  }

  private asWritten(key: string, isAttribute: boolean): string {
    const { prefix, declares, isQualified } = this.writer.spelling.name(key);
    const isDeclaration = isAttribute && declares !== null;
    const isBound = prefix === '' || isDeclaration || this.writer.scope.uriOf(prefix) !== '';
    if (!isBound || !isQualified) this.naming.onUnbound?.(key);
    return key;
  }
}
