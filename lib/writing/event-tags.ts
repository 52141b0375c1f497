// Writes the start tags of SAX events, with the prefix mappings that have been announced for them.
import { describeType } from '../input/chunk-reader';
import type { AttributesImpl, AttributesNSImpl, NSName } from '../sax/attributes';
import { quote } from '../messages/printable';
import { splitQName, XMLNS_NAMESPACE } from '../xml/syntax';
import { encodedNameOf, type EncodedName } from './encoded-name';
import { refuse } from './refusal';
import type { TagWriter } from './tag-writer';

export class EventTags {
  /** The prefix mappings that the next element will declare. */
  private announced: [prefix: string, uri: string][] = [];

  constructor(private readonly writer: TagWriter) {}

  announce(prefix: string, uri: string): void {
    this.writer.checkDeclaration(prefix, uri);
    this.announced.push([prefix, uri]);
  }

  /** With an `expanded` name, `name` is only the one that the program would prefer. */
  write(name: string | null, attrs: AttributesImpl<unknown>, expanded?: NSName): EncodedName {
    return !expanded || this.isAsWritten(expanded, name, attrs as AttributesNSImpl)
      ? this.plainTag(name as string, attrs)
      : this.qualifiedTag(expanded, name, attrs as AttributesNSImpl);
  }

  private plainTag(name: string, attrs: AttributesImpl<unknown>): EncodedName {
    const { writer } = this;
    const element = writer.spelling.name(name);
    writer.out.addPacked(element.startTag);
    for (let at = 0; at < attrs.list.length; at += 2) {
      writer.attribute(writer.spelling.name(attrs.qnameAt(at)), stringAt(attrs, at));
    }
    return element;
  }

  private isAsWritten(name: NSName, qname: string | null, attrs: AttributesNSImpl): boolean {
    if (this.announced.length > 0 || !qname || !this.means(qname, name, false)) return false;
    for (let at = 0; at < attrs.list.length; at += 2) {
      if (!this.means(attrs.qnameAt(at), attrs.nameAt(at), true)) return false;
    }
    return true;
  }

  private means(qname: string, name: NSName, isAttribute: boolean): boolean {
    const encoded = encodedNameOf(qname);
    return encoded?.localName === name[1] && this.writer.means(encoded, name[0] ?? '', isAttribute);
  }

  private qualifiedTag(
    name: NSName,
    preferred: string | null,
    attrs: AttributesNSImpl,
  ): EncodedName {
    const { writer } = this;
    const qualify = (
      [uri, localName]: NSName,
      qname: string | null,
      isAttribute: boolean,
    ): string =>
      writer.qualify(uri ?? '', localName, qname ? splitQName(qname)[0] : null, isAttribute);
    writer.enterElement();
    for (const [prefix, uri] of this.announced) writer.declare(prefix, uri);
    const plain: number[] = [];
    for (let at = 0; at < attrs.list.length; at += 2) {
      const [uri, localName] = attrs.nameAt(at);
      if (uri ? uri !== XMLNS_NAMESPACE : localName !== 'xmlns') plain.push(at);
      else writer.declare(localName === 'xmlns' ? '' : localName, stringAt(attrs, at));
    }
    const element = writer.qualifiedTag(
      qualify(name, preferred, false),
      plain.map((at) => [qualify(attrs.nameAt(at), attrs.qnameAt(at), true), stringAt(attrs, at)]),
    );
    this.announced = [];
    return element;
  }
}

function stringAt(attrs: AttributesImpl<unknown>, at: number): string {
  const value = attrs.valueAt(at);
  if (typeof value === 'string') return value;
  const name = quote(attrs.qnameAt(at));
  refuse(`the value of the attribute ${name} is ${describeType(value)}, not a string`);
}
