// The components of a schema, named as in Part 1 of the specification. `reading` makes them, `checking`
// checks them against each other, and `validating` uses them. An absent namespace is ''.
import { SAXParseException } from '../sax/exceptions';
import type { Locator } from '../sax/locator';
import type { LexicalSpace, PrefixResolver, PrimitiveName } from './datatypes/primitives';
import type { Pattern } from './patterns/pattern';

export const XSD_NAMESPACE = 'http://www.w3.org/2001/XMLSchema';

export interface Named {
  namespace: string;
  /** This is '' for an anonymous type. */
  name: string;
}

export function keyOf({ namespace, name }: Named): string {
  return `{${namespace}}${name}`;
}

/** Throws the error for a wrong schema. */
export function reject(place: Locator, explanation: string): never {
  throw new SAXParseException('not a valid schema', null, place, {
    code: 'INVALID_SCHEMA',
    explanation,
  });
}

/** The keywords of `block` and `final`. */
export type Derivation = 'extension' | 'restriction' | 'substitution' | 'list' | 'union';

export type TypeDefinition = SimpleType | ComplexType;

export type FacetName =
  | 'length'
  | 'minLength'
  | 'maxLength'
  | 'totalDigits'
  | 'fractionDigits'
  | 'minInclusive'
  | 'minExclusive'
  | 'maxInclusive'
  | 'maxExclusive'
  | 'whiteSpace';

export type Facets = Partial<Record<FacetName, { text: string; isFixed: boolean }>>;

export interface SimpleType extends Named {
  kind: 'simple';
  base: TypeDefinition;
  final: readonly Derivation[];
  /** An atomic type has a primitive, a list an item type, and a union members. anySimpleType has none. */
  primitive: PrimitiveName | null;
  itemType: SimpleType | null;
  memberTypes: readonly SimpleType[] | null;
  /** The name and the lexical space of the nearest built-in type. */
  builtIn: string;
  lexicalSpace: LexicalSpace | null;
  /** These three include what is inherited. The enumeration has the texts of its values by their keys. */
  facets: Facets;
  patterns: readonly Pattern[];
  enumeration: ReadonlyMap<string, string> | null;
  /** Whether a value may be, or hold, an ID, an IDREF or an ENTITY. */
  hasReferences: boolean;
}

export interface ComplexType extends Named, Attributes {
  kind: 'complex';
  place: Locator;
  /** Only anyType has none. */
  base: TypeDefinition | null;
  method: 'extension' | 'restriction';
  isAbstract: boolean;
  final: readonly Derivation[];
  block: readonly Derivation[];
  /** With neither a simple type nor a particle, the content is empty. */
  simpleType: SimpleType | null;
  particle: Particle | null;
  isMixed: boolean;
}

/** The attributes of a complex type or an attribute group. */
export interface Attributes {
  attributeUses: Map<string, AttributeUse>;
  attributeWildcard: Wildcard | null;
}

/** A default or a fixed value. */
export interface ValueConstraint {
  text: string;
  isFixed: boolean;
  prefixes: PrefixResolver;
}

export interface AttributeDeclaration extends Named {
  type: SimpleType;
  value: ValueConstraint | null;
}

export interface AttributeUse extends AttributeDeclaration {
  isRequired: boolean;
}

export interface ElementDeclaration extends Named {
  kind: 'element';
  place: Locator;
  type: TypeDefinition;
  value: ValueConstraint | null;
  isNillable: boolean;
  isAbstract: boolean;
  block: readonly Derivation[];
  final: readonly Derivation[];
  identityConstraints: IdentityConstraint[];
  /** The head of its substitution group, and the other elements that may stand in its own place. */
  head: ElementDeclaration | null;
  substitutes: Map<string, ElementDeclaration> | null;
}

export interface Particle {
  min: number;
  max: number;
  term: ElementDeclaration | Wildcard | ModelGroup;
}

export interface ModelGroup {
  kind: 'sequence' | 'choice' | 'all';
  particles: Particle[];
}

/** It allows the namespaces that it lists, or if it is negated, all others. */
export interface Wildcard {
  kind: 'wildcard';
  isNegated: boolean;
  namespaces: readonly string[];
  processContents: 'strict' | 'lax' | 'skip';
}

export interface IdentityConstraint extends Named {
  category: 'key' | 'keyref' | 'unique';
  selector: XPath;
  fields: XPath[];
  referencedKey: IdentityConstraint | null;
}

export interface XPath {
  source: string;
  /** The alternatives. A deep one begins with `.//`. */
  paths: { isDeep: boolean; steps: NameTest[]; attribute: NameTest | null }[];
}

/** A part that is null matches anything. */
export interface NameTest {
  namespace: string | null;
  name: string | null;
}

/** The global components, by the keys of their names. */
export interface Components {
  elements: Map<string, ElementDeclaration>;
  attributes: Map<string, AttributeDeclaration>;
  types: Map<string, TypeDefinition>;
  /** The namespaces of the sources, and a prefix that the schema uses for each namespace. */
  targetNamespaces: string[];
  prefixes: Map<string, string>;
}

export function simpleTypeOf(type: TypeDefinition): SimpleType | null {
  return type.kind === 'simple' ? type : type.simpleType;
}
