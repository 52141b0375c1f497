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
import { contentModelOf, leavesOf, type ContentModel } from '../content-model';
import { ANY_TYPE } from '../datatypes/built-ins';
import { acceptsAnyText } from '../datatypes/values';
import { allows } from '../wildcards';

export class TypeRules {
  readonly simpleType: SimpleType | null;
  readonly model: ContentModel | null;
  readonly takesText: boolean;
  readonly checksText: boolean;
  readonly isAbstract: boolean;
  readonly uses: AttributeUse[];
  readonly requiredCount: number;
  /** The attributes that get a value if they are left out. */
  readonly defaulted: AttributeUse[];
  readonly wildcard: Wildcard | null;
  readonly form: SchemaInfo['form'];
  private readonly usesByLocalName = new Map<string, AttributeUse[]>();

  constructor(
    readonly type: TypeDefinition,
    form?: 'unknown',
  ) {
    const complex = type.kind === 'complex' ? type : null;
    this.simpleType = simpleTypeOf(type);
    this.model = complex?.particle ? contentModelOf(complex) : null;
    this.takesText = this.simpleType !== null || complex?.isMixed === true;
    this.checksText = this.simpleType !== null && !acceptsAnyText(this.simpleType);
    this.isAbstract = complex?.isAbstract === true;
    this.uses = [...(complex?.attributeUses.values() ?? [])];
    this.requiredCount = this.uses.filter(({ isRequired }) => isRequired).length;
    this.defaulted = this.uses.filter(({ isRequired, value }) => !isRequired && value !== null);
    this.wildcard = complex?.attributeWildcard ?? null;
    const hasChildren = this.model !== null && leavesOf(this.model.particle).length > 0;
    this.form = form ?? (hasChildren || this.uses.length > 0 || this.wildcard ? 'object' : 'value');
    for (const use of this.uses) {
      this.usesByLocalName.set(use.name, [...(this.usesByLocalName.get(use.name) ?? []), use]);
    }
  }

  useFor(name: NSName): AttributeUse | null {
    const uses = this.usesByLocalName.get(name[1]);
    if (uses === undefined) return null;
    const namespace = name[0] ?? '';
    for (let i = 0; i < uses.length; i++) if (uses[i].namespace === namespace) return uses[i];
    return null;
  }
}

/** These are for an element without a declaration: in the first, what is declared is still validated. */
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
  const use = rules.useFor(name);
  const { wildcard } = rules;
  if (use || !wildcard || rules === SKIPPED || wildcard.processContents === 'skip') return use;
  const namespace = name[0] ?? '';
  return (
    (allows(wildcard, namespace) &&
      components.attributes.get(keyOf({ namespace, name: name[1] }))) ||
    null
  );
}
