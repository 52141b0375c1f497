// Reads <element>, <complexType> and model groups (Part 1, sections 3.3.2, 3.4.2 and 3.7.2 to 3.9.2).
// They refer to each other in circles, so a complex type is made empty first, and gets its content later.
import { quote } from '../../messages/printable';
import { checkComplexType } from '../checking/complex-types';
import { checkElement } from '../checking/declarations';
import {
  keyOf,
  XSD_NAMESPACE,
  type ComplexType,
  type ElementDeclaration,
  type IdentityConstraint,
  type ModelGroup,
  type Particle,
  type TypeDefinition,
  type Wildcard,
} from '../components';
import { ANY_TYPE } from '../datatypes/built-ins';
import { declaredName, readWildcard, valueConstraintOf } from './attributes';
import { deriveAttributes, deriveComplexContent, deriveSimpleContent } from './complex-content';
import { derivationsOf, visibleName, type Registry } from './registry';
import type { SchemaNode } from './schema-node';
import { builtInNamed, readSimpleType } from './simple-types';
import { readXPath } from './xpath';

export class StructureReader {
  /** The complex types that have no content yet, with their nodes. */
  private readonly incomplete = new Map<TypeDefinition, SchemaNode>();
  private readonly identityConstraints = new Map<string, IdentityConstraint>();

  constructor(private readonly registry: Registry) {}

  element(node: SchemaNode): ElementDeclaration {
    const { registry } = this;
    return registry.once(node, () => {
      const group = node.get('substitutionGroup');
      const head = group === undefined ? null : this.element(registry.find('element', node, group));
      const [qname, child] = [node.get('type'), node.child('simpleType', 'complexType')];
      if (qname !== undefined && child) {
        node.reject('<element> has both the attribute "type" and a type of its own');
      }
      const element: ElementDeclaration = {
        kind: 'element',
        ...declaredName(node),
        place: node.place,
        type: child
          ? this.type(child)
          : qname === undefined
            ? (head?.type ?? ANY_TYPE)
            : this.typeNamed(node, qname),
        value: valueConstraintOf(node),
        isNillable: node.isTrue('nillable'),
        isAbstract: node.isTrue('abstract'),
        block: derivationsOf(node, 'block', ['extension', 'restriction', 'substitution']),
        final: derivationsOf(node, 'final', ['extension', 'restriction']),
        identityConstraints: node.children
          .filter((other) => other !== child)
          .map((other) => this.identityConstraint(other)),
        head,
        substitutes: null,
      };
      registry.checks.push(() => checkElement(element));
      return element;
    });
  }

  type(node: SchemaNode): TypeDefinition {
    const { registry } = this;
    if (node.kind === 'simpleType') return readSimpleType(node, registry);
    return registry.once(node, () => {
      const derivation = derivationIn(node);
      const type: ComplexType = {
        ...ANY_TYPE,
        ...node.name,
        place: node.place,
        method: derivation?.kind === 'extension' ? 'extension' : 'restriction',
        isAbstract: node.isTrue('abstract'),
        final: derivationsOf(node, 'final', ['extension', 'restriction']),
        block: derivationsOf(node, 'block', ['extension', 'restriction']),
      };
      type.base = derivation ? null : ANY_TYPE;
      this.incomplete.set(type, node);
      registry.pending.push(() => this.complete(type));
      registry.checks.push(() => checkComplexType(type));
      return type;
    });
  }

  /** Reads <all>, <choice> or <sequence>. */
  modelGroup(node: SchemaNode): ModelGroup {
    const particles = node.children.map((child) => {
      const particle = this.particle(child);
      if (particle.term.kind === 'all' && particle.max > 0) {
        child.reject('an <all> group must be the whole content of a type');
      }
      if (node.kind === 'all' && particle.max > 1) {
        child.rejectAsVersion11('an element that repeats in <all>');
      }
      return particle;
    });
    return {
      kind: node.kind as ModelGroup['kind'],
      particles: particles.filter(({ max }) => max > 0),
    };
  }

  /** Reads the definition of a named group. */
  group(node: SchemaNode): ModelGroup {
    return this.registry.once(node, () => this.modelGroup(node.children[0]));
  }

  private particle(node: SchemaNode): Particle {
    const min = Number(node.get('minOccurs') ?? 1);
    const max =
      node.get('maxOccurs') === 'unbounded' ? Infinity : Number(node.get('maxOccurs') ?? 1);
    if (min > max) node.reject(`minOccurs is ${min}, which is more than maxOccurs`);
    const term = this.term(node);
    if (term.kind === 'all' && (max > 1 || (max === 0 && node.kind === 'all'))) {
      node.reject('the maxOccurs of an <all> group must be 1');
    }
    return { min, max, term };
  }

  private term(node: SchemaNode): Particle['term'] {
    const ref = node.get('ref');
    if (node.kind === 'any') return readWildcard(node);
    if (node.kind === 'group') return this.group(this.registry.find('group', node, ref as string));
    if (node.kind !== 'element') return this.modelGroup(node);
    if (ref === undefined) return this.element(node);
    const name = node.resolve(ref);
    const isSchema =
      keyOf(name) === `{${XSD_NAMESPACE}}schema` && !this.registry.loader.find('element', name);
    return isSchema ? inlineSchemaAt(node) : this.element(this.registry.find('element', node, ref));
  }

  private typeNamed(node: SchemaNode, qname: string): TypeDefinition {
    if (keyOf(node.resolve(qname)) === `{${XSD_NAMESPACE}}anyType`) return ANY_TYPE;
    return builtInNamed(node, qname) ?? this.type(this.registry.find('type', node, qname));
  }

  private complete(type: TypeDefinition): void {
    const node = this.incomplete.get(type);
    if (!node || type.kind === 'simple') return;
    this.incomplete.delete(type);
    const derivation = derivationIn(node);
    const base = derivation
      ? this.typeNamed(derivation, derivation.get('base') as string)
      : ANY_TYPE;
    type.base = base;
    this.complete(base);
    for (let step: TypeDefinition | null = base; step; step = step.base) {
      if (step === type) node.reject(`${quote(type.name)} is derived from itself`);
    }

    const body = derivation ?? node;
    if (body.parent?.kind === 'simpleContent') {
      deriveSimpleContent(type, base, body, this.registry);
    } else {
      const model = body.child('group', 'all', 'choice', 'sequence');
      const isMixed = (
        derivation?.parent?.attributes.has('mixed') ? derivation.parent : node
      ).isTrue('mixed');
      const particle = model ? this.particle(model) : null;
      const isEmpty =
        !model ||
        particle?.max === 0 ||
        (model.kind !== 'group' &&
          model.children.length === 0 &&
          (model.kind !== 'choice' || particle?.min === 0));
      deriveComplexContent(type, base, body, isEmpty ? null : particle, isMixed);
    }
    deriveAttributes(type, base, body, this.registry);
  }

  private identityConstraint(node: SchemaNode): IdentityConstraint {
    const [selector, ...fields] = node.children.map(readXPath);
    const category = node.kind as IdentityConstraint['category'];
    const constraint: IdentityConstraint = {
      ...node.name,
      category,
      selector,
      fields,
      referencedKey: null,
    };
    if (this.identityConstraints.has(keyOf(constraint))) {
      node.reject(`the identity constraint ${quote(constraint.name)} is defined twice`);
    }
    this.identityConstraints.set(keyOf(constraint), constraint);

    const refer = node.get('refer');
    if (refer === undefined) return constraint;
    this.registry.checks.push(() => {
      const key = this.identityConstraints.get(keyOf(visibleName(node, refer)));
      if (!key || key.category === 'keyref') {
        node.reject(`there is no <key> or <unique> ${quote(refer)}`);
      }
      if (key.fields.length !== fields.length) {
        node.reject(`${quote(refer)} has another number of fields`);
      }
      constraint.referencedKey = key;
    });
    return constraint;
  }
}

/** A DataSet of .NET has its schema inside the document, as `xs:schema`. That may hold anything. */
function inlineSchemaAt({ place }: SchemaNode): ElementDeclaration {
  const anything: Wildcard = {
    kind: 'wildcard',
    isNegated: true,
    namespaces: [],
    processContents: 'skip',
  };
  const type = {
    ...ANY_TYPE,
    name: '',
    base: ANY_TYPE,
    attributeWildcard: anything,
    particle: { min: 0, max: Infinity, term: anything },
  };
  const plain = {
    value: null,
    isNillable: false,
    isAbstract: false,
    block: [],
    final: [],
    head: null,
    substitutes: null,
  };
  return {
    kind: 'element',
    namespace: XSD_NAMESPACE,
    name: 'schema',
    place,
    type,
    identityConstraints: [],
    ...plain,
  };
}

/** Returns the <restriction> or <extension> of a complex type, if it has one. */
export function derivationIn(node: SchemaNode): SchemaNode | undefined {
  return node.child('simpleContent', 'complexContent')?.children[0];
}
