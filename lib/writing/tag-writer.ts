// Writes tags and text. All XML that the package produces is spelled and named here, so that there is
// one answer to how a value is escaped and quoted, and to which prefix a namespace gets.
import { Frame, NamespaceScope } from '../xml/namespace-scope';
import { quote as quoted } from '../messages/printable';
import { mayBind, splitQName, xmlnsAttribute } from '../xml/syntax';
import { ByteBuffer, pack, treatmentsFor } from './byte-buffer';
import type { EncodedName } from './encoded-name';
import { refuse } from './refusal';
import { Spelling, type Dialect, type Quote } from './spelling';

export interface TagStyle {
  /** Null chooses for each value as Python does: single quotes, if that spares escaping. */
  quote: Quote | null;
  /** How the tag of an element without content ends, or null to give that an end tag. */
  emptyEnd: '/>' | ' />' | null;
}

export const USUAL_STYLE: TagStyle = { quote: '"', emptyEnd: '/>' };

const EMPTY_TAG_END = pack('/>');
const AS_IT_IS = treatmentsFor(/(?!)/);

/**
 * A start tag is left without its ">", because the caller learns only later whether the element is empty.
 * Its declarations go into a new frame of `scope`, and the caller restores the old one at the end tag.
 */
export class TagWriter {
  readonly spelling: Spelling;
  readonly out: ByteBuffer;
  readonly scope = new NamespaceScope();
  style = USUAL_STYLE;

  constructor(dialect: Dialect = {}) {
    this.spelling = new Spelling(dialect);
    this.out = new ByteBuffer(this.spelling.takesUnicode);
  }

  text(text: string): void {
    const { out, spelling } = this;
    if (!out.addEscaped(text, spelling.inText)) out.add(spelling.escape(text));
  }

  /** Adds what a value has under the key `#comment`, `#cdata` or `?target`. */
  lexical(key: string, text: string): void {
    const { out, spelling } = this;
    if (key === '#comment') out.add(spelling.comment(text));
    else if (key === '#cdata') out.add(`<![CDATA[${spelling.cdata(text)}]]>`);
    else if (key[0] === '?') out.add(spelling.instruction(key.slice(1), text));
    else refuse(`${quoted(key)} is not a name`);
  }

  /** Adds a line end and indentation. */
  margin(margin: string): void {
    if (!this.out.addEscaped(margin, AS_IT_IS)) this.out.add(margin);
  }

  /** Adds an attribute under the very name that is given. A declaration also takes effect. */
  attribute(name: EncodedName, value: string): void {
    if (name.declares !== null) {
      this.enterElement().declarations = new Map().set(name.declares, value);
    }
    this.addAttribute(name, value);
  }

  /** Spells a value with its quotes. */
  quoted(value: string): string {
    const quote = this.style.quote ?? (value.includes('"') && !value.includes("'") ? "'" : '"');
    return quote + this.spelling.escape(value, quote) + quote;
  }

  /** Ends the start tag of an element without content, and the element with it. */
  endEmpty(name: EncodedName): void {
    const { out } = this;
    const { emptyEnd } = this.style;
    if (emptyEnd === null) out.addByte(0x3e);
    else if (emptyEnd === ' />') out.addByte(0x20);
    out.addPacked(emptyEnd === null ? name.endTag : EMPTY_TAG_END);
  }

  /** Whether a name's own prefix stands for this namespace already, as when a document is copied. */
  means(name: EncodedName, uri: string, isAttribute: boolean): boolean {
    if (!name.isQualified || name.declares !== null) return false;
    if (name.prefix !== '') return uri !== '' && this.scope.uriOf(name.prefix) === uri;
    return uri === (isAttribute ? '' : this.scope.uriOf(''));
  }

  /** Begins a tag whose names need thought. `declare` and `qualify` follow, and then `qualifiedTag`. */
  enterElement(): Frame {
    return (this.scope.frame = new Frame(this.scope.frame));
  }

  checkDeclaration(prefix: string, uri: string): void {
    if (prefix.includes(':') || !mayBind(prefix, uri)) {
      refuse(`the prefix ${quoted(prefix)} cannot stand for ${quoted(uri)}`);
    }
    if (prefix !== '') this.spelling.name(prefix);
  }

  declare(prefix: string, uri: string): void {
    this.checkDeclaration(prefix, uri);
    this.scope.bind(prefix, uri);
  }

  /** Returns the name to write. It has the preferred prefix if that is right, and a new one if none is. */
  qualify(uri: string, localName: string, preferred: string | null, isAttribute: boolean): string {
    // The local name is checked alone, because "p:1" is a name but "1" is not.
    if (this.spelling.name(localName).name.includes(':')) {
      refuse(`the local name ${quoted(localName)} has a colon`);
    }
    const prefix = this.prefixFor(uri, preferred, isAttribute);
    if (isAttribute && prefix === '' && localName === 'xmlns') refuse('"xmlns" is a declaration');
    return prefix === '' ? localName : `${prefix}:${localName}`;
  }

  /** Writes a start tag with the declarations of the current frame, but for those among `attributes`. */
  qualifiedTag(qname: string, attributes: readonly (readonly [string, string])[]): EncodedName {
    const { spelling } = this;
    const names = new Set(attributes.map(([attribute]) => this.expand(attribute)));
    if (names.size < attributes.length) refuse(`<${qname}> has an attribute twice`);
    const name = spelling.name(qname);
    this.out.addPacked(name.startTag);
    for (const [prefix, uri] of this.scope.frame.declarations ?? []) {
      const declaration = xmlnsAttribute(prefix);
      if (!names.has(declaration)) this.addAttribute(spelling.name(declaration), uri);
    }
    for (const [attribute, value] of attributes) this.addAttribute(spelling.name(attribute), value);
    return name;
  }

  /** Spells declarations, each with a space before it. */
  declarations(uris: Iterable<readonly [prefix: string, uri: string]>): string {
    return Array.from(
      uris,
      ([prefix, uri]) => ` ${xmlnsAttribute(prefix)}=${this.quoted(uri)}`,
    ).join('');
  }

  /** Returns `{uri}local` for an attribute whose prefix is bound, and otherwise its name. */
  expand(attribute: string): string {
    const [prefix, localName] = splitQName(attribute);
    const uri = prefix && this.scope.uriOf(prefix);
    return uri === '' ? attribute : `{${uri}}${localName}`;
  }

  private prefixFor(uri: string, preferred: string | null, isAttribute: boolean): string {
    const { scope } = this;
    if (uri === '') {
      if (isAttribute || scope.uriOf('') === '') return '';
      if (scope.frame.declarations?.has('')) {
        refuse('a name in no namespace cannot stand where its element declares a default one');
      }
      scope.bind('', '');
      return '';
    }
    const mayServe = preferred !== null && (preferred !== '' || !isAttribute);
    if (mayServe && scope.uriOf(preferred) === uri) return preferred;
    const known = scope.prefixOf(uri, isAttribute);
    if (known !== undefined) return known;
    const prefix = scope.freePrefix(preferred);
    this.declare(prefix, uri);
    return prefix;
  }

  private addAttribute(name: EncodedName, value: string): void {
    const { out } = this;
    out.addPacked(name.attribute);
    if (this.style.quote !== "'" && out.addEscaped(value, this.spelling.inValue)) {
      return out.addByte(0x22);
    }
    out.length--; // The packed name ends in a double quote, which may not be the right one.
    out.add(this.quoted(value));
  }
}
