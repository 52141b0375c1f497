// Writes the TypeScript types of the compact objects that a schema gives and takes, for `expat-sax types`.
import { renamerFor, type Renamer } from '../matching/renamer';
import { Name, NameKind } from '../xml/name';
import type { Prefixes } from '../xml/prefixes';
import { printable } from '../messages/printable';
import { XSI_NAMESPACE } from '../xml/syntax';
import type {
  ComplexType,
  ElementDeclaration,
  Named,
  SimpleType,
  TypeDefinition,
  Wildcard,
} from './components';
import {
  leavesOf,
  occurrences,
  withSubstitutes,
  type ContentModel,
  type Leaf,
} from './content-model';
import { ANY_SIMPLE_TYPE, ANY_TYPE, isInteger } from './datatypes/built-ins';
import { faultOf } from './datatypes/values';
import { isDerived } from './derivation';
import type { Rulebook } from './validation/type-rules';
import { mayStandFor, needsXsiType } from './validation/xsi';
import { allows } from './wildcards';

/** The members of a union type. */
type Union = string[];

const TEXTS = ['string', 'readonly string[]'];

const literal = (text: string): string => printable(JSON.stringify(text));
const spell = (union: Union): string =>
  union.includes('unknown') ? 'unknown' : [...new Set(union)].join(' | ') || 'never';
const arrayOf = (union: Union): string =>
  /[|&]|^readonly /.test(spell(union)) ? `(${spell(union)})[]` : `${spell(union)}[]`;
const nameOf = ({ namespace, name }: Named): Name =>
  new Name(name, namespace || null, name, NameKind.Scoped);

export function declareTypes(
  book: Rulebook,
  prefixes: Prefixes | 'none',
  isTyped: boolean,
): string {
  const options = `{ schema, prefixes: ${printable(JSON.stringify(prefixes))}${isTyped ? ', typed: true' : ''} }`;
  const renamer = renamerFor(prefixes) as Renamer;
  // The declarations must not hide the global types that they use.
  const taken = new Set(['Document', 'DocumentInput', 'Partial', 'Date']);
  return [
    `// The types of the objects that parseObject<Document>(xml, options) gives with these options:\n// ${options}`,
    ...new Declarations(book, renamer, isTyped, false, taken).all(),
    '// The types of the values that stringify() takes with the same schema and prefixes.',
    ...new Declarations(book, renamer, isTyped, true, taken).all(),
  ].join('\n\n');
}

class Declarations {
  /** The types that have been named. `all` declares each, which may name more. */
  private readonly names = new Map<ComplexType, string>();
  /** The names and definitions of the unions of a simple type with the complex ones that extend it. */
  private readonly aliases = new Map<string, string>();
  private readonly derivedTypes = new Map<TypeDefinition, TypeDefinition[]>();

  constructor(
    private readonly book: Rulebook,
    private readonly renamer: Renamer,
    private readonly isTyped: boolean,
    private readonly isInput: boolean,
    private readonly taken: Set<string>,
  ) {}

  all(): string[] {
    const roots = [...this.book.components.elements.values()].filter(
      ({ isAbstract }) => !isAbstract,
    );
    const members = new Members();
    for (const root of roots) {
      members.add(this.keyOf(root), this.typeOfElement(root), roots.length > 1);
    }
    if (this.isInput) members.add('#comment', TEXTS, true);
    const declarations = [
      `export interface Document${this.isInput ? 'Input' : ''} ${members.toString()}`,
    ];
    for (const [type, name] of this.names) {
      declarations.push(`export interface ${name} ${this.membersOf(type).toString()}`);
    }
    return [
      ...declarations,
      ...[...this.aliases].map(([union, name]) => `export type ${name} = ${union};`),
    ];
  }

  private keyOf(named: Named): string {
    return this.renamer.element(nameOf(named)).qname;
  }

  private attributeKey(named: Named): string {
    return `@${this.renamer.attribute(nameOf(named)).qname}`;
  }

  /** With `xsi:type`, an element may have any type that is derived from its own. */
  private typeOfElement(element: ElementDeclaration): Union {
    const { type, isNillable } = element;
    if (type === ANY_TYPE || (type === ANY_SIMPLE_TYPE && this.isTyped)) return ['unknown'];
    const actual = this.derivedFrom(type).filter(
      (other) => mayStandFor(other, element) && !this.book.ofType(other).isAbstract,
    );
    let union = [...new Set(actual.flatMap((other) => this.typeOf(other, element)))];
    if (type.kind === 'simple' && actual.length > 2 && union.length > 2) {
      const definition = spell(union);
      if (!this.aliases.has(definition)) {
        this.aliases.set(definition, this.freeName(`${type.name}OrDerived`));
      }
      union = [this.aliases.get(definition) as string];
    }
    // Without `typed`, a nil element is the empty string.
    const isText = this.book.ofType(type).form === 'value' && !union.includes('string');
    const nil = [
      ...(this.isTyped || this.isInput ? ['null'] : []),
      ...(isText && !this.isTyped ? ['""'] : []),
    ];
    return isNillable ? [...union, ...nil] : union;
  }

  /** A simple type that is derived from another has no other values than that. */
  private derivedFrom(type: TypeDefinition): TypeDefinition[] {
    let derived = this.derivedTypes.get(type);
    if (!derived) {
      const others = [...this.book.components.types.values()].filter(
        (other) => other !== type && other.kind === 'complex',
      );
      this.derivedTypes.set(
        type,
        (derived = [type, ...others.filter((other) => isDerived(other, type))]),
      );
    }
    return derived;
  }

  private typeOf(type: TypeDefinition, element: ElementDeclaration): Union {
    const [actual, declared] = [this.book.ofType(type), this.book.ofType(element.type)];
    const value = actual.simpleType ? this.valueOf(actual.simpleType) : ['string'];
    const isValue =
      actual.form === 'value' && declared.form === 'value' && !needsXsiType(declared, actual);
    if (isValue || type.kind === 'simple') return value;
    if (!this.names.has(type)) this.names.set(type, this.freeName(type.name || element.name));
    const name = this.names.get(type) as string;
    // A nil element lacks its content, and may still have attributes.
    const object = element.isNillable ? `Partial<${name}>` : name;
    const [key, tag] = this.tagOf(type) ?? [];
    const union = [key && actual !== declared ? `${object} & { ${literal(key)}: ${tag} }` : object];
    const mayBeText =
      this.isInput && actual === declared && actual.simpleType && actual.requiredCount === 0;
    return mayBeText ? [...union, ...value] : union;
  }

  /** Returns the key and the value of the `xsi:type` that names a type. It tells a union's members apart. */
  private tagOf(type: ComplexType): [key: string, value: string] | null {
    const { renamer } = this;
    if (renamer.uris === null || type.name === '') return null;
    const value = renamer.value(type.namespace ? `p:${type.name}` : type.name, {
      uriOf: () => type.namespace,
    });
    return [this.attributeKey({ namespace: XSI_NAMESPACE, name: 'type' }), literal(value)];
  }

  private freeName(words: string): string {
    const stem = `${words}${this.isInput ? 'Input' : ''}`
      .replace(/[^\p{ID_Continue}]/gu, '_')
      .replace(/^[a-z]/, (first) => first.toUpperCase())
      .replace(/^\P{ID_Start}/u, '_$&');
    let name = stem;
    for (let n = 2; this.taken.has(name); n++) name = `${stem}${n}`;
    this.taken.add(name);
    return name;
  }

  private valueOf(type: SimpleType): Union {
    const { primitive, itemType, memberTypes, enumeration, facets } = type;
    if (memberTypes) return memberTypes.flatMap((member) => this.valueOf(member));
    if (primitive === 'string' && enumeration && !facets.whiteSpace) {
      return [...enumeration.values()].map(literal);
    }
    const given = this.isTyped ? this.typedValueOf(type) : ['string'];
    if (!this.isInput) return given;
    if (itemType) {
      return [...(this.isTyped ? [] : given), `readonly ${arrayOf(this.valueOf(itemType))}`];
    }
    if (primitive === 'decimal') return [...given, 'number', 'bigint'];
    return [
      ...given,
      ...this.typedValueOf(type),
      ...(/^(date|time|g[YMD])/.test(primitive ?? '') ? ['Date'] : []),
    ];
  }

  private typedValueOf(type: SimpleType): Union {
    const { primitive, itemType, facets } = type;
    if (itemType) return [arrayOf(this.valueOf(itemType))];
    if (primitive === 'boolean') return ['boolean'];
    if (primitive === 'float' || primitive === 'double') return ['number'];
    if (!isInteger(type)) return ['string'];
    const isSafe = (...bounds: SimpleType['facets']['length'][]): boolean =>
      bounds.some((bound) => Number.isSafeInteger(Number(bound?.text)));
    const isBounded =
      isSafe(facets.minInclusive, facets.minExclusive) &&
      isSafe(facets.maxInclusive, facets.maxExclusive);
    return isBounded || Number(facets.totalDigits?.text) < 16 ? ['number'] : ['number', 'string'];
  }

  private membersOf(type: ComplexType): Members {
    const { uses, wildcard, simpleType, model } = this.book.ofType(type);
    const members = new Members();
    for (const use of uses) {
      members.add(
        this.attributeKey(use),
        this.valueOf(use.type),
        !use.isRequired && (!use.value || this.isInput),
      );
    }
    const [key, tag] = this.tagOf(type) ?? [];
    if (key && tag) members.add(key, [tag], true);
    members.xsiPrefix = this.attributeKey({ namespace: XSI_NAMESPACE, name: '' });
    members.hasAnyAttribute = wildcard !== null;
    if (simpleType) {
      members.add(
        '#text',
        this.valueOf(simpleType),
        faultOf(simpleType, '', { uriOf: () => undefined }) === null,
      );
    } else if (type.isMixed) members.add('#text', ['string'], true);
    if (model) this.addChildren(members, model);
    if (this.isInput) members.add('#comment', TEXTS, true);
    return members;
  }

  private addChildren(members: Members, model: ContentModel<unknown>): void {
    const leaves = leavesOf(model.particle);
    const wildcards = leaves.filter((leaf) => leaf.kind === 'wildcard');
    const elements = leaves.flatMap((leaf) =>
      leaf.kind === 'element' ? withSubstitutes(leaf) : [],
    );
    const usable = new Set(elements.filter(({ isAbstract }) => !isAbstract));
    members.hasAnyChild = wildcards.length > 0;
    for (const element of usable) {
      const key = this.keyOf(element);
      const isIt = (leaf: Leaf): boolean =>
        leaf.kind === 'element' && !leaf.substitutes && this.keyOf(leaf) === key;
      const one = wildcards.some((wildcard) => allows(wildcard, element.namespace))
        ? ['unknown']
        : this.typeOfElement(element);
      const many = this.isInput ? [...one, `readonly ${arrayOf(one)}`] : [arrayOf(one)];
      let union = model.mayRepeat(element) ? many : one;
      if (this.hasForeignNamesake(element, wildcards, usable)) union = ['unknown'];
      members.add(key, union, occurrences(model.particle, 'min', isIt) === 0);
    }
    const mayRegroup = usable.size > 1 && [...usable].some((element) => model.mayRepeat(element));
    if (mayRegroup) members.add('#order', [`${this.isInput ? 'readonly ' : ''}string[]`], true);
  }

  /** Whether a child of another namespace can get the same key, which then may hold anything. */
  private hasForeignNamesake(
    { namespace, name }: Named,
    wildcards: Wildcard[],
    elements: Set<Named>,
  ): boolean {
    const { uris } = this.renamer;
    const sharesKey = (other: string): boolean =>
      other !== namespace &&
      this.keyOf({ namespace: other, name }) === this.keyOf({ namespace, name });
    const isWild = (wildcard: Wildcard): boolean =>
      (uris === null && wildcard.isNegated) ||
      ['', uris?.get('') ?? '', ...wildcard.namespaces].some(
        (other) => allows(wildcard, other) && sharesKey(other),
      );
    return (
      wildcards.some(isWild) ||
      [...elements].some((other) => other.name === name && sharesKey(other.namespace))
    );
  }
}

/** The body of an interface. Two names may have the same key, which then has either type. */
class Members {
  hasAnyAttribute = false;
  hasAnyChild = false;
  /** How the keys of the `xsi` attributes begin, which any element may have. */
  xsiPrefix = '';
  private readonly members = new Map<string, { types: Union; isOptional: boolean }>();

  add(key: string, types: Union, isOptional: boolean): void {
    const earlier = this.members.get(key);
    this.members.set(key, {
      types: [...(earlier?.types ?? []), ...types],
      isOptional: isOptional && (earlier?.isOptional ?? true),
    });
  }

  toString(): string {
    const lines = [...this.members].map(
      ([key, { types, isOptional }]) =>
        `${/^[A-Za-z_]\w*$/.test(key) ? key : literal(key)}${isOptional ? '?' : ''}: ${spell(types)};`,
    );
    const { xsiPrefix } = this;
    if (this.hasAnyChild) lines.push('[other: string]: unknown;');
    else if (this.hasAnyAttribute || xsiPrefix === '@') {
      lines.push('[other: `@${string}`]: unknown;');
    } else if (xsiPrefix) {
      lines.push(`[xsi: \`${xsiPrefix.replace(/[`$\\]/g, '\\$&')}\${string}\`]: unknown;`);
    }
    return `{\n${lines.map((line) => `  ${line}\n`).join('')}}`;
  }
}
