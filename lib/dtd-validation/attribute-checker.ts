import type { TagAttributes } from '../front-end/front-end';
import { detach } from '../v8/strings';
import { FixedLocator } from '../sax/locator';
import { quote } from '../messages/printable';
import { xmlnsAttribute } from '../xml/syntax';
import { tag } from '../front-end/violations';
import type { Context } from './context';
import { describeAttribute, type AttributeRule, type Dtd, type ElementType } from './dtd';
import defer * as nodeCrypto from 'node:crypto';

/** V8 hashes a longer string by its length alone. */
const LONGEST_KEY = 16_000;

function keyOf(id: string): string {
  if (id.length <= LONGEST_KEY) return id;
  return `${id.slice(0, 100)} ${nodeCrypto.createHash('sha256').update(id).digest('base64')}`;
}

/** Checks start tags against their attribute declarations, and follows IDs through the document. */
export class AttributeChecker {
  private readonly ids = new Set<string>();
  private readonly unresolved = new Map<string, FixedLocator>();
  /** The attributes of the current tag that have spaces to spare, once one has been asked about. */
  private looselyWritten: Set<string> | null = null;

  constructor(
    private readonly context: Context,
    private readonly dtd: Dtd,
  ) {}

  check(element: ElementType, attributes: TagAttributes): void {
    const { count } = attributes;
    this.looselyWritten = null;
    const firstDefault = count - attributes.defaulted;
    let required = 0;
    for (let i = 0; i < count; i++) {
      const { qname } = attributes.nameAt(i);
      if (this.checkOne(element, qname, attributes.valueAt(i), i >= firstDefault)) required++;
    }
    const declarations = this.context.parse.namespaces ? attributes.declarations : null;
    if (declarations === null && required === element.required.length) return;

    const names = new Set(Array.from({ length: count }, (_, i) => attributes.nameAt(i).qname));
    for (const { prefix, uri } of declarations ?? []) {
      const name = xmlnsAttribute(prefix);
      // With namespace-prefixes, a declaration has been among the attributes already.
      if (!names.has(name)) this.checkOne(element, name, uri, false);
      names.add(name);
    }
    for (const name of element.required) {
      if (names.has(name)) continue;
      this.context.violate(`${tag(element.name)} needs the attribute ${quote(name)}`);
    }
  }

  checkReferences(): void {
    for (const [id, place] of this.unresolved) {
      this.context.violate(`no element has the ID ${quote(id)}`, place);
    }
    this.unresolved.clear();
  }

  /** Returns whether the attribute is a required one. */
  private checkOne(element: ElementType, name: string, value: string, isDefault: boolean): boolean {
    const rule = element.attributes.get(name);
    if (rule?.takesAnything) return rule.isRequired;
    const problem = rule ? this.problemWith(rule, value, isDefault) : 'is not declared';
    if (problem) this.context.violate(`${describeAttribute(name, element.name)} ${problem}`);
    return rule?.isRequired === true;
  }

  private problemWith(rule: AttributeRule, value: string, isDefault: boolean): string | null {
    const isWrongFixed = rule.fixed !== null && value !== rule.fixed;
    const expected = isWrongFixed ? quote(rule.fixed as string) : this.dtd.expectation(rule, value);
    if (expected) return `is ${quote(value)}; expected ${expected}`;

    if (this.context.isStandalone && rule.isExternal && (isDefault || this.wasNormalized(rule))) {
      return 'depends on an external declaration, which standalone="yes" rules out';
    }
    if (rule.type === 'ID') {
      const id = keyOf(value);
      if (this.ids.has(id)) return `repeats the ID ${quote(value)}`;
      this.ids.add(detach(id));
      this.unresolved.delete(id);
    } else if (rule.type === 'IDREF' || rule.type === 'IDREFS') {
      for (const id of value.split(' ').map(keyOf)) {
        if (this.ids.has(id) || this.unresolved.has(id)) continue;
        this.unresolved.set(detach(id), FixedLocator.at(this.context.locator));
      }
    } else if (rule.type === 'ENTITY' || rule.type === 'ENTITIES') {
      const unknown = value.split(' ').find((name) => !this.dtd.unparsedEntities.has(name));
      if (unknown) return `names ${quote(unknown)}; expected an unparsed entity`;
    }
    return null;
  }

  /** Whether the declared type has taken spaces out of the value as it was written. */
  private wasNormalized({ name, type }: AttributeRule): boolean {
    if (type === 'CDATA') return false;
    return (this.looselyWritten ??= this.findLooselyWritten()).has(name);
  }

  private findLooselyWritten(): Set<string> {
    const names = new Set<string>();
    const source = this.context.locator.getSourceText().replaceAll('\r\n', '\n');
    for (const [, name, , value] of source.matchAll(/\s([^\s=]+)\s*=\s*(["'])(.*?)\2/gs)) {
      if (/^[ \t\r\n]|[ \t\r\n]([ \t\r\n]|$)/.test(value)) names.add(name);
    }
    return names;
  }
}
