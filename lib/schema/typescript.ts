// Writes the TypeScript types of the compact objects that a schema gives, for `expat-sax types`.
import { Renamer, type Prefixes } from '../sax/prefixes';
import { printable } from '../sax/printable';
import { XML_NAMESPACE } from '../sax/syntax';
import {
  XSD_NAMESPACE,
  XSI_NAMESPACE,
  type ComplexType,
  type Components,
  type ElementDeclaration,
  type Named,
  type SimpleType,
  type TypeDefinition,
} from './components';
import { leavesOf, occurrences, withSubstitutes } from './content-model';
import { ANY_TYPE, isInteger } from './datatypes/built-ins';
import { faultOf } from './datatypes/values';
import { isDerived } from './derivation';
import { rulesOf } from './validating/type-rules';

const literal = (text: string): string => printable(JSON.stringify(text));
const unionOf = (types: string[]): string => [...new Set(types)].join(' | ') || 'never';
const arrayOf = (type: string): string => (type.includes('|') ? `(${type})[]` : `${type}[]`);

/** Without `given`, the keys have the prefixes that the schema itself uses. */
export function declareTypes(
  components: Components,
  given: Prefixes | 'none' | undefined,
  isTyped: boolean,
): string {
  const prefixes = given ?? prefixesOf(components);
  const options = `{ schema, prefixes: ${printable(JSON.stringify(prefixes))}${isTyped ? ', typed: true' : ''} }`;
  const header = `// The types of the objects that parseObject<Document>(xml, options) gives with these options:\n// ${options}`;
  return [header, ...new Declarations(components, new Renamer(prefixes), isTyped).all()].join(
    '\n\n',
  );
}

function prefixesOf({ prefixes, targetNamespaces, elements, types }: Components): Prefixes {
  const used = new Set([
    ...targetNamespaces,
    ...[...elements.values(), ...types.values()].map(({ namespace }) => namespace),
  ]);
  const chosen = new Map([['xsi', XSI_NAMESPACE]]);
  for (const uri of used) {
    if (['', XML_NAMESPACE, XSD_NAMESPACE, XSI_NAMESPACE].includes(uri)) continue;
    const prefix = prefixes.get(uri) ?? '';
    chosen.set(chosen.has(prefix) ? `ns${chosen.size}` : prefix, uri);
  }
  return Object.fromEntries(chosen);
}

class Declarations {
  /** The types that have been named. `all` declares each, which may name more. */
  private readonly names = new Map<ComplexType, string>();
  private readonly taken = new Set(['Document']);
  private readonly derivedTypes = new Map<TypeDefinition, TypeDefinition[]>();

  constructor(
    private readonly components: Components,
    private readonly renamer: Renamer,
    private readonly isTyped: boolean,
  ) {}

  all(): string[] {
    const { elements, targetNamespaces } = this.components;
    const roots = [...elements.values()].filter(
      ({ namespace, isAbstract }) => !isAbstract && targetNamespaces.includes(namespace),
    );
    const members = new Members();
    for (const root of roots) {
      members.add(this.keyOf(root), this.typeOfElement(root), roots.length > 1);
    }
    const declarations = [`export interface Document ${members.toString()}`];
    for (const [type, name] of this.names) {
      declarations.push(`export interface ${name} ${this.membersOf(type).toString()}`);
    }
    return declarations;
  }

  private keyOf({ namespace, name }: Named): string {
    return this.renamer.element([namespace || null, name]).qname;
  }

  /** With `xsi:type`, an element may have any type that is derived from its own. */
  private typeOfElement(element: ElementDeclaration): string {
    const { type, block, isNillable } = element;
    const blocked = [...block, ...(type.kind === 'complex' ? type.block : [])];
    const actual =
      type.kind === 'simple' || type === ANY_TYPE
        ? [type]
        : this.derivedFrom(type).filter((other) => isDerived(other, type, blocked));
    const types = actual
      .filter((other) => !rulesOf(other).isAbstract)
      .map((other) => this.typeOf(other, element));
    return type === ANY_TYPE
      ? 'unknown'
      : unionOf(isNillable && this.isTyped ? [...types, 'null'] : types);
  }

  private derivedFrom(type: ComplexType): TypeDefinition[] {
    let derived = this.derivedTypes.get(type);
    if (!derived) {
      this.derivedTypes.set(
        type,
        (derived = [type, ...this.components.types.values()].filter((other) =>
          isDerived(other, type),
        )),
      );
    }
    return derived;
  }

  private typeOf(type: TypeDefinition, element: ElementDeclaration): string {
    const { form, simpleType } = rulesOf(type);
    if ((form === 'value' && rulesOf(element.type).form === 'value') || type.kind === 'simple') {
      return simpleType ? this.valueOf(simpleType) : 'string';
    }
    if (!this.names.has(type)) {
      const words = (type.name || element.name).replace(/[^\p{ID_Continue}]/gu, '_');
      const stem = words
        .replace(/^[a-z]/, (first) => first.toUpperCase())
        .replace(/^\P{ID_Start}/u, '_$&');
      let name = stem;
      for (let n = 2; this.taken.has(name) || name === 'Partial'; n++) name = `${stem}${n}`;
      this.taken.add(name);
      this.names.set(type, name);
    }
    const name = this.names.get(type) as string;
    // A nil element lacks its content, and may still have attributes.
    return element.isNillable ? `Partial<${name}>` : name;
  }

  private valueOf(type: SimpleType): string {
    const { primitive, itemType, memberTypes, enumeration, facets } = type;
    if (memberTypes) {
      return unionOf(
        memberTypes.flatMap((member) =>
          member.itemType ? this.valueOf(member) : this.valueOf(member).split(' | '),
        ),
      );
    }
    if (primitive === 'string' && enumeration && !facets.whiteSpace) {
      return unionOf(
        [...enumeration.values()].map((text) => literal(text).replaceAll('|', '\\u007c')),
      );
    }
    if (!this.isTyped) return 'string';
    if (itemType) return arrayOf(this.valueOf(itemType));
    if (primitive === 'boolean') return 'boolean';
    if (primitive === 'float' || primitive === 'double') return 'number';
    if (!isInteger(type)) return 'string';
    const isSafe = (...bounds: SimpleType['facets']['length'][]): boolean =>
      bounds.some((bound) => Number.isSafeInteger(Number(bound?.text)));
    const isBounded =
      isSafe(facets.minInclusive, facets.minExclusive) &&
      isSafe(facets.maxInclusive, facets.maxExclusive);
    return isBounded || Number(facets.totalDigits?.text) < 16 ? 'number' : 'number | string';
  }

  private membersOf(type: ComplexType): Members {
    const { uses, wildcard, simpleType, model } = rulesOf(type);
    const members = new Members();
    const attributeKey = ({ namespace, name }: Named): string =>
      `@${this.renamer.attribute([namespace || null, name])}`;
    for (const use of uses) {
      members.add(attributeKey(use), this.valueOf(use.type), !use.isRequired && !use.value);
    }
    members.xsiPrefix = attributeKey({ namespace: XSI_NAMESPACE, name: '' });
    if (simpleType) {
      members.add(
        '#text',
        this.valueOf(simpleType),
        faultOf(simpleType, '', { uriOf: () => undefined }) === null,
      );
    } else if (type.isMixed) members.add('#text', 'string', true);
    members.hasAnyAttribute = wildcard !== null;
    if (!model) return members;

    const leaves = leavesOf(model.particle);
    members.hasAnyChild = leaves.some(({ kind }) => kind === 'wildcard');
    const elements = leaves.flatMap((leaf) =>
      leaf.kind === 'element' ? withSubstitutes(leaf) : [],
    );
    for (const element of elements.filter(({ isAbstract }) => !isAbstract)) {
      const isIt = (leaf: (typeof leaves)[number]): boolean =>
        leaf.kind === 'element' && !leaf.substitutes && this.keyOf(leaf) === this.keyOf(element);
      const one = this.typeOfElement(element);
      members.add(
        this.keyOf(element),
        model.mayRepeat(element) ? arrayOf(one) : one,
        occurrences(model.particle, 'min', isIt) === 0,
      );
    }
    return members;
  }
}

/** The body of an interface. Two names may have the same key, which then has either type. */
class Members {
  hasAnyAttribute = false;
  hasAnyChild = false;
  /** How the keys of the `xsi` attributes begin, which any element may have. */
  xsiPrefix = '';
  private readonly members = new Map<string, { types: string[]; isOptional: boolean }>();

  add(key: string, type: string, isOptional: boolean): void {
    const earlier = this.members.get(key);
    this.members.set(key, {
      types: [...(earlier?.types ?? []), type],
      isOptional: isOptional && (earlier?.isOptional ?? true),
    });
  }

  toString(): string {
    const lines = [...this.members].map(
      ([key, { types, isOptional }]) =>
        `${/^[A-Za-z_]\w*$/.test(key) ? key : literal(key)}${isOptional ? '?' : ''}: ${unionOf(types)};`,
    );
    const { xsiPrefix } = this;
    if (this.hasAnyChild) lines.push('[other: string]: unknown;');
    else if (this.hasAnyAttribute || xsiPrefix === '@') {
      lines.push('[other: `@${string}`]: unknown;');
    } else if (xsiPrefix) lines.push(`[xsi: \`${xsiPrefix}\${string}\`]: unknown;`);
    return `{\n${lines.map((line) => `  ${line}\n`).join('')}}`;
  }
}
