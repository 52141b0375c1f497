// Makes the start tag of an element that is written with a schema: its type, its attributes and its names.
import { isXsiType } from '../../matching/renamer';
import { Name, NameKind } from '../../xml/name';
import { quote } from '../../messages/printable';
import { declaredPrefix, isName, XSI_NAMESPACE } from '../../xml/syntax';
import type { EncodedName } from '../../writing/encoded-name';
import { refuse } from '../../writing/refusal';
import type { TagWriter } from '../../writing/tag-writer';
import { textOf, type Fields } from '../../writing/values';
import { keyOf, type Named, type SimpleType } from '../components';
import { actualType, hasNames } from '../datatypes/values';
import { collapse } from '../datatypes/whitespace';
import type { Attributes } from '../validation/attributes';
import type { ElementRules, Rulebook, TypeRules } from '../validation/type-rules';
import type { Candidates, Key, Keys } from './keys';
import { spell } from './lexical-forms';

const NIL: Key = {
  name: new Name('xsi:nil', XSI_NAMESPACE, 'nil', NameKind.Scoped),
  prefix: 'xsi',
  encoded: null,
  hint: '',
  isHintCertain: true,
  doubt: null,
  list: null,
};

/** One object serves for each tag in turn. The validator reads the attributes from it. */
export class StartTag implements Attributes {
  count = 0;
  /** The type of the element, once `xsi:type` has been followed. */
  rules!: TypeRules;
  /** The key of the attribute that is being worked on, for the path in an error. */
  field = '';
  private readonly keys: Key[] = [];
  private readonly names: Name[] = [];
  private readonly values: string[] = [];
  private element!: Key;
  /** The element's fields, or its value if it has none. */
  private data: unknown;
  /** Whether the tag has a frame of its own, and whether a value depends on the default namespace. */
  private hasFrame = false;
  private hasNames = false;

  constructor(
    private readonly book: Rulebook,
    private readonly writer: TagWriter,
    private readonly resolver: Keys,
  ) {}

  nameAt(index: number): Name {
    return this.names[index];
  }

  valueAt(index: number): string {
    return this.values[index];
  }

  /** A default is not written, because the schema supplies it again. */
  addDefault(name: Name, value: string): void {
    this.names[this.count] = name;
    this.values[this.count++] = value;
  }

  begin(
    element: Key,
    data: unknown,
    declared: ElementRules,
    declarations: ReadonlyMap<string, string> | null,
  ): void {
    this.element = element;
    this.data = data;
    this.rules = declared.type;
    this.count = 0;
    this.hasFrame = this.hasNames = false;
    for (const [prefix, uri] of declarations ?? []) {
      const isWanted = prefix !== '' || element.name.uri !== null;
      if (isWanted && this.writer.scope.uriOf(prefix) !== uri) this.ownFrame().declare(prefix, uri);
    }
  }

  /** `fields` are the keys of the attributes in `data`. */
  addAttributes(fields: string[], data: Fields): void {
    const { book, resolver } = this;
    for (const field of fields) {
      if (!field.endsWith('type')) continue;
      this.field = field;
      if (!isXsiType(resolver.find(field, resolver.tableOf(this.rules), this.rules).name)) continue;
      const [namespace, name] = resolver.resolveValue(collapse(textOf(data[field])), (name) =>
        this.book.typesNamed(name),
      );
      const type = book.components.types.get(keyOf({ namespace, name }));
      if (type) this.rules = book.ofType(type);
    }
    const { rules } = this;
    const table = resolver.tableOf(rules);
    for (const field of fields) {
      this.field = field;
      const key = resolver.find(field, table, rules);
      const value = data[field];
      const rule = rules.attribute(key.name);
      if (isXsiType(key.name)) {
        this.add(
          key,
          this.qualified(textOf(value), (name) => this.book.typesNamed(name)),
        );
      } else this.add(key, this.spell(value, rule.declaration?.type ?? null, rule.hasNames));
    }
    this.field = '';
  }

  addNil(): void {
    this.add(NIL, 'true');
  }

  /** Returns the text of a value. A QName in it gets a prefix that is in force on this tag. */
  spell(value: unknown, type: SimpleType | null, mayHaveNames: boolean): string {
    const text = spell(value, type, this.writer.scope);
    if (!mayHaveNames || type === null) return text;
    const enumerated = (): Named[] =>
      [...(type.enumeration?.keys() ?? [])].flatMap((key) => {
        const [, namespace, name] = /{(.*)}(.*)$/s.exec(key) ?? [];
        return name ? [{ namespace, name }] : [];
      });
    // In a union, a word may as well be no name.
    const isNameHere = (word: string): boolean =>
      (type.itemType ?? type).memberTypes === null || this.isQName(word, type);
    return collapse(text).replace(/[^ ]+/g, (word) =>
      isNameHere(word) ? this.qualified(word, enumerated) : word,
    );
  }

  /** Writes the tag without its ">". */
  write(): EncodedName {
    const { writer, element, count, keys, values } = this;
    let isPlain = !this.hasFrame && this.isAsWritten(element, false);
    let prefixed = 0;
    for (let i = 0; i < count && isPlain; i++) {
      // Two prefixes may stand for one namespace, and only `qualifiedTag` finds an attribute that is there twice.
      isPlain =
        keys[i].name.uri === null
          ? keys[i].encoded !== null
          : this.isAsWritten(keys[i], true) && this.isOnly(i, prefixed++);
    }
    if (isPlain) {
      writer.out.addPacked((element.encoded as EncodedName).startTag);
      for (let i = 0; i < count; i++) writer.attribute(keys[i].encoded as EncodedName, values[i]);
      return element.encoded as EncodedName;
    }
    const { scope } = this.ownFrame();
    const { uri, localName } = element.name;
    const takesDefault =
      uri !== null &&
      element.prefix === '' &&
      !this.hasNames &&
      scope.prefixOf(uri, false) === undefined;
    if (takesDefault && !scope.frame.declarations?.has('')) writer.declare('', uri);
    const qname = writer.qualify(uri ?? '', localName, element.prefix, false);
    const attributes = keys
      .slice(0, count)
      .map(
        ({ name, prefix }, i) =>
          [writer.qualify(name.uri ?? '', name.localName, prefix, true), values[i]] as const,
      );
    return writer.qualifiedTag(qname, attributes);
  }

  /** Takes the namespace declarations out of the keys of the attributes. */
  static declarationsIn(fields: string[], data: Fields): Map<string, string> | null {
    let declarations: Map<string, string> | null = null;
    for (let i = fields.length; i-- > 0;) {
      const prefix = fields[i][1] === 'x' ? declaredPrefix(fields[i].slice(1)) : null;
      if (prefix !== null) {
        (declarations ??= new Map()).set(prefix, textOf(data[fields.splice(i, 1)[0]]));
      }
    }
    return declarations && new Map([...declarations].reverse());
  }

  private add(key: Key, value: string): void {
    this.keys[this.count] = key;
    this.addDefault(key.name, value);
  }

  private isAsWritten({ encoded, name }: Key, isAttribute: boolean): boolean {
    return encoded !== null && this.writer.means(encoded, name.uri ?? '', isAttribute);
  }

  private isOnly(index: number, prefixedBefore: number): boolean {
    const { names } = this;
    if (prefixedBefore > 32) return false;
    for (let i = 0; i < index; i++) if (names[i].localName === names[index].localName) return false;
    return true;
  }

  private isQName(word: string, type: SimpleType): boolean {
    const probe = word.replace(/^{.*}/s, 'p:');
    return hasNames(actualType(type.itemType ?? type, probe, { uriOf: () => 'urn:any' }));
  }

  private qualified(text: string, candidates: Candidates): string {
    const [uri, localName, prefix] = this.resolver.resolveValue(collapse(text), candidates);
    if (!isName(localName)) refuse(`${quote(text)} is not a name`);
    const writer = this.ownFrame();
    // A name in no namespace takes the default one away, so no value on this tag may come to rely on that.
    if (!this.hasNames && writer.scope.uriOf('') !== '' && this.hasNameInNoNamespace()) {
      writer.scope.unbind('');
      if (writer.scope.uriOf('') !== '') writer.declare('', '');
    }
    this.hasNames = true;
    return writer.qualify(uri, localName, prefix, false);
  }

  private hasNameInNoNamespace(): boolean {
    const { data } = this;
    const isOwn = ([key]: [string, unknown]): boolean => key[0] === '@' || key === '#text';
    const values =
      Array.isArray(data) || typeof data !== 'object'
        ? [data]
        : Object.entries(data ?? {}).filter(isOwn);
    return (
      this.element.name.uri === null ||
      values.flat(2).some((value) => typeof value === 'string' && value.includes('{}'))
    );
  }

  private ownFrame(): TagWriter {
    if (!this.hasFrame) this.writer.enterElement();
    this.hasFrame = true;
    return this.writer;
  }
}
