// Checks <key>, <keyref> and <unique> while the document streams by (Part 1, section 3.11.4).
import type { AttributesNSImpl, NSName } from '../../sax/attributes';
import { quote } from '../../sax/printable';
import { XMLNS_NAMESPACE } from '../../sax/syntax';
import type { IdentityConstraint, NameTest, SimpleType, XPath } from '../components';
import { ANY_SIMPLE_TYPE } from '../datatypes/built-ins';
import { faultOf, valueKey } from '../datatypes/values';
import type { Assessment, Reference } from './assessment';
import type { OpenElement } from './open-element';
import { attributeDeclarationFor } from './type-rules';

/** An element whose paths are being matched. */
interface Origin {
  depth: number;
  /** The greatest depth at which it, or any origin around it, can match something. */
  reach: number;
}

/** An open element with an identity constraint. */
interface Scope extends Origin {
  constraint: IdentityConstraint;
  /** How many targets there had been when it began. */
  serial: number;
  /** The keys, with the serial numbers of their targets. A keyref has those of the scopes inside it. */
  keys: Map<string, number>;
  /** For a keyref: its references that no key has matched yet, and the scope of the key on the same element. */
  references: Map<string, Reference>;
  ownKeys: Scope | null;
  bytes: number;
}

/** An open element that a selector has matched. */
interface Target extends Origin {
  scope: Scope;
  serial: number;
  /** For each field: undefined until it has matched, and null while it has no value. */
  values: ({ key: string; text: string } | null | undefined)[];
  isBroken: boolean;
  faultsBefore: number;
}

/** Marks a key that two scopes inside a keyref's both have, so that no reference can mean it. */
const AMBIGUOUS = Infinity;

function passes(test: NameTest, name: NSName): boolean {
  return (
    (test.name === null || test.name === name[1]) &&
    (test.namespace === null || test.namespace === (name[0] ?? ''))
  );
}

function leadsTo(
  { isDeep, steps }: XPath['paths'][number],
  origin: Origin,
  element: OpenElement,
): boolean {
  const distance = element.depth - origin.depth;
  if (isDeep ? distance < steps.length : distance !== steps.length) return false;
  for (let i = steps.length, at = element; i-- > 0; at = at.parent as OpenElement) {
    if (!passes(steps[i], at.name)) return false;
  }
  return true;
}

function reachOf(xpaths: XPath[], depth: number, outer: Origin | undefined): number {
  let reach = outer?.reach ?? 0;
  for (const { paths } of xpaths) {
    for (const { isDeep, steps } of paths) {
      reach = Math.max(reach, isDeep ? Infinity : depth + steps.length);
    }
  }
  return reach;
}

export class Identities {
  private readonly scopes: Scope[] = [];
  private readonly targets: Target[] = [];
  /** The fields that wait for the text of an open element. */
  private readonly waiting: { target: Target; field: number; depth: number }[] = [];
  private serial = 0;
  private elements = 0;
  private steps = 0;

  constructor(private readonly assessment: Assessment) {}

  get isIdle(): boolean {
    return this.scopes.length === 0;
  }

  startElement(element: OpenElement, attrs: AttributesNSImpl, faultsBefore: number): void {
    const { scopes, targets } = this;
    const { depth, declaration } = element;
    if (declaration !== null && declaration.identityConstraints.length > 0) {
      this.openScopes(declaration.identityConstraints, depth);
    }
    for (let i = scopes.length; i-- > 0 && scopes[i].reach >= depth;) {
      this.steps++;
      const scope = scopes[i];
      const { selector, fields } = scope.constraint;
      if (!selector.paths.some((path) => leadsTo(path, scope, element))) continue;
      const reach = reachOf(fields, depth, targets.at(-1));
      targets.push({
        depth,
        reach,
        scope,
        serial: this.serial++,
        values: [],
        isBroken: false,
        faultsBefore,
      });
    }
    for (let i = targets.length; i-- > 0 && targets[i].reach >= depth;) {
      this.steps++;
      this.matchFields(targets[i], element, attrs);
    }
    this.checkWork();
  }

  endElement(element: OpenElement): void {
    const { scopes, targets, waiting } = this;
    const { depth } = element;
    while (waiting.at(-1)?.depth === depth) {
      const { target, field } = waiting.pop() as (typeof waiting)[number];
      if (!element.isNil) {
        this.setValue(target, field, element.rules.simpleType as SimpleType, element.text);
      }
    }
    while (targets.at(-1)?.depth === depth) this.endTarget(targets.pop() as Target, element);
    if (scopes.at(-1)?.depth !== depth) return;
    const ended = scopes.splice(scopes.findLastIndex((scope) => scope.depth < depth) + 1);
    for (const scope of ended) this.endScope(scope);
  }

  /** A path that begins with `.//` is tried from every open scope, so nesting those multiplies the work. */
  private checkWork(): void {
    const { amplification, amplificationThreshold } = this.assessment.parse.limits;
    if (this.steps <= amplificationThreshold + amplification * ++this.elements) return;
    this.assessment.exceed(
      'amplification',
      'nested identity constraints multiply the work too much',
    );
  }

  private openScopes(constraints: IdentityConstraint[], depth: number): void {
    const { scopes, serial } = this;
    for (const constraint of constraints) {
      const reach = reachOf([constraint.selector], depth, scopes.at(-1));
      scopes.push({
        depth,
        reach,
        constraint,
        serial,
        keys: new Map(),
        references: new Map(),
        ownKeys: null,
        bytes: 0,
      });
    }
    const opened = scopes.slice(-constraints.length);
    for (const scope of opened) {
      scope.ownKeys =
        opened.find(({ constraint }) => constraint === scope.constraint.referencedKey) ?? null;
    }
  }

  private matchFields(target: Target, element: OpenElement, attrs: AttributesNSImpl): void {
    const { category, fields } = target.scope.constraint;
    for (let field = 0; field < fields.length; field++) {
      const paths = fields[field].paths.filter((path) => leadsTo(path, target, element));
      if (paths.length === 0) continue;
      if (paths.some(({ attribute }) => attribute === null) && this.claim(target, field, element)) {
        if (element.rules.simpleType === null) {
          this.fail(target, field, element, 'has no simple value');
        } else if (category === 'key' && element.declaration?.isNillable) {
          this.fail(target, field, element, 'is nillable');
        } else this.waiting.push({ target, field, depth: element.depth });
        element.needsText = true;
      }
      for (let at = 0; at < attrs.list.length; at += 2) {
        const name = attrs.nameAt(at);
        const isField =
          name[0] !== XMLNS_NAMESPACE &&
          paths.some(({ attribute }) => attribute !== null && passes(attribute, name));
        if (!isField) continue;
        const declaration = attributeDeclarationFor(
          element.rules,
          name,
          this.assessment.components,
        );
        // An attribute that a wildcard skips has no type, and so no value to compare.
        const isSkipped =
          declaration === null && element.rules.wildcard?.processContents === 'skip';
        if (isSkipped || !this.claim(target, field, element)) continue;
        this.setValue(target, field, declaration?.type ?? ANY_SIMPLE_TYPE, attrs.valueAt(at));
      }
    }
  }

  /** Returns false if the field has matched something before. */
  private claim(target: Target, field: number, element: OpenElement): boolean {
    const isFirst = target.values[field] === undefined;
    if (isFirst) target.values[field] = null;
    else this.fail(target, field, element, 'occurs more than once');
    return isFirst;
  }

  private setValue(target: Target, field: number, type: SimpleType, text: string): void {
    const { prefixes, faults } = this.assessment;
    if (faults > target.faultsBefore && faultOf(type, text, prefixes) !== null) {
      target.isBroken = true;
    } else target.values[field] = { key: valueKey(type, text, prefixes), text };
  }

  /** A fault that has been reported inside the target may well be the cause, so it stays the only one. */
  private fail(target: Target, field: number, element: OpenElement, problem: string): void {
    const { assessment } = this;
    const { name, fields } = target.scope.constraint;
    target.isBroken = true;
    if (assessment.faults > target.faultsBefore) return;
    assessment.violateAt(
      element.path,
      `${quote(fields[field].source)} ${problem} in ${element.description}; expected one value for ${quote(name)}`,
    );
  }

  private endTarget(target: Target, element: OpenElement): void {
    const { assessment } = this;
    const { scope, values } = target;
    const { category, fields, name, referencedKey } = scope.constraint;
    const missing = fields.findIndex((_, field) => !values[field]);
    if (missing >= 0 && category === 'key') this.fail(target, missing, element, 'is missing');
    assessment.hasGaps ||= target.isBroken && category !== 'keyref';
    if (missing >= 0 || target.isBroken) return;

    const key = assessment.storable(values.map((value) => value?.key).join('\0'));
    const words = (expected: string): string =>
      `${element.description} has ${values.map((value, field) => `${fields[field].source} ${quote(value?.text ?? '')}`).join(' and ')}; expected ${expected}`;
    if (referencedKey) {
      if (scope.ownKeys?.keys.has(key) || scope.references.has(key)) return;
      const reference = assessment.referenceFrom(
        element.path,
        words(`a value that occurs in ${quote(referencedKey.name)}`),
      );
      scope.references.set(key, reference);
      scope.bytes += assessment.hold(key, reference);
    } else if (scope.keys.has(key)) {
      assessment.hasGaps = true;
      assessment.violateAt(
        element.path,
        words(`a value that has not been used before in ${quote(name)}`),
      );
    } else {
      scope.keys.set(key, target.serial);
      scope.bytes += assessment.hold(key);
    }
  }

  private endScope(scope: Scope): void {
    const { assessment } = this;
    assessment.heldBytes -= scope.bytes;
    for (const [key, reference] of scope.references) {
      if (!scope.ownKeys?.keys.has(key) && (scope.keys.get(key) ?? AMBIGUOUS) === AMBIGUOUS) {
        assessment.reportDangling(reference);
      }
    }
    if (scope.constraint.referencedKey || scope.keys.size === 0) return;
    for (const outer of this.scopes) {
      if (outer.constraint.referencedKey !== scope.constraint) continue;
      for (const [key, serial] of scope.keys) {
        const earlier = outer.keys.get(key);
        if (earlier === undefined) outer.bytes += assessment.hold(key);
        // A scope's own key prevails over that of a scope inside it, but not over that of one before it.
        outer.keys.set(
          key,
          earlier === undefined || (earlier >= scope.serial && earlier !== AMBIGUOUS)
            ? serial
            : AMBIGUOUS,
        );
      }
    }
  }
}
