// Checks the names inside an element whose namespace declarations a rule has changed.
import { isXsiType } from '../matching/renamer';
import type { AttributeList } from '../front-end/front-end';
import type { Name } from '../xml/name';
import type { Frame, NamespaceScope } from '../xml/namespace-scope';
import { quote } from '../messages/printable';
import { splitQName, xmlnsAttribute } from '../xml/syntax';

type Refuse = (reason: string) => never;

export class PrefixChanges {
  /** The way to refuse the latest change of each prefix, with the place of its element. */
  private readonly changed = new Map<string, Refuse>();
  private readonly removed = new Map<string, Refuse>();

  constructor(private readonly scope: NamespaceScope) {}

  add(prefix: string, isRemoval: boolean, refuse: Refuse): void {
    (isRemoval ? this.removed : this.changed).set(prefix, refuse);
  }

  /** Refuses the change if the tag needs a removed declaration, or now has an attribute twice. */
  check(element: Frame, name: Name, attributes: AttributeList): void {
    const { scope } = this;
    const qnames = new Map<string, string>();
    scope.frame = element;
    this.checkUse(name.qname, name.uri ?? '');
    for (let i = 0; i < attributes.count; i++) {
      const attribute = attributes.nameAt(i);
      const { qname, uri, localName, declares } = attribute;
      if (uri === null || declares !== null) continue;
      this.checkUse(qname, uri);
      const type = isXsiType(attribute) ? attributes.valueAt(i).trim() : '';
      if (type.includes(':')) this.checkUse(type, null);

      const [prefix] = splitQName(qname);
      const expanded = `{${scope.uriOf(prefix) || uri}}${localName}`;
      const twin = qnames.get(expanded);
      if (twin !== undefined) {
        const refuse = this.changed.get(prefix) ?? this.changed.get(splitQName(twin)[0]);
        refuse?.(`${quote(twin)} would be the same attribute as ${quote(qname)}`);
      }
      qnames.set(expanded, qname);
    }
  }

  /** `uri` is the namespace in which the name was read, or null if any will do. */
  private checkUse(qname: string, uri: string | null): void {
    const [prefix] = splitQName(qname);
    const now = this.scope.uriOf(prefix);
    if (uri === null ? now !== '' : now === uri) return;
    this.removed.get(prefix)?.(`${quote(xmlnsAttribute(prefix))} is in use by ${quote(qname)}`);
  }
}
