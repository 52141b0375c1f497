// Turns the TagReader's events into those of a sax parser.
import { asReplacementText } from '../engine/entity-table';
import { setOwn } from '../sax/attributes';
import { XML_NAMESPACE, XMLNS_NAMESPACE } from '../sax/syntax';
import type { SAXParser } from './sax-parser';
import type { QualifiedTag, Tag } from './sax-types';
import type { TagListener, TagReader } from './tag-reader';

export const ROOT_BINDINGS: Record<string, string> = { xml: XML_NAMESPACE, xmlns: XMLNS_NAMESPACE };

export const TEXT_OUTSIDE_ROOT = 'Text data outside of root node.';

const LONGEST_HELD_TEXT = 1 << 20;

function splitName(name: string, isAttribute: boolean): { prefix: string; local: string } {
  if (isAttribute && name === 'xmlns') return { prefix: 'xmlns', local: '' };
  const [first, second] = name.split(':');
  return second === undefined ? { prefix: '', local: name } : { prefix: first, local: second };
}

export class SaxListener implements TagListener {
  reader!: TagReader;
  private heldText = '';
  private isInCdata = false;
  /** The depth of the <script> element whose content is being skipped, or 0. */
  private scriptDepth = 0;

  constructor(
    private readonly parser: SAXParser,
    private readonly fail: (message: string) => void,
  ) {}

  open(written: string, list: readonly string[], length: number, isSelfClosing: boolean): void {
    if (this.scriptDepth > 0) return;
    const { parser } = this;
    const tag = { name: this.fold(written), attributes: {} } as Tag;
    parser.tag = tag;
    parser.tagName = tag.name;
    if (parser.opt.xmlns) {
      this.qualify(tag as unknown as QualifiedTag, list, length);
    } else {
      this.announce(tag);
      for (let at = 0; at < length; at += 2) {
        const name = this.fold(list[at]);
        if (!parser.strict && Object.hasOwn(tag.attributes, name)) continue;
        setOwn(tag.attributes, name, list[at + 1]);
        parser.onattribute?.({ name, value: list[at + 1] });
      }
    }
    tag.isSelfClosing = isSelfClosing;
    parser.sawRoot = true;
    parser.tags.push(tag);
    parser.onopentag?.(tag);
    if (isSelfClosing) return;

    parser.tag = null;
    if (!parser.noscript && written.toLowerCase() === 'script') {
      this.scriptDepth = this.reader.depth;
      this.reader.hold();
    }
  }

  close(): void {
    const { parser, reader } = this;
    if (this.scriptDepth > 0) {
      if (reader.depth >= this.scriptDepth) return;
      this.scriptDepth = 0;
      const script = reader.release();
      if (script) parser.onscript?.(script);
    }
    this.flushText();
    const tag = parser.tags.pop() as QualifiedTag;
    parser.tag = tag;
    parser.tagName = tag.name;
    parser.onclosetag?.(tag.name);
    if (parser.opt.xmlns && tag.ns !== this.bindings()) {
      for (const [prefix, uri] of Object.entries(tag.ns)) {
        parser.onclosenamespace?.({ prefix, uri });
      }
    }
    if (parser.tags.length === 0) parser.closedRoot = true;
  }

  text(text: string): void {
    if (this.scriptDepth > 0) return;
    if (this.isInCdata) return void this.parser.oncdata?.(text);
    if (this.reader.depth === 0 && text.trim()) this.strictFail(TEXT_OUTSIDE_ROOT);
    this.whitespace(text);
  }

  whitespace(text: string): void {
    if (this.heldText.length > LONGEST_HELD_TEXT) this.flushText();
    this.heldText += text;
  }

  cdataStart(): void {
    this.flushText();
    this.isInCdata = true;
    if (this.scriptDepth === 0) this.parser.onopencdata?.();
  }

  cdataEnd(): void {
    this.isInCdata = false;
    if (this.scriptDepth === 0) this.parser.onclosecdata?.();
  }

  comment(text: string): void {
    const tidied = this.tidy(text);
    if (!tidied || this.scriptDepth > 0) return;
    this.flushText();
    this.parser.oncomment?.(tidied);
  }

  instruction(name: string, body: string): void {
    this.flushText();
    if (this.scriptDepth === 0) this.parser.onprocessinginstruction?.({ name, body });
  }

  xmlDeclaration(body: string): void {
    this.instruction('xml', body);
  }

  doctype(text: string): void {
    this.flushText();
    this.parser.ondoctype?.(text);
  }

  unknownEntity(name: string | null): void {
    if (name === null) return this.fail('Invalid character entity');
    this.strictFail('Invalid character entity');
    this.text(`&${name};`);
  }

  replacementOf(name: string): string | undefined {
    const { ENTITIES, opt, strict } = this.parser;
    const text = [ENTITIES[name], ENTITIES[name.toLowerCase()]].find(
      (value) => typeof value === 'string',
    );
    // Outside strict mode, sax leaves an unknown reference as it is.
    if (text === undefined) return strict ? undefined : asReplacementText(`&${name};`);
    return opt.unparsedEntities && text.length > 1 ? text : asReplacementText(text);
  }

  /** sax keeps text back until it reports something else. */
  flushText(): void {
    if (this.heldText === '') return;
    const text = this.tidy(this.heldText);
    this.heldText = '';
    if (text) this.parser.ontext?.(text);
  }

  private announce(tag: Tag | QualifiedTag): void {
    this.reader.startedName = tag.name;
    this.flushText();
    this.parser.onopentagstart?.(tag);
    this.reader.startedName = null;
  }

  private qualify(tag: QualifiedTag, list: readonly string[], length: number): void {
    const { parser } = this;
    const inherited = (tag.ns = this.bindings());
    this.announce(tag);

    const attributes = new Map<string, string>();
    for (let at = 0; at < length; at += 2) {
      const name = this.fold(list[at]);
      if (attributes.has(name)) continue;
      attributes.set(name, list[at + 1]);
      const { prefix, local } = splitName(name, true);
      if (prefix === 'xmlns') this.bind(tag, inherited, local, list[at + 1]);
    }

    const { prefix, local } = splitName(tag.name, false);
    tag.prefix = prefix;
    tag.local = local;
    tag.uri = this.uriOf(tag, prefix, tag.name);
    if (tag.ns !== inherited) {
      for (const [prefix, uri] of Object.entries(tag.ns)) parser.onopennamespace?.({ prefix, uri });
    }
    for (const [name, value] of attributes) {
      const { prefix, local } = splitName(name, true);
      const attribute = {
        name,
        value,
        prefix,
        local,
        uri: prefix && this.uriOf(tag, prefix, prefix),
      };
      setOwn(tag.attributes, name, attribute);
      parser.onattribute?.(attribute);
    }
  }

  private bind(tag: QualifiedTag, inherited: object, prefix: string, uri: string): void {
    if (Object.hasOwn(ROOT_BINDINGS, prefix) && ROOT_BINDINGS[prefix] !== uri) {
      return this.strictFail(
        `${prefix}: prefix must be bound to ${ROOT_BINDINGS[prefix]}\nActual: ${uri}`,
      );
    }
    if (tag.ns === inherited) tag.ns = Object.create(inherited) as Record<string, string>;
    setOwn(tag.ns, prefix, uri);
  }

  private uriOf({ ns }: QualifiedTag, prefix: string, nameInError: string): string {
    const uri = typeof ns[prefix] === 'string' ? ns[prefix] : '';
    if (uri || !prefix) return uri;
    this.strictFail(`Unbound namespace prefix: ${JSON.stringify(nameInError)}`);
    return prefix;
  }

  private bindings(): Record<string, string> {
    const { tags, ns } = this.parser;
    return (tags.at(-1) as QualifiedTag | undefined)?.ns ?? (ns as Record<string, string>);
  }

  private fold(name: string): string {
    const { strict, opt } = this.parser;
    if (strict) return name;
    return opt.lowercase || opt.lowercasetags ? name.toLowerCase() : name.toUpperCase();
  }

  private tidy(text: string): string {
    const { trim, normalize } = this.parser.opt;
    if (trim) text = text.trim();
    return normalize ? text.replace(/\s+/g, ' ') : text;
  }

  private strictFail(message: string): void {
    if (this.parser.strict) this.fail(message);
  }
}
