// What the validator needs of a type, worked out once.
import type { NSName } from '../../sax/attributes';
import type { SchemaInfo } from '../../sax/schema-info';
import {
  keyOf,
  simpleTypeOf,
  type AttributeDeclaration,
  type AttributeUse,
  type Components,
  type SimpleType,
  type TypeDefinition,
  type Wildcard,
} from '../components';
import { ContentModel, leavesOf } from '../content-model';
import { ANY_TYPE } from '../datatypes/built-ins';
import { Acceptor } from '../datatypes/values';
import { allows } from '../wildcards';

/** Up to so many attributes are searched one by one. */
const MAX_UNINDEXED = 24;

export class AttributeRule {
  /** The reader reuses the object for a name, and comparing that is the fastest way to find the rule. */
  latestName: NSName | null = null;
  readonly isRequired: boolean;
  /** This is null if a value needs more than a test of its type. */
  readonly acceptor: Acceptor | null;

  constructor(readonly use: AttributeUse) {
    this.isRequired = use.isRequired;
    this.acceptor = use.type.hasReferences || use.value?.isFixed ? null : new Acceptor(use.type);
  }
}

export class TypeRules {
  readonly simpleType: SimpleType | null;
  /** This is null if a text needs more than a test of its type. */
  readonly acceptor: Acceptor | null;
  readonly model: ContentModel<TypeRules> | null;
  readonly takesText: boolean;
  readonly checksText: boolean;
  readonly isAbstract: boolean;
  readonly uses: AttributeUse[];
  readonly requiredCount: number;
  /** The attributes that get a value if they are left out. */
  readonly defaulted: AttributeUse[];
  readonly wildcard: Wildcard | null;
  readonly form: SchemaInfo['form'];
  private readonly attributes: AttributeRule[];
  private readonly byLocalName = new Map<string, AttributeRule[]>();

  constructor(
    readonly type: TypeDefinition,
    form?: 'unknown',
  ) {
    const complex = type.kind === 'complex' ? type : null;
    const simpleType = (this.simpleType = simpleTypeOf(type));
    this.acceptor = simpleType && !simpleType.hasReferences ? new Acceptor(simpleType) : null;
    this.model = complex?.particle ? new ContentModel(complex.particle) : null;
    this.takesText = simpleType !== null || complex?.isMixed === true;
    this.checksText = simpleType !== null && this.acceptor?.tests.length !== 0;
    this.isAbstract = complex?.isAbstract === true;
    this.uses = [...(complex?.attributeUses.values() ?? [])];
    this.requiredCount = this.uses.filter(({ isRequired }) => isRequired).length;
    this.defaulted = this.uses.filter(({ isRequired, value }) => !isRequired && value !== null);
    this.wildcard = complex?.attributeWildcard ?? null;
    const hasChildren = this.model !== null && leavesOf(this.model.particle).length > 0;
    this.form = form ?? (hasChildren || this.uses.length > 0 || this.wildcard ? 'object' : 'value');
    this.attributes = this.uses.map((use) => new AttributeRule(use));
    for (const rule of this.attributes) {
      this.byLocalName.set(rule.use.name, [...(this.byLocalName.get(rule.use.name) ?? []), rule]);
    }
  }

  attributeNamed(name: NSName): AttributeRule | null {
    const { attributes } = this;
    for (let i = 0; i < attributes.length && i < MAX_UNINDEXED; i++) {
      if (attributes[i].latestName === name) return attributes[i];
    }
    return this.lookUp(name);
  }

  private lookUp(name: NSName): AttributeRule | null {
    const rule = this.byLocalName
      .get(name[1])
      ?.find(({ use }) => use.namespace === (name[0] ?? ''));
    if (rule) rule.latestName = name;
    return rule ?? null;
  }
}

// These are for an element without a declaration. Inside a lax one, what is declared is still validated.
// An undeclared one is a violation, unless it has an xsi:type.
export const UNDECLARED = new TypeRules(ANY_TYPE, 'unknown');
export const LAX = new TypeRules(ANY_TYPE, 'unknown');
export const SKIPPED = new TypeRules(ANY_TYPE, 'unknown');

const known = new WeakMap<TypeDefinition, TypeRules>();

export function rulesOf(type: TypeDefinition): TypeRules {
  let rules = known.get(type);
  if (!rules) known.set(type, (rules = new TypeRules(type)));
  return rules;
}

/** Returns the declaration by which an attribute is validated, directly or through a wildcard. */
export function attributeDeclarationFor(
  rules: TypeRules,
  name: NSName,
  components: Components,
): AttributeDeclaration | null {
  const use = rules.attributeNamed(name)?.use ?? null;
  const { wildcard } = rules;
  if (use || !wildcard || rules === SKIPPED || wildcard.processContents === 'skip') return use;
  const namespace = name[0] ?? '';
  return (
    (allows(wildcard, namespace) &&
      components.attributes.get(keyOf({ namespace, name: name[1] }))) ||
    null
  );
}
