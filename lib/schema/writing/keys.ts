// Works out which element or attribute of a schema a key stands for. A key that says its namespace is taken
// at its word. Any other gets the namespace that the content model has for its local name. Where the model has
// several, the one that the key suggests is taken with a warning, and without such a one the key is refused.
import { Name, NameKind } from '../../xml/name';
import { splitExpanded } from '../../xml/prefixes';
import { quote } from '../../messages/printable';
import { splitQName, xmlnsAttribute, XSI_NAMESPACE } from '../../xml/syntax';
import { encodedNameOf, type EncodedName } from '../../writing/encoded-name';
import { refuse } from '../../writing/refusal';
import type { SerializerOptions } from '../../writing/serializer';
import type { TagWriter } from '../../writing/tag-writer';
import type { Fields } from '../../writing/values';
import { listOf } from '../../front-end/violations';
import type { Named, Wildcard } from '../components';
import { leavesOf, namedOf, withSubstitutes } from '../content-model';
import { XSI_ATTRIBUTES, type Rulebook, type TypeRules } from '../validation/type-rules';
import { allows, describeNamespace } from '../wildcards';
import { listTypeIn } from './lexical-forms';

export interface Key {
  /** Its `qname` is the key, without an "@". */
  name: Name;
  prefix: string;
  /** The key as a name to write, or null if it has the form `{uri}local`. */
  encoded: EncodedName | null;
  /** What its prefix stood for when it was resolved. */
  hint: string;
  /** Whether the program has bound that prefix, and not the writer. */
  isHintCertain: boolean;
  /** Why the key could as well mean another namespace, or null if it could not. */
  doubt: string | null;
  /** For an element whose value may be a list: whether it is the only one of its name. */
  list: 'single' | 'repeated' | null;
}

/** A wildcard lets a program choose the keys, so there is a bound on how many a type remembers. */
const MAX_KEPT_KEYS = 1024;

/** The resolved keys of each type, and of the top level. They hold for one choice of prefixes. */
export type KeyTables = Map<TypeRules | null, Map<string, Key>>;

/** Lists things that a name in a value may stand for, among them all that have its local name. */
export type Candidates = (localName: string) => Named[];

const ADVICE = 'parse and write with `prefixes: schema.prefixes`';

function refuseUnbound(name: string): never {
  refuse(`the prefix of ${quote(name)} is not declared; ${ADVICE}`);
}

/** A namespace, and the reason to doubt it if there is one. */
type Choice = [uri: string, doubt: string | null];

export class Keys {
  /** Whether the value has declarations of its own. Without those, the prefixes in force are the writer's choice. */
  trustsScope = false;
  private readonly prefixes: ReadonlyMap<string, string> | null;

  constructor(
    private readonly book: Rulebook,
    private readonly writer: TagWriter,
    private readonly options: Pick<SerializerOptions, 'prefixes' | 'hasLocalNames'>,
    private readonly tables: KeyTables,
    private readonly warn: (reason: string) => void,
  ) {
    this.prefixes = options.prefixes ?? null;
  }

  tableOf(rules: TypeRules | null): Map<string, Key> {
    let table = this.tables.get(rules);
    if (!table) this.tables.set(rules, (table = new Map<string, Key>()));
    return table;
  }

  /** `table` is that of the `rules` of the element that has the key. An element's `value` may declare its prefix. */
  find(key: string, table: Map<string, Key>, rules: TypeRules | null, value?: unknown): Key {
    let known = table.get(key);
    const prefix = known?.prefix ?? splitQName(key.replace(/^@|^{.*/s, ''))[0];
    const declared = typeof value === 'object' ? declarationIn(value, prefix) : undefined;
    const hint = declared ?? this.hintFor(key, prefix);
    const isHintCertain = declared !== undefined || this.isCertain(prefix);
    if (known?.hint !== hint || known.isHintCertain !== isHintCertain) {
      if (table.size === MAX_KEPT_KEYS) table.clear();
      table.set(key, (known = this.resolve(key, rules, hint, isHintCertain)));
    }
    if (known.doubt !== null) this.warn(known.doubt);
    return known;
  }

  /** Resolves the name of an element that a generator has written, so that the scope tells its namespace. */
  ofOpenElement(qname: string, rules: TypeRules | null): Key {
    const [prefix] = splitQName(qname);
    const hint = this.writer.scope.uriOf(prefix);
    const table = this.tableOf(rules);
    const known = table.get(qname);
    if (known?.hint === hint && known.isHintCertain) return known;
    if (table.size === MAX_KEPT_KEYS) table.clear();
    return table.set(qname, this.resolve(qname, rules, hint, true)).get(qname) as Key;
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
    const isCertain = this.isCertain(prefix);
    if (prefix !== '' && hint !== '' && isCertain) return [hint, localName, prefix];
    const uris = urisIn(candidates(localName), localName);
    const suggested = this.suggestedBy(prefix, hint);
    const [uri, doubt] = choose(text, uris, suggested, isCertain) ?? [
      suggested.at(0) ?? refuseUnbound(text),
      isCertain ? null : `nothing says which namespace ${quote(text)} is in; ${ADVICE}`,
    ];
    if (doubt !== null) this.warn(doubt);
    return [uri, localName, prefix];
  }

  private hintFor(key: string, prefix: string): string {
    if (prefix === '' && key.charCodeAt(0) === 0x40) return '';
    return (
      this.prefixes?.get(prefix) ??
      (prefix === '' && this.prefixes ? '' : this.writer.scope.uriOf(prefix))
    );
  }

  private isCertain(prefix: string): boolean {
    if (this.trustsScope || prefix === 'xml') return true;
    return this.prefixes !== null && (prefix === '' || this.prefixes.has(prefix));
  }

  /** Returns the namespaces that a name is likely to be in, by its prefix alone, with the likeliest first. */
  private suggestedBy(prefix: string, hint: string): string[] {
    if (prefix === '') return [hint, ''];
    const ofSchema = [...this.book.components.prefixes].find(([, own]) => own === prefix)?.[0];
    return [hint, prefix === 'xsi' ? XSI_NAMESPACE : ofSchema].filter((uri): uri is string =>
      Boolean(uri),
    );
  }

  private resolve(key: string, rules: TypeRules | null, hint: string, isHintCertain: boolean): Key {
    const isAttribute = key[0] === '@' && rules !== null;
    const qname = isAttribute ? key.slice(1) : key;
    const expanded = splitExpanded(qname);
    const [prefix, localName] = expanded
      ? ['', expanded[1]]
      : splitQName(this.writer.spelling.name(qname).name);
    // Reading gives an attribute no prefix only if it is in no namespace.
    const isCertain =
      isHintCertain || (isAttribute && prefix === '' && !this.options.hasLocalNames);
    let choice: Choice;
    if (expanded) choice = [expanded[0], null];
    else if (prefix !== '' && hint !== '' && isCertain) choice = [hint, null];
    else choice = this.guess(qname, hint, isCertain, isAttribute, rules);
    const name = new Name(qname, choice[0] || null, localName, NameKind.Scoped);
    return {
      name,
      prefix,
      encoded: expanded ? null : encodedNameOf(qname),
      hint,
      isHintCertain,
      doubt: choice[1],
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
    qname: string,
    hint: string,
    isCertain: boolean,
    isAttribute: boolean,
    rules: TypeRules | null,
  ): Choice {
    const [prefix, localName] = splitQName(qname);
    const { elements, attributes, targetNamespaces } = this.book.components;
    const leaves = rules?.model && !isAttribute ? leavesOf(rules.model.particle) : [];
    const declared = isAttribute
      ? (rules?.uses ?? [])
      : leaves.flatMap((leaf) => (leaf.kind === 'element' ? withSubstitutes(leaf) : []));
    const wildcards: Wildcard[] = isAttribute
      ? rules?.wildcard
        ? [rules.wildcard]
        : []
      : leaves.filter((leaf) => leaf.kind === 'wildcard');
    const isAllowed = (uri: string): boolean =>
      rules === null || wildcards.some((wildcard) => allows(wildcard, uri));
    const own = urisIn(declared, localName);
    const globals = urisIn((isAttribute ? attributes : elements).values(), localName);
    const uris = [...own, ...globals.filter(isAllowed)].filter(
      (uri) => prefix === '' || uri !== '',
    );
    if (isAttribute && XSI_ATTRIBUTES.includes(localName)) {
      if (prefix === 'xsi' || hint === XSI_NAMESPACE) return [XSI_NAMESPACE, null];
      if (prefix !== '' || uris.length === 0) uris.push(XSI_NAMESPACE);
    }
    let suggested = this.suggestedBy(prefix, hint);
    if (prefix === '' && isCertain && rules && !suggested.some((uri) => uris.includes(uri))) {
      // A name that the schema lacks is hardly in one of the schema's own namespaces.
      const allowed = (targetNamespaces.includes(hint) ? ['', hint] : suggested).find(isAllowed);
      if (allowed !== undefined) return [allowed, null];
    }
    // What the model declares itself comes before what a wildcard lets in.
    const isOwn = (uri: string): number => Number(own.includes(uri));
    suggested = suggested.toSorted((a, b) => isOwn(b) - isOwn(a));
    const choice = choose(qname, uris, suggested, isCertain);
    const isOpen = rules?.isSkipped || wildcards.some(takesUndeclaredNames);
    if (choice && (choice[1] !== null || own.length > 0 || !isOpen || isCertain)) return choice;
    const uri = choice?.[0] ?? suggested.find(isAllowed) ?? suggested.at(0) ?? refuseUnbound(qname);
    const doubt = `the schema lets ${quote(qname)} be in any of several namespaces here; ${ADVICE}`;
    return [uri, isOpen && !isCertain ? doubt : null];
  }
}

function urisIn(list: Iterable<Named>, localName: string): string[] {
  return [...list].filter(({ name }) => name === localName).map(({ namespace }) => namespace);
}

/** Whether a wildcard lets in names that the schema lacks, from more than one namespace. */
function takesUndeclaredNames({ processContents, isNegated, namespaces }: Wildcard): boolean {
  return processContents !== 'strict' && (isNegated || namespaces.length > 1);
}

function declarationIn(value: object | null, prefix: string): string | undefined {
  const element = (Array.isArray(value) ? value[0] : value) as Fields | null | undefined;
  const uri = element?.[prefix === '' ? '@xmlns' : `@${xmlnsAttribute(prefix)}`];
  return typeof uri === 'string' ? uri : undefined;
}

/** Chooses among the namespaces in which the schema has a name. Returns null if there is none. */
function choose(
  name: string,
  uris: string[],
  suggested: string[],
  isCertain: boolean,
): Choice | null {
  const distinct = [...new Set(uris)];
  if (distinct.length <= 1) return distinct.length === 1 ? [distinct[0], null] : null;
  const likely = suggested.find((uri) => distinct.includes(uri));
  const doubt = `${quote(name)} could be in ${listOf(distinct, describeNamespace)}; ${ADVICE}`;
  return [likely ?? refuse(doubt), isCertain ? null : doubt];
}
