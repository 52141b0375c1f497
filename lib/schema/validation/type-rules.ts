// What the validator needs of a schema's types and elements, worked out once for each.
import { Name, NameCache, NameKind } from '../../xml/name';
import type { SchemaInfo } from '../../front-end/schema-info';
import { XMLNS_NAMESPACE } from '../../xml/syntax';
import {
  keyOf,
  simpleTypeOf,
  type AttributeDeclaration,
  type AttributeUse,
  type Components,
} from '../components';
import type { ElementDeclaration, SimpleType, TypeDefinition, Wildcard } from '../components';
import { ContentModel, leavesOf, namedOf, type Leaf } from '../content-model';
import { ANY_TYPE } from '../datatypes/built-ins';
import { Acceptor, hasNames } from '../datatypes/values';
import { allows } from '../wildcards';
import { Selectors } from './selectors';

export const XSI_ATTRIBUTES = ['type', 'nil', 'schemaLocation', 'noNamespaceSchemaLocation'];

/** Why an element may have an attribute, if it may. */
export const enum Permission {
  Declared,
  /** Any element may have namespace declarations, and the attributes of `xsi`. */
  Always,
  Wildcard,
  None,
}

export class AttributeRule {
  readonly isRequired: boolean;
  /** This is null if a value needs more than a test of its type. */
  readonly acceptor: Acceptor | null = null;
  /** For an ID, a reference or an entity that has no fixed value: the test of its type. */
  readonly referenceAcceptor: Acceptor | null = null;
  /** Whether any value is right, so that its string need not be made. */
  readonly takesAnything: boolean;
  readonly hasNames: boolean;
  /** The fixed value, if any text that equals it is right. */
  readonly fixedText: string | null = null;
  /** The number of the latest start tag that had the attribute. */
  seenIn = 0;
  /** The name that it got when it was last a default. */
  defaultName: Name | null = null;

  constructor(
    readonly permission: Permission,
    readonly declaration: AttributeDeclaration | AttributeUse | null,
    isUnchecked = false,
  ) {
    this.isRequired = declaration !== null && 'isRequired' in declaration && declaration.isRequired;
    this.hasNames = declaration !== null && hasNames(declaration.type);
    if (declaration && !declaration.type.hasReferences) {
      const { type, value } = declaration;
      if (!value?.isFixed) this.acceptor = new Acceptor(type);
      else if (!this.hasNames) this.fixedText = value.text;
    } else if (declaration && !declaration.value?.isFixed && permission === Permission.Declared) {
      this.referenceAcceptor = new Acceptor(declaration.type);
    }
    if (declaration?.namespace === '') {
      this.defaultName = new Name(declaration.name, null, declaration.name, NameKind.Scoped);
    }
    this.takesAnything = isUnchecked || this.acceptor?.tests.length === 0;
  }
}

const ALWAYS_ALLOWED = new AttributeRule(Permission.Always, null, true);
const UNCHECKED = new AttributeRule(Permission.Wildcard, null, true);
const UNDECLARED = new AttributeRule(Permission.Wildcard, null);
const FORBIDDEN = new AttributeRule(Permission.None, null);

export class TypeRules {
  readonly simpleType: SimpleType | null;
  /** This is null if a text needs more than a test of its type. */
  readonly acceptor: Acceptor | null;
  readonly model: ContentModel<ElementRules> | null;
  readonly takesText: boolean;
  readonly checksText: boolean;
  readonly hasNames: boolean;
  readonly isAbstract: boolean;
  readonly uses: AttributeUse[];
  readonly requiredCount: number;
  /** The attributes that get a value if they are left out. */
  readonly defaulted: AttributeRule[];
  readonly wildcard: Wildcard | null;
  readonly form: SchemaInfo['form'];
  /** Whether nothing in the element is checked. */
  readonly isSkipped: boolean;
  private readonly attributes: Map<string, AttributeRule>;
  private readonly byName = new NameCache<AttributeRule>();

  /** `role` is for an element without a declaration. */
  constructor(
    private readonly book: Rulebook,
    readonly type: TypeDefinition,
    readonly role: Wildcard['processContents'] | null = null,
  ) {
    const complex = type.kind === 'complex' ? type : null;
    const simpleType = (this.simpleType = simpleTypeOf(type));
    this.isSkipped = role === 'skip';
    this.acceptor = simpleType && !simpleType.hasReferences ? new Acceptor(simpleType) : null;
    this.model = complex?.particle && !this.isSkipped ? new ContentModel(complex.particle) : null;
    this.takesText = simpleType !== null || complex?.isMixed === true;
    this.checksText = simpleType !== null && this.acceptor?.tests.length !== 0;
    this.hasNames = simpleType !== null && hasNames(simpleType);
    this.isAbstract = complex?.isAbstract === true;
    this.uses = [...(complex?.attributeUses.values() ?? [])];
    this.attributes = new Map(
      this.uses.map((use) => [keyOf(use), new AttributeRule(Permission.Declared, use)]),
    );
    this.requiredCount = this.uses.filter(({ isRequired }) => isRequired).length;
    this.defaulted = [...this.attributes.values()].filter(
      (rule) => !rule.isRequired && rule.declaration?.value,
    );
    this.wildcard = complex?.attributeWildcard ?? null;
    const hasChildren = this.model !== null && leavesOf(this.model.particle).length > 0;
    this.form = role
      ? 'unknown'
      : hasChildren || this.uses.length > 0 || this.wildcard
        ? 'object'
        : 'value';
  }

  attribute(name: Name): AttributeRule {
    return (
      this.byName.get(name) ??
      this.byName.set(name, this.lookUp(name), this.wildcard ? 1024 : 32 + 8 * this.uses.length)
    );
  }

  private lookUp(name: Name): AttributeRule {
    const { wildcard } = this;
    const named = namedOf(name);
    if (this.isSkipped) return UNCHECKED;
    const declared = this.attributes.get(keyOf(named));
    if (declared) return declared;
    if (name.uri === XMLNS_NAMESPACE || (name.isXsi && XSI_ATTRIBUTES.includes(name.localName))) {
      return ALWAYS_ALLOWED;
    }
    if (!wildcard || !allows(wildcard, named.namespace)) return FORBIDDEN;
    const declaration =
      wildcard.processContents !== 'skip' && this.book.components.attributes.get(keyOf(named));
    if (declaration) return new AttributeRule(Permission.Wildcard, declaration);
    return wildcard.processContents === 'strict' ? UNDECLARED : UNCHECKED;
  }
}

export class ElementRules {
  readonly selectors: Selectors | null;
  readonly hasFixedValue: boolean;
  /** Whether such an element is a violation, unless an `xsi:type` mends that. */
  readonly isUnusable: boolean;

  constructor(
    readonly declaration: ElementDeclaration | null,
    readonly type: TypeRules,
  ) {
    this.selectors = declaration?.identityConstraints.length
      ? new Selectors(declaration.identityConstraints)
      : null;
    this.hasFixedValue = declaration?.value?.isFixed === true;
    this.isUnusable = type.isAbstract || type.role === 'strict' || declaration?.isAbstract === true;
  }
}

/** The rules of one schema. They are made when a document first needs them. */
export class Rulebook {
  /** The rules of an element that has no declaration, by how a wildcard asks for it to be processed. */
  readonly undeclared = {
    strict: new ElementRules(null, new TypeRules(this, ANY_TYPE, 'strict')),
    lax: new ElementRules(null, new TypeRules(this, ANY_TYPE, 'lax')),
    skip: new ElementRules(null, new TypeRules(this, ANY_TYPE, 'skip')),
  };

  private readonly types = new Map<TypeDefinition, TypeRules>();
  private readonly elements = new Map<ElementDeclaration, ElementRules>();
  private readonly byLocalName = new Map<string, TypeDefinition[]>();
  private readonly roots = new NameCache<ElementRules>();

  constructor(readonly components: Components) {}

  ofType(type: TypeDefinition): TypeRules {
    let rules = this.types.get(type);
    if (!rules) this.types.set(type, (rules = new TypeRules(this, type)));
    return rules;
  }

  ofElement(declaration: ElementDeclaration): ElementRules {
    let rules = this.elements.get(declaration);
    if (!rules) {
      this.elements.set(
        declaration,
        (rules = new ElementRules(declaration, this.ofType(declaration.type))),
      );
    }
    return rules;
  }

  /** Returns the rules of a child that a content model has matched. */
  ofMatch(match: Leaf, name: Name): ElementRules {
    return match.kind === 'element'
      ? this.ofElement(match)
      : this.ofGlobal(name, match.processContents);
  }

  typesNamed(localName: string): TypeDefinition[] {
    if (this.byLocalName.size === 0) {
      for (const type of this.components.types.values()) {
        this.byLocalName.set(type.name, [...(this.byLocalName.get(type.name) ?? []), type]);
      }
    }
    return this.byLocalName.get(localName) ?? [];
  }

  ofRoot(name: Name): ElementRules {
    return this.roots.get(name) ?? this.roots.set(name, this.ofGlobal(name, 'strict'));
  }

  private ofGlobal(name: Name, processContents: Wildcard['processContents']): ElementRules {
    const declaration =
      processContents !== 'skip' && this.components.elements.get(keyOf(namedOf(name)));
    return declaration ? this.ofElement(declaration) : this.undeclared[processContents];
  }
}
