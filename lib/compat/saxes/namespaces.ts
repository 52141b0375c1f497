// saxes' option xmlns. A tag's `ns` has only what the tag declares.
import { dictionary } from '../../v8/objects';
import { XML_NAMESPACE, XMLNS_NAMESPACE } from '../../xml/syntax';
import type { Reader } from './reader';
import type { SaxesAttributeNS, SaxesOptions, SaxesTagNS } from './types';

type Bindings = Record<string, string>;
type Fail = (message: string) => unknown;

const RESERVED = new Map([
  ['xml', XML_NAMESPACE],
  ['xmlns', XMLNS_NAMESPACE],
]);

export function checkBinding(prefix: string, uri: string, fail: Fail): void {
  const reserved = RESERVED.get(prefix) ?? uri;
  if (uri !== reserved) fail(`${prefix} prefix must be bound to ${reserved}.`);
  if (uri !== XML_NAMESPACE && uri !== XMLNS_NAMESPACE) return;
  if (prefix === '') fail(`the default namespace may not be set to ${uri}.`);
  else if (uri === XMLNS_NAMESPACE) {
    fail(`may not assign a prefix (even "xmlns") to the URI ${uri}.`);
  } else if (prefix !== 'xml') fail('may not assign the xml namespace to another prefix.');
}

export class Namespaces {
  /** The bindings of the last tag that began or ended. */
  latest: Bindings | null = null;
  /** The bindings of the open elements that declare any. */
  private readonly scopes: Bindings[] = [];
  private declares = false;

  constructor(
    private readonly reader: Reader,
    private readonly opt: SaxesOptions,
  ) {}

  resolve(prefix: string): string | undefined {
    const { scopes, opt } = this;
    let uri = this.latest?.[prefix];
    for (let level = scopes.length; uri === undefined && level-- > 0;) uri = scopes[level][prefix];
    if (uri !== undefined) return uri;
    const { additionalNamespaces: given } = opt;
    if (given && Object.hasOwn(given, prefix)) return given[prefix];
    return RESERVED.get(prefix) ?? opt.resolvePrefix?.(prefix);
  }

  /** Returns the `ns` of a new tag. */
  begin(): Bindings {
    this.declares = false;
    return (this.latest = dictionary());
  }

  /** Makes an attribute without its URI, which is known only at the end of the tag. */
  attribute(name: string, value: string): SaxesAttributeNS {
    const colon = this.colonIn(name);
    const prefix = colon < 0 ? '' : name.slice(0, colon);
    return { name, prefix, local: name.slice(colon + 1), value } as SaxesAttributeNS;
  }

  declare({ name, prefix, local, value }: SaxesAttributeNS): void {
    if (prefix !== 'xmlns' && name !== 'xmlns') return;
    const { fail, version } = this.reader;
    const [declared, uri] = [prefix === '' ? '' : local, value.trim()];
    if (prefix !== '' && uri === '' && version === '1.0') {
      fail('invalid attempt to undefine prefix in XML 1.0');
    }
    (this.latest as Bindings)[declared] = uri;
    this.declares = true;
    checkBinding(declared, uri, fail);
  }

  qualify(tag: SaxesTagNS, attributes: SaxesAttributeNS[]): void {
    const { fail } = this.reader;
    const colon = this.colonIn(tag.name);
    const prefix = (tag.prefix = colon < 0 ? '' : tag.name.slice(0, colon));
    tag.local = tag.name.slice(colon + 1);
    tag.uri = this.resolve(prefix) ?? '';
    if (prefix === 'xmlns') fail('tags may not have "xmlns" as prefix.');
    if (prefix !== '' && tag.uri === '') tag.uri = this.unbound(prefix);

    let expandedNames: Set<string> | undefined;
    for (const attribute of attributes) {
      const { name, prefix, local } = attribute;
      if (prefix === '') {
        if (name in tag.attributes) fail(`duplicate attribute: ${name}.`);
        attribute.uri = name === 'xmlns' ? XMLNS_NAMESPACE : '';
      } else {
        const uri = this.resolve(prefix) ?? this.unbound(prefix);
        if (attributes.length > 1) {
          const expanded = `{${uri}}${local}`;
          if ((expandedNames ??= new Set()).has(expanded)) {
            fail(`duplicate attribute: ${expanded}.`);
          }
          expandedNames.add(expanded);
        }
        attribute.uri = uri;
      }
      tag.attributes[name] = attribute;
    }
  }

  enter({ ns }: SaxesTagNS): void {
    if (this.declares) this.scopes.push(ns);
  }

  leave({ ns }: SaxesTagNS): void {
    this.latest = ns;
    if (this.scopes.at(-1) === ns) this.scopes.pop();
  }

  private colonIn(name: string): number {
    const colon = name.indexOf(':');
    if (colon >= 0 && (colon === 0 || colon === name.length - 1 || name.includes(':', colon + 1))) {
      this.reader.fail(`malformed name: ${name}.`);
    }
    return colon;
  }

  /** The prefix then stands for itself. */
  private unbound(prefix: string): string {
    this.reader.fail(`unbound namespace prefix: ${JSON.stringify(prefix)}.`);
    return prefix;
  }
}
