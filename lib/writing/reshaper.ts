// Brings a compact value into its usual form, for the options that change its keys, and for `raw`.
import { compilePaths, type PathState } from '../matching/paths';
import { ExpatParser } from '../reader/reader';
import { setOwn } from '../sax/attributes';
import { OPTION_NAMES, SAXParseException } from '../sax/exceptions';
import { IS_IN_ORDER, mark } from '../shapes/marks';
import { Name, NameKind } from '../xml/name';
import { splitExpanded } from '../xml/prefixes';
import { quote } from '../messages/printable';
import { splitQName } from '../xml/syntax';
import { parseContent } from './content-parser';
import type { StringifyOptions } from './options';
import { refuse } from './refusal';
import type { TagWriter } from './tag-writer';
import { dataOf, Markup, textOf, type Fields } from './values';

export class Reshaper {
  private readonly attributePrefix: string;
  private readonly attributesKey: string | undefined;
  private readonly textKey: string;
  private readonly start: PathState | null;
  private readonly names = new Map<string, Name>();

  constructor(
    { attributePrefix = '@', attributesKey, textKey = '#text', raw }: StringifyOptions,
    private readonly prefixes: ReadonlyMap<string, string> | null,
  ) {
    this.attributePrefix = attributePrefix;
    this.attributesKey = attributesKey;
    this.textKey = textKey;
    this.start = raw ? compilePaths(raw).start : null;
  }

  /** `outer` is what this has returned as `paths` for the element's parent. */
  apply(
    key: string,
    data: Fields | string,
    outer: PathState | null,
  ): { fields: Fields; paths: PathState | null } {
    const fields = typeof data === 'string' ? { '#text': data } : this.withUsualKeys(data);
    if (this.start === null) return { fields, paths: null };
    const keys = Object.keys(fields).filter(
      (field) => field[0] === '@' && (fields[field] ?? null) !== null,
    );
    const attributes = {
      count: keys.length,
      nameAt: (i: number) => this.nameOf(keys[i]),
      valueAt: (i: number) => textOf(fields[keys[i]]),
    };
    const paths = (outer ?? this.start).enter(this.nameOf(key), attributes, null);
    const text = fields['#text'];
    if (paths.isMatch && typeof text === 'string') {
      fields['#text'] = new Markup((writer) => this.checked(text, writer));
    }
    return { fields, paths };
  }

  /** The usual keys count too, because reading falls back on them where two keys would be the same. */
  withUsualKeys(data: Fields): Fields {
    const { attributePrefix: prefix, textKey } = this;
    const fields: Fields = {};
    const add = (usual: string, value: unknown): void => {
      if (Object.hasOwn(fields, usual)) refuse(`two keys stand for ${quote(usual)}`);
      setOwn(fields, usual, value);
    };
    for (const [key, value] of Object.entries(data)) {
      if (key === this.attributesKey) {
        for (const [name, text] of Object.entries(groupOf(key, value))) add(`@${name}`, text);
      } else if (key === textKey && (key === '#text' || !Object.hasOwn(data, '#text'))) {
        add('#text', value);
      } else add(this.isAttribute(key, data) ? `@${key.slice(prefix.length)}` : key, value);
    }
    if (IS_IN_ORDER in data) mark(fields, IS_IN_ORDER);
    return fields;
  }

  /** A key is a child's if the attribute of that name has had to take the usual key. */
  private isAttribute(key: string, data: Fields): boolean {
    const { attributePrefix: prefix } = this;
    if (!key.startsWith(prefix) || key === prefix) return false;
    return prefix[0] === '@' || !Object.hasOwn(data, `@${key.slice(prefix.length)}`);
  }

  private nameOf(key: string): Name {
    let name = this.names.get(key);
    if (name) return name;
    const { prefixes } = this;
    const qname = key.replace(/^@/, '');
    const [prefix, rest] = splitQName(qname);
    const [uri, localName] = splitExpanded(qname) ?? [
      (prefix || qname === key) && prefixes?.get(prefix),
      rest,
    ];
    this.names.set(
      key,
      (name = new Name(
        qname,
        uri || null,
        localName,
        prefixes?.has('') ? NameKind.Exact : NameKind.Scoped,
      )),
    );
    return name;
  }

  private checked(text: string, writer: TagWriter): string {
    const markup = writer.spelling.allowed(text);
    const namespaces = this.prefixes !== null;
    const inContent = faultOf(() => parseContent(markup, writer, new ExpatParser({ namespaces })));
    if (inContent === null) return markup;
    // The markup is read alone for the message, which must not name the element that was put around it.
    const fault =
      faultOf(() => new ExpatParser({ fragment: true }).parseWhole(markup)) ?? inContent;
    const reason = fault.reasonWith({ ...OPTION_NAMES, hasHints: false });
    refuse(`the raw markup is not well-formed in its line ${fault.line}: ${reason}`);
  }
}

function faultOf(parse: () => void): SAXParseException | null {
  try {
    parse();
    return null;
  } catch (error) {
    if (error instanceof SAXParseException) return error;
    throw error;
  }
}

function groupOf(key: string, value: unknown): Fields {
  const group = typeof value === 'object' && !Array.isArray(value) ? dataOf(value ?? {}) : null;
  if (value === undefined || (typeof group === 'object' && group !== null)) {
    return (group ?? {}) as Fields;
  }
  refuse(`${quote(key)} is the key of the attributes, so its value must be an object`);
}
