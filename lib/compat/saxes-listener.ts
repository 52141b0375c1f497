// Turns the TagReader's events into those of a saxes parser.
import { asReplacementText } from '../engine/entity-table';
import { PrefixBindings } from '../sax/prefix-bindings';
import { mayBind, splitQName, XML_NAMESPACE, XMLNS_NAMESPACE } from '../sax/syntax';
import type * as types from './saxes-types';
import type { TagListener, TagReader } from './tag-reader';

export type Handlers = Partial<types.SaxesHandlers<types.SaxesOptions>>;

/** The part of SaxesParser that the events need. */
export interface Owner {
  readonly opt: types.SaxesOptions;
  ENTITIES: Record<string, string>;
  xmlDecl: types.XMLDecl;
  fail(message: string): unknown;
}

function dictionary<Value>(): Record<string, Value> {
  return Object.create(null) as Record<string, Value>;
}

function normalizeLines(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

export function checkBinding(owner: Owner, prefix: string, uri: string): void {
  if (mayBind(prefix, uri) || (prefix === 'xmlns' && uri === XMLNS_NAMESPACE)) return;
  if (uri === '') owner.fail('invalid attempt to undefine prefix in XML 1.0');
  else {
    owner.fail(`the prefix ${JSON.stringify(prefix)} may not be bound to ${JSON.stringify(uri)}.`);
  }
}

export class SaxesListener implements TagListener {
  reader!: TagReader;
  readonly tags: types.SaxesTag[] = [];
  /** Only with `xmlns`. */
  private bindings: PrefixBindings | null = null;
  private cdata: string | null = null;

  constructor(
    private readonly owner: Owner,
    private readonly handlers: Handlers,
  ) {}

  resolve(prefix: string): string | undefined {
    const declared = this.bindings?.uriOf(prefix);
    if (declared !== undefined) return declared;
    if (prefix === 'xml' || prefix === 'xmlns') {
      return prefix === 'xml' ? XML_NAMESPACE : XMLNS_NAMESPACE;
    }
    const { additionalNamespaces: given, resolvePrefix } = this.owner.opt;
    return given && Object.hasOwn(given, prefix)
      ? given[prefix]
      : resolvePrefix?.call(this.owner.opt, prefix);
  }

  open(name: string, list: readonly string[], length: number, isSelfClosing: boolean): void {
    const { handlers, owner } = this;
    const attributes = dictionary<string>();
    // saxes adds the last property after these events, which is slow, and shows only in the first.
    const tag = (
      handlers.opentagstart || owner.opt.xmlns
        ? { name, attributes }
        : { name, attributes, isSelfClosing }
    ) as types.SaxesTag;
    if (owner.opt.xmlns) {
      this.qualify(tag as types.SaxesTagNS, list, length);
    } else {
      this.announce(tag);
      for (let at = 0; at < length; at += 2) {
        handlers.attribute?.call(owner, { name: list[at], value: list[at + 1] });
        attributes[list[at]] = list[at + 1];
      }
    }
    tag.isSelfClosing = isSelfClosing;
    this.tags.push(tag);
    handlers.opentag?.call(owner, tag);
  }

  close(): void {
    const tag = this.tags.pop() as types.SaxesTag;
    this.handlers.closetag?.call(this.owner, tag);
    this.bindings?.leaveElement();
  }

  text(text: string): void {
    if (this.cdata === null) this.handlers.text?.(text);
    else this.cdata += text;
  }

  whitespace(text: string): void {
    this.handlers.text?.(normalizeLines(text));
  }

  cdataStart(): void {
    this.cdata = '';
  }

  cdataEnd(): void {
    const text = this.cdata as string;
    this.cdata = null;
    this.handlers.cdata?.call(this.owner, text);
  }

  comment(text: string): void {
    this.handlers.comment?.call(this.owner, text);
  }

  instruction(target: string, body: string): void {
    const { owner } = this;
    if (owner.opt.xmlns && target.includes(':')) {
      owner.fail('disallowed character in processing instruction name.');
    }
    this.handlers.processinginstruction?.call(owner, { target, body });
  }

  xmlDeclaration(
    _body: string,
    version: string | null,
    encoding: string | null,
    standalone: number,
  ): void {
    const { owner } = this;
    if (owner.opt.fragment) owner.fail('an XML declaration must be at the start of the document.');
    if (!/^1\.\d+$/.test(version ?? '')) owner.fail('version number must match /^1\\.[0-9]+$/.');
    else if (version !== '1.0' && !owner.opt.forceXMLVersion) {
      owner.fail('expat-sax does not support XML 1.1.');
    }
    owner.xmlDecl = {
      version: version ?? undefined,
      encoding: encoding ?? undefined,
      standalone: ['no', 'yes'][standalone],
    };
    this.handlers.xmldecl?.call(owner, owner.xmlDecl);
  }

  doctype(text: string): void {
    this.handlers.doctype?.call(this.owner, normalizeLines(text));
  }

  unknownEntity(name: string | null): void {
    this.owner.fail('undefined entity.');
    if (name !== null) this.text(`&${name};`);
  }

  replacementOf(name: string): string | undefined {
    const text = this.owner.ENTITIES[name];
    return typeof text === 'string' ? asReplacementText(text) : undefined;
  }

  private announce(tag: types.SaxesTag): void {
    if (!this.handlers.opentagstart) return;
    this.reader.startedName = tag.name;
    this.handlers.opentagstart.call(this.owner, tag);
    this.reader.startedName = null;
  }

  private qualify(tag: types.SaxesTagNS, list: readonly string[], length: number): void {
    const { handlers, owner } = this;
    const bindings = (this.bindings ??= new PrefixBindings());
    bindings.enterElement();
    tag.ns = dictionary();
    this.announce(tag);

    const attributes: types.SaxesAttributeNS[] = [];
    for (let at = 0; at < length; at += 2) {
      const [prefix, local] = this.split(list[at]);
      const attribute = {
        name: list[at],
        prefix,
        local,
        value: list[at + 1],
      } as types.SaxesAttributeNS;
      attributes.push(attribute);
      handlers.attribute?.call(owner, attribute);
      if (prefix !== 'xmlns' && attribute.name !== 'xmlns') continue;
      const declared = prefix && local;
      checkBinding(owner, declared, (tag.ns[declared] = attribute.value.trim()));
      bindings.bind(declared, tag.ns[declared]);
    }

    [tag.prefix, tag.local] = this.split(tag.name);
    if (tag.prefix === 'xmlns') owner.fail('tags may not have "xmlns" as prefix.');
    tag.uri = this.uriOf(tag.prefix);
    let seen: Set<string> | undefined;
    for (const attribute of attributes) {
      const { name, prefix, local } = attribute;
      attribute.uri = prefix ? this.uriOf(prefix) : name === 'xmlns' ? XMLNS_NAMESPACE : '';
      tag.attributes[name] = attribute;
      if (!prefix || length === 2) continue;
      const expanded = `{${attribute.uri}}${local}`;
      if (seen?.has(expanded)) owner.fail(`duplicate attribute: ${expanded}.`);
      (seen ??= new Set()).add(expanded);
    }
  }

  private split(name: string): [prefix: string, local: string] {
    const parts = splitQName(name);
    const [prefix, local] = parts;
    if (local !== name && (!prefix || !local || local.includes(':'))) {
      this.owner.fail(`malformed name: ${name}.`);
    }
    return parts;
  }

  private uriOf(prefix: string): string {
    const uri = this.resolve(prefix) ?? '';
    if (uri || !prefix) return uri;
    this.owner.fail(`unbound namespace prefix: ${JSON.stringify(prefix)}.`);
    return prefix;
  }
}
