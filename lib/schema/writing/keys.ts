// Works out which element or attribute of a schema a key stands for. A key that says its namespace is taken
// at its word. Any other gets the namespace that the content model has for its local name.
import { Name, NameKind } from '../../sax/name';
import { splitExpanded } from '../../sax/prefixes';
import { quote } from '../../sax/printable';
import { splitQName, XSI_NAMESPACE } from '../../sax/syntax';
import { encodedNameOf, type EncodedName } from '../../writing/encoded-name';
import { refuse } from '../../writing/refusal';
import type { TagWriter } from '../../writing/tag-writer';
import type { Named, Wildcard } from '../components';
import { leavesOf, namedOf, withSubstitutes } from '../content-model';
import { XSI_ATTRIBUTES, type Rulebook, type TypeRules } from '../validating/type-rules';
import { allows } from '../wildcards';
import { listTypeIn } from './lexical-forms';

export interface Key {
  /** Its `qname` is the key, without an "@". */
  name: Name;
  prefix: string;
  /** The key as a name to write, or null if it has the form `{uri}local`. */
  encoded: EncodedName | null;
  /** What its prefix stood for when it was resolved. */
  hint: string;
  /** For an element whose value may be a list: whether it is the only one of its name. */
  list: 'single' | 'repeated' | null;
}

/** A wildcard lets a program choose the keys, so there is a bound on how many a type remembers. */
const MAX_KEPT_KEYS = 1024;

/** The resolved keys of each type, and of the top level. They hold for one choice of prefixes. */
export type KeyTables = Map<TypeRules | null, Map<string, Key>>;

/** Lists things that a name in a value may stand for, among them all that have its local name. */
export type Candidates = (localName: string) => Named[];

function refuseUnbound(name: string): never {
  refuse(
    `the prefix of ${quote(name)} is not declared; parse and write with \`prefixes: schema.prefixes\``,
  );
}

export class Keys {
  constructor(
    private readonly book: Rulebook,
    private readonly writer: TagWriter,
    private readonly prefixes: ReadonlyMap<string, string> | null,
    private readonly tables: KeyTables,
  ) {}

  tableOf(rules: TypeRules | null): Map<string, Key> {
    let table = this.tables.get(rules);
    if (!table) this.tables.set(rules, (table = new Map<string, Key>()));
    return table;
  }

  /** `table` is that of the `rules` of the element that has the key. */
  find(key: string, table: Map<string, Key>, rules: TypeRules | null): Key {
    let known = table.get(key);
    if (known && known.hint === this.hintFor(key, known.prefix)) return known;
    if (table.size === MAX_KEPT_KEYS) table.clear();
    table.set(key, (known = this.resolve(key, rules)));
    return known;
  }

  /** Resolves a name that stands in a value. `candidates` are the things that it may name. */
  resolveValue(
    text: string,
    candidates: Candidates,
  ): [uri: string, localName: string, prefix: string] {
    const expanded = splitExpanded(text);
    if (expanded) return [...expanded, ''];
    const [prefix, localName] = splitQName(text);
    const hint = this.hintFor('', prefix);
    if (prefix !== '' && hint !== '') return [hint, localName, prefix];
    const uris = candidates(localName)
      .filter(({ name }) => name === localName)
      .map(({ namespace }) => namespace);
    return [
      this.choose(uris, prefix, hint) ??
        (prefix === '' ? hint : (this.ofSchema(prefix) ?? refuseUnbound(text))),
      localName,
      prefix,
    ];
  }

  private hintFor(key: string, prefix: string): string {
    if (prefix === '' && key.charCodeAt(0) === 0x40) return '';
    return (
      this.prefixes?.get(prefix) ??
      (prefix === '' && this.prefixes ? '' : this.writer.scope.uriOf(prefix))
    );
  }

  private resolve(key: string, rules: TypeRules | null): Key {
    const isAttribute = key[0] === '@' && rules !== null;
    const qname = isAttribute ? key.slice(1) : key;
    const expanded = splitExpanded(qname);
    const [prefix, localName] = expanded
      ? ['', expanded[1]]
      : splitQName(this.writer.spelling.name(qname).name);
    const hint = this.hintFor(key, prefix);
    let uri = expanded?.[0] ?? (prefix !== '' && hint !== '' ? hint : undefined);
    uri ??=
      this.guess(localName, prefix, hint, isAttribute, rules) ??
      (prefix === '' ? hint : refuseUnbound(qname));
    const name = new Name(qname, uri || null, localName, NameKind.Scoped);
    return {
      name,
      prefix,
      encoded: expanded ? null : encodedNameOf(qname),
      hint,
      list: isAttribute ? null : this.listOf(name, rules),
    };
  }

  private listOf(name: Name, rules: TypeRules | null): Key['list'] {
    const match = rules?.model?.find(namedOf(name));
    const { simpleType } = (match ? this.book.ofMatch(match, name) : this.book.ofRoot(name)).type;
    if (!simpleType || !listTypeIn(simpleType)) return null;
    if (!match || !rules?.model?.mayRepeat(match)) return 'single';
    return simpleType.itemType ? 'repeated' : null;
  }

  private guess(
    localName: string,
    prefix: string,
    hint: string,
    isAttribute: boolean,
    rules: TypeRules | null,
  ): string | undefined {
    const { elements, attributes } = this.book.components;
    const leaves = rules?.model && !isAttribute ? leavesOf(rules.model.particle) : [];
    const declared = isAttribute
      ? (rules?.uses ?? [])
      : leaves.flatMap((leaf) => (leaf.kind === 'element' ? withSubstitutes(leaf) : []));
    const wildcards: Wildcard[] = isAttribute
      ? rules?.wildcard
        ? [rules.wildcard]
        : []
      : leaves.filter((leaf) => leaf.kind === 'wildcard');
    const urisIn = (list: Iterable<Named>): string[] =>
      [...list].filter(({ name }) => name === localName).map(({ namespace }) => namespace);
    const isAllowed = (uri: string): boolean =>
      rules === null || wildcards.some((wildcard) => allows(wildcard, uri));
    const [own, globals] = [
      urisIn(declared),
      urisIn((isAttribute ? attributes : elements).values()).filter(isAllowed),
    ];
    if (prefix === '') {
      // Reading gives a key no prefix if it is in the default namespace, or in none.
      const literal =
        [hint, ''].find((uri) => own.includes(uri)) ??
        [hint, ''].find((uri) => globals.includes(uri));
      const isExact = this.prefixes !== null || isAttribute;
      // A name that the schema lacks is hardly in one of the schema's own namespaces.
      const likely = this.book.components.targetNamespaces.includes(hint) ? ['', hint] : [hint, ''];
      const allowed = literal ?? (isExact && rules ? likely.find(isAllowed) : undefined);
      if (allowed !== undefined) return allowed;
    }
    const usable = [...own, ...globals].filter((uri) => prefix === '' || uri !== '');
    if (isAttribute && XSI_ATTRIBUTES.includes(localName)) usable.push(XSI_NAMESPACE);
    if (prefix === 'xsi' && usable.includes(XSI_NAMESPACE)) return XSI_NAMESPACE;
    return (
      this.choose(usable, prefix, hint) ??
      (prefix === '' ? [hint, ''].find(isAllowed) : this.ofSchema(prefix))
    );
  }

  private choose(uris: string[], prefix: string, hint: string): string | undefined {
    return (
      [prefix === '' ? hint : this.ofSchema(prefix), prefix === '' ? '' : undefined].find(
        (uri) => uri !== undefined && uris.includes(uri),
      ) ?? uris.at(0)
    );
  }

  private ofSchema(prefix: string): string | undefined {
    return [...this.book.components.prefixes].find(([, own]) => own === prefix)?.[0];
  }
}
